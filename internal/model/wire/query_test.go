package wire

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryFieldOfAQueryPageIsWrittenDirectly(t *testing.T) {
	var page QueryPage
	fill(t, reflect.ValueOf(&page).Elem())
	want, err := appendByReflection(nil, page)
	require.NoError(t, err)
	data, err := Marshal(page)
	require.NoError(t, err)
	require.Equal(t, string(want), string(data))

	var read QueryPage
	require.NoError(t, Unmarshal(data, &read))
	require.Equal(t, page, read)

	page.Plan = nil
	data, err = Marshal(page)
	require.NoError(t, err)
	read, ok := readQueryPage(data)
	require.True(t, ok, "a page of rows is read directly")
	clear(data) // The page must not point into it.
	require.Equal(t, page, read)
}

func FuzzRowsAreReadAsEncodingJSONReadsThem(f *testing.F) {
	f.Add("[1]2")
	for _, seed := range jsonSeeds {
		f.Add(seed)
		f.Add("[" + seed + "," + seed + "]")
	}
	f.Fuzz(func(t *testing.T, row string) {
		var want []json.RawMessage
		wantErr := json.Unmarshal([]byte(row), &want)
		cells, err := AppendCells([]json.RawMessage{nil}, json.RawMessage(row))
		require.Equal(t, wantErr, err)
		if err == nil {
			require.Equal(t, append([]json.RawMessage{nil}, want...), cells)
		}

		data := []byte(`{"revision":1,"columns":["a"],"rows":[` + row + `]}`)
		var wantPage, page QueryPage
		require.Equal(t, json.Unmarshal(data, &wantPage), Unmarshal(data, &page))
		require.Equal(t, wantPage, page)
	})
}
