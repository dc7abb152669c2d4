package jsonscan_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/jsonscan"
)

func decode(s *jsonscan.Scanner) any {
	switch s.Peek() {
	case '{':
		object := map[string]any{}
		for s.Enter(); s.More(); {
			name := string(s.Text())
			object[name] = decode(s)
		}
		return object
	case '[':
		list := []any{}
		for s.Enter(); s.More(); {
			list = append(list, decode(s))
		}
		return list
	case '"':
		return string(s.LastingText())
	case 't', 'f':
		return string(s.Word()) == "true"
	case 'n':
		s.Skip()
		return nil
	}
	return json.Number(s.Word())
}

// Strings are passed eight bytes at a time, so each kind of byte is tried at each place among them.
func TestStringEndsAtItsQuoteWhereverThatIs(t *testing.T) {
	for length := range 20 {
		for _, odd := range []string{"", `"`, `\`, `\"`, "#", "]", "\u00a2", "\u071c"} {
			for _, after := range []string{"", "1234567890"} {
				want := []any{strings.Repeat("a", length) + odd + after, after}
				text, err := json.Marshal(want)
				require.NoError(t, err)
				var s jsonscan.Scanner
				s.Reset(text)
				require.Equal(t, want, decode(&s))
			}
		}
	}
}

func FuzzScannerReadsWhatADecoderDoes(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-2.5e3,true,false,null,{}],"b\"":{"c":"\u00e9\\"}}`, `[ "x" , [ ] ]`, `"\ud800"`, `0`, `{"a":`, `"\`, `]`, ``,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s jsonscan.Scanner
		s.Reset([]byte(text))
		s.Skip() // It ends on broken JSON too.
		if !json.Valid([]byte(text)) || !utf8.ValidString(text) {
			return
		}
		require.Zero(t, s.Peek(), "one value is all of the text")

		var want any
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		require.NoError(t, decoder.Decode(&want))
		s.Rewind(0)
		require.Equal(t, want, decode(&s))
	})
}
