package formats

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// wordsForNone are what people and programs write in a cell that has no value, in lower case and without brackets.
var wordsForNone = map[string]bool{
	"n/a": true, "n.a.": true, "n.a": true, "#n/a": true, "none": true, "null": true, "nil": true, "nan": true, `\n`: true,
	"blank": true, "empty": true, "undefined": true, "no parent": true, "not applicable": true,
	"kein": true, "keine": true, "keiner": true, "k.a.": true, "aucun": true, "aucune": true, "néant": true, "ninguno": true, "ninguna": true,
	"nenhum": true, "nenhuma": true, "nessuno": true, "geen": true, "n.v.t.": true, "brak": true, "yok": true,
	"нет": true, "なし": true, "無し": true, "无": true, "無": true, "없음": true,
}

// IsPlaceholder reports whether a cell's text stands for no value. One with a leading ' never does.
func IsPlaceholder(text string) bool {
	const longest = 20
	text = TrimSpace(text)
	if IsDash(text) || text == "" {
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

// IsDash reports whether a text is one or more dashes, of any length.
func IsDash(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.Is(unicode.Dash, r) })
}
