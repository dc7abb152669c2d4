package values

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(words) {
		set[word] = true
	}
	return set
}

func isLetters(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
}

// maxWordBytes is over the length of every word below.
const maxWordBytes = 20

// lookUp finds a cell's text in a table of words, in any letter case and without its spaces. It is called for most cells, so it does not allocate.
func lookUp[V any](words map[string]V, text string) (value V, found bool) {
	if len(text) > maxWordBytes {
		return value, false
	}
	word := make([]byte, 0, 2*maxWordBytes)
	for _, r := range text {
		switch {
		case '0' <= r && r <= '9' && len(text) > 1:
			return value, false
		case !formats.IsSpace(r):
			word = utf8.AppendRune(word, unicode.ToLower(r))
		}
	}
	value, found = words[string(word)]
	return value, found
}

// morePlaceholders could be names, but cannot be numbers, booleans or dates.
var morePlaceholders = setOf(`? ?? ??? . / na <na> #nv n/d n.d. nd n/c n.c. s/o s/d unknown missing tbd tbc notavailable nodata
	k.a. k.a ka n.v. unbekannt keineangabe entfällt inconnu desconocido sconosciuto nvt onbekend b.d. b/d н/д нетданных 不明`)

// isPlaceholder reports whether a text stands for no value, in a column that is not text.
func isPlaceholder(text string) bool {
	_, found := lookUp(morePlaceholders, text)
	return found || formats.IsPlaceholder(text)
}

var (
	// literalBooleans are what programs write, and spreadsheets in their users' languages.
	literalBooleans = booleansOf("true wahr vrai verdadero vero verdadeiro waar prawda pravda sant sand tosi igaz doğru истина",
		"false falsch faux falso onwaar fałsz nepravda falskt falsk usann epätosi hamis yanlış ложь")
	// answers are booleans only in a column that is declared so.
	answers = booleansOf("1 yes y t on ja j oui sí si sì sim tak ano evet kyllä igen да はい 是 ✓ ✔",
		"0 no n f off nein nee nej nei non não nie ne hayır ei nem нет いいえ 否 ✗ ✘")
)

func booleansOf(trueWords, falseWords string) map[string]bool {
	booleans := setOf(trueWords)
	for word := range setOf(falseWords) {
		booleans[word] = false
	}
	return booleans
}

func parseBoolean(text string) (value, ok bool) {
	if value, ok = lookUp(literalBooleans, text); ok {
		return value, true
	}
	return lookUp(answers, text)
}
