package table_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/jsonl"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func linkTo(id, properties string) relations.Change {
	link := relations.NewLink(relations.Entity{Type: "A", ID: "1"}, "FEEDS", relations.Entity{Type: "B", ID: id})
	link.Properties = json.RawMessage(properties)
	return link
}

func TestWriteCSV(t *testing.T) {
	var out strings.Builder
	require.NoError(t, table.WriteEdgeList(&out, filetest.EachOf(
		linkTo("007", `{"n":-1.50,"room":"101","code":"12","mixed":1}`),
		linkTo("=1+1", `{"room":"101a","mixed":"n/a","=x":"@y","Source ID":""}`),
		linkTo("a ", `{"other":[true,null],"n":null}`),
		linkTo("'tis", ""),
	)))
	assert.Equal(t, filetest.EdgeHeader+`,'=x,'Source ID,code,mixed,n,other,room
A,1,FEEDS,B,007,,,'12,1,-1.50,,101
A,1,FEEDS,B,'=1+1,'@y,',,'n/a,,,101a
A,1,FEEDS,B,"a ",,,,,,"[true,null]",
A,1,FEEDS,B,'tis,,,,,,,
`, out.String())
}

func TestWriteCSVRefusesWhatCouldNotBeImported(t *testing.T) {
	var links []relations.Change
	for i := range 996 {
		links = append(links, linkTo("1", fmt.Sprintf(`{"p%d":1}`, i)))
	}
	require.ErrorIs(t, table.WriteEdgeList(io.Discard, filetest.EachOf(links...)), relations.ErrTooLarge)
	var out strings.Builder
	require.NoError(t, table.WriteEdgeList(&out, filetest.EachOf(links[1:]...)))
	assert.Len(t, filetest.MustRead(t, out.String(), filetest.Options{}), 995)
}

func TestWritersReturnFailures(t *testing.T) {
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	for _, write := range []func(io.Writer, func(func(relations.Change) error) error) error{table.WriteEdgeList, jsonl.Write} {
		assert.ErrorIs(t, write(closed, filetest.EachOf(linkTo("1", ""))), io.ErrClosedPipe)
		assert.ErrorIs(t, write(io.Discard, func(func(relations.Change) error) error { return io.ErrNoProgress }), io.ErrNoProgress)
	}
}

func FuzzRoundTrip(f *testing.F) {
	awkward := []string{
		"a", " a ", `"`, `"a"`, "'", "''", "'a", "=1+1", "'=1", " =1", "-5", "+", "@", "007", "12", "'12", "1,234", "1.234",
		"", " ", "é;\u00a0", "\ufeff", "a\r\nb\r", "\t", "\x00", "\ufffd", "source_id", "'sourceId", "id",
	}
	for i, text := range awkward {
		f.Add("a"+text, text, text, "word", "1.234")
		f.Add(text, "name", text, awkward[(i+1)%len(awkward)], "")
		f.Add("a", "name", text, "word", "")
	}
	f.Fuzz(func(t *testing.T, id, name, first, second, number string) {
		values := []any{first, second}
		if _, err := json.Marshal(json.Number(number)); err == nil && number != "" {
			values = append(values, json.Number(number))
		}
		var links []relations.Change
		for _, value := range values {
			properties, err := json.Marshal(map[string]any{name: value, "other": values[len(values)-1]})
			require.NoError(t, err)
			link, err := linkTo(id, string(properties)).Normalize()
			if err != nil {
				return
			}
			links = append(links, link)
		}
		var edges, lines strings.Builder
		require.NoError(t, table.WriteEdgeList(&edges, filetest.EachOf(links...)))
		require.NoError(t, jsonl.Write(&lines, filetest.EachOf(links...)))
		for _, content := range []string{edges.String(), lines.String()} {
			back, err := filetest.Read(t.Context(), content, filetest.Options{})
			require.NoError(t, err, content)
			require.Equal(t, links, back.Changes, content)
		}
		rows, err := csv.NewReader(strings.NewReader(edges.String())).ReadAll()
		require.NoError(t, err)
		for _, row := range rows {
			for _, text := range row {
				if text != number && strings.IndexAny(strings.TrimLeft(text, " "), "=+-@") == 0 {
					t.Fatalf("%q would run as a formula", text)
				}
			}
		}
	})
}
