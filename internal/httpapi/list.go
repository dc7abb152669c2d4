package httpapi

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"

	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const defaultListSize, maxListSize = 20, 1000

var listParameters = []string{"page", "size"}

// listPaging chooses a page by its number, from 0.
type listPaging struct {
	Page int `json:"page,omitempty"`
	Size int `json:"size,omitempty"`
}

// list is one page, and a count of all.
type list[T any] struct {
	Content       []T `json:"content"`
	TotalElements int `json:"totalElements"`
	Page          int `json:"page"`
	Size          int `json:"size"`
}

// sendList answers with a page of what each visits. The query's page and size win over those given.
func sendList[T any](x *exchange, paging listPaging, each func(visit func(T) bool) error) error {
	err := cmp.Or(parameter(x.query, "page", parseCount, &paging.Page), parameter(x.query, "size", parseCount, &paging.Size))
	if err != nil {
		return err
	}
	if paging.Page < 0 || paging.Page > math.MaxInt32 || paging.Size < 0 || paging.Size > maxListSize {
		return relations.Errorf(relations.ErrInvalid, "page counts from 0, and size must be from 1 to %d", maxListSize)
	}
	page := list[json.RawMessage]{Content: []json.RawMessage{}, Page: paging.Page, Size: cmp.Or(paging.Size, defaultListSize)}
	bytes := 0
	eachErr := each(func(item T) bool {
		if page.TotalElements/page.Size == page.Page {
			encoded, _ := wire.Marshal(item) // Strings cannot fail.
			page.Content, bytes = append(page.Content, encoded), bytes+len(encoded)
		}
		page.TotalElements++
		if bytes > maxBodyBytes {
			err = relations.Errorf(relations.ErrTooLarge, "the page is over the limit of %d bytes; ask for a smaller size", maxBodyBytes)
		}
		return err == nil
	})
	if err := cmp.Or(err, eachErr); err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, page)
}
