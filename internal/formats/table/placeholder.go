package table

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

// wordsForNone are what people and programs write in a cell that has no value, in lower case and without brackets.
var wordsForNone = map[string]bool{
	"n/a": true, "n.a.": true, "n.a": true, "#n/a": true, "none": true, "null": true, "nil": true, "nan": true, `\n`: true,
	"blank": true, "empty": true, "undefined": true, "no parent": true, "not applicable": true,
	"kein": true, "keine": true, "keiner": true, "k.a.": true, "aucun": true, "aucune": true, "néant": true, "ninguno": true, "ninguna": true,
	"nenhum": true, "nenhuma": true, "nessuno": true, "geen": true, "n.v.t.": true, "brak": true, "yok": true,
	"нет": true, "なし": true, "無し": true, "无": true, "無": true, "없음": true,
}

// isPlaceholder reports whether a cell's text stands for no value. One with a leading ' never does.
func isPlaceholder(text string) bool {
	const longest = 20
	text = formats.TrimSpace(text)
	if isDash(text) || text == "" {
		return true
	}
	if len(text) > longest {
		return false
	}
	// It is asked of several cells in each row, so the word stays on the stack.
	word := make([]byte, 0, 2*longest)
	for _, r := range strings.Trim(text, "()<>[]") {
		if unicode.IsDigit(r) {
			return false
		}
		word = utf8.AppendRune(word, unicode.ToLower(r))
	}
	return wordsForNone[string(word)]
}

// mayBePlaceholder adds NA, which is as often North America or Namibia.
func mayBePlaceholder(text string) bool { return isPlaceholder(text) || strings.EqualFold(text, "NA") }

// isDash reports whether a text is one or more dashes, of any length.
func isDash(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.Is(unicode.Dash, r) })
}

// warnOfPlaceholder notes a word that was read as no value, since it might be a name. A dash is plain enough.
func (r *rowReader) warnOfPlaceholder(column int, text string) {
	if text = formats.TrimSpace(text); text != "" && !isDash(text) {
		r.warnings.Countf("a word for none was read as an empty cell", "%s: %q", cellPlace{r.header, r.row.Line, column}, text)
	}
}

// cellPlace is a cell's place that is only worded if it is printed. Most warnings are only counted.
type cellPlace struct {
	header       *header
	line, column int
}

func (p cellPlace) String() string { return p.header.place(p.line, p.column) }
