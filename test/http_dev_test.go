//go:build unix

package test

import (
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDevServesHTTPForItsTenant(t *testing.T) {
	term := terminalWithDatabase(t, "ARMP_HTTP_ADDR=")
	dev := term.start(term.armp(devOnFreePorts, "--json", "--tenant", "trial", "--data-dir", t.TempDir()))
	var place struct{ HTTPAddr string }
	require.NoError(t, json.Unmarshal([]byte(dev.stdout.await("")), &place))

	response, err := http.Get("http://" + place.HTTPAddr + restBase + "/session")
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.JSONEq(t, `{"tenantId":"trial","access":"write","open":true}`, string(body))
}
