package answer

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func csvOf(t *testing.T, columns []string, bom bool, rows ...string) string {
	var text strings.Builder
	out := NewCSV(&text, columns, bom)
	for _, row := range rows {
		var cells []json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(row), &cells))
		require.NoError(t, out.Write(cells))
	}
	require.NoError(t, out.Flush())
	return text.String()
}

func TestEachKindOfValueIsOneCell(t *testing.T) {
	for value, want := range map[string]string{
		`null`: ``, `true`: `true`, `-3`: `-3`, `2.0`: `2.0`, `"null"`: `null`, `"007"`: `007`, `"\u00e9"`: `é`,
		`"a,b"`: `"a,b"`, `"say \"hi\"\nthen"`: "\"say \"\"hi\"\"\nthen\"", `" a"`: `" a"`,
		`["=1",2]`: `"[""=1"",2]"`, `{"a":1}`: `"{""a"":1}"`,
		`"=1+1"`: `'=1+1`, `"-3"`: `'-3`, `"@a"`: `'@a`, `" +a"`: `' +a`, `"\t=1"`: "\"'\t=1\"", `"\u003d1"`: `'=1`, `"＝1"`: `'＝1`,
	} {
		assert.Equal(t, "a,b\n"+want+",1\n", csvOf(t, []string{"a", "b"}, false, "["+value+",1]"), value)
	}
}

func TestHeaderIsAsSafeAsTheRows(t *testing.T) {
	assert.Equal(t, "\ufeff'-n.x,\"f(a, b)\"\n", csvOf(t, []string{"-n.x", "f(a, b)"}, true))
}

func TestRowOfOneEmptyCellIsNoBlankLine(t *testing.T) {
	assert.Equal(t, "a\n\"\"\n\"\"\n", csvOf(t, []string{"a"}, false, `[null]`, `[""]`))
}
