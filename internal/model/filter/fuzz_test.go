package filter

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

var positionInMessage = regexp.MustCompile(`at position (\d+)`)

func FuzzFilter(f *testing.F) {
	for _, c := range matches {
		f.Add(c.filter, []byte(c.properties))
	}
	for _, c := range refusals {
		f.Add(c.text[:min(len(c.text), 200)], []byte(sensor))
	}
	f.Fuzz(func(t *testing.T, text string, properties []byte) {
		var filter *Filter
		var err error
		fuzzkit.BoundAllocation(t, []byte(text), func() { filter, err = Parse(text) })
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			fault, advised, hasQuery := strings.Cut(err.Error(), " the query: ")
			position, _ := strconv.Atoi(positionInMessage.FindStringSubmatch(fault)[1])
			require.True(t, 1 <= position && position <= utf8.RuneCountInString(text)+1, err)
			if hasQuery {
				_, err := syntax.Parse(advised)
				require.NoError(t, err, advised)
			}
			return
		}
		matched := filter.Match(properties) // Broken JSON must not hang it either.
		if jsontext.Value(properties).IsValid() {
			require.Equal(t, matched, filter.Match(respell(t, properties)))
		}
	})
}

// respell changes the order of members, the spaces and the escapes, none of which a filter may notice.
func respell(t *testing.T, properties []byte) []byte {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(string(properties)))
	decoder.UseNumber()
	var value any
	require.NoError(t, decoder.Decode(&value))
	respelled, err := json.Marshal(value)
	require.NoError(t, err)
	return respelled
}
