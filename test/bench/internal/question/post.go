package question

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/armp/armp/internal/model/wire"
)

// Post sends a request as JSON, and reads a page of rows in the shape of armp's. So one client calls every server that speaks HTTP.
func Post(ctx context.Context, url string, request any) (Rows, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	sent, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(sent)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	if _, err := answer.ReadFrom(response.Body); err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("status %d: %.300s", response.StatusCode, answer)
	}
	var page wire.QueryPage
	err = wire.Unmarshal(answer.Bytes(), &page)
	return page.Rows, err
}
