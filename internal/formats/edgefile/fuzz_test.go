package edgefile_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/edgefile"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

func requireReadOrRefused(t *testing.T, content string) {
	t.Helper()
	var changes []relations.Change
	var err error
	fuzzkit.BoundAllocation(t, []byte(content), func() { changes, _, err = read(t.Context(), content, options{}) })
	if err != nil {
		require.True(t, errors.Is(err, relations.ErrInvalid) || errors.Is(err, relations.ErrTooLarge), "%v", err)
		require.NotContains(t, err.Error(), "\x1b")
	}
	for _, change := range changes {
		normalized, err := change.Normalize()
		require.NoError(t, err)
		require.Equal(t, normalized, change)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(edgeHeader + ",n\r\nA,1,FEEDS,B,\"2\"\"\",1.5\r\n")
	f.Add("sep=;\ntype;id;parentType;parentId;n\nA;\xe9;B;1;1.234,5\n")
	f.Add("\xff\xfei\x00d\x00\t\x00t\x00y\x00p\x00e\x00\r\x001\x00\t\x00A\x00")
	f.Add(`{"op":"put","entityType":"A","entityId":"1","properties":{"a":[1]}}`)
	f.Add(rawWorkbook(f, rawRow(`<c><v>1</v></c>`), someTexts, ""))
	f.Fuzz(requireReadOrRefused)
}

// FuzzWorkbook changes a workbook's XML, which checksums keep FuzzRead away from.
func FuzzWorkbook(f *testing.F) {
	f.Add(rawRow(`<c s="1"><v>7</v></c><c r="C2" s="2"><f>A1</f><v>4.5</v></c>`), someTexts, someStyles)
	f.Add(`<row r="9"><c t="inlineStr"><is><t>_x0041_</t></is></c><c t="b"><v>1</v></c></row>`, someTexts, "")
	f.Fuzz(func(t *testing.T, rows, texts, styles string) {
		requireReadOrRefused(t, rawWorkbook(t, rows, texts, styles))
	})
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
		var table, lines strings.Builder
		require.NoError(t, edgefile.WriteCSV(&table, eachOf(links...)))
		require.NoError(t, edgefile.WriteJSONL(&lines, eachOf(links...)))
		for _, content := range []string{table.String(), lines.String()} {
			back, _, err := read(t.Context(), content, options{})
			require.NoError(t, err, content)
			require.Equal(t, links, back, content)
		}
		rows, err := csv.NewReader(strings.NewReader(table.String())).ReadAll()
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
