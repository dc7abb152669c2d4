package explorer

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fetch(method, path, etag string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, path, nil)
	request.Header.Set("If-None-Match", etag)
	response := httptest.NewRecorder()
	Handler().ServeHTTP(response, request)
	return response
}

func TestEveryFileHasATypeAndThePolicy(t *testing.T) {
	require.NoError(t, fs.WalkDir(static, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := strings.TrimSuffix(strings.TrimPrefix(name, "static"), "index.html")
		response := fetch(http.MethodGet, path, `"another version"`)
		assert.Equal(t, http.StatusOK, response.Code, path)
		assert.NotEmpty(t, response.Header().Get("Content-Type"), path)
		assert.Contains(t, response.Header().Get("Content-Security-Policy"), "default-src 'none'", path)
		assert.Equal(t, http.StatusNotModified, fetch(http.MethodGet, path, response.Header().Get("ETag")).Code, path)
		return nil
	}))
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/missing.js", "/data", "/data/", "/../explorer.go", "/tsconfig.json"} {
		assert.Equal(t, http.StatusNotFound, fetch(http.MethodGet, path, "").Code, path)
	}
	assert.Equal(t, http.StatusMethodNotAllowed, fetch(http.MethodPost, "/", "").Code)
}
