package suggest

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/internal/model/typename"
)

// maxPhraseBytes is the longest text that is taken for a name. Anything longer is prose.
const maxPhraseBytes = 80

// word is one of a phrase. Its entry is zero if the vocabulary lacks it.
type word struct {
	text string
	entry
	// inflected is set if an ending, such as that of a plural, has been cut from the text.
	inflected bool
}

// entityType returns the type that the word names, or "" for the zero word.
func (w word) entityType() string {
	return cmp.Or(typename.Fold(w.text), typename.Fold(w.english))
}

// phrase is the words of a column's name, or of a cell.
type phrase []word

// parsePhrase splits a text at all but letters, where its case changes, and within compounds such as Raumnummer.
func parsePhrase(text string) (words phrase) {
	if len(text) > maxPhraseBytes {
		return nil
	}
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	for part := range strings.FieldsFuncSeq(simplify(spaced.String()), func(r rune) bool { return !unicode.IsLetter(r) }) {
		words = append(words, splitCompound(part)...)
	}
	return words
}

// simplify drops case and accents.
func simplify(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

func splitCompound(text string) []word {
	if whole := lookUp(text, "s"); whole.meaning != 0 {
		return []word{whole}
	}
	// Most short endings are too often there by chance, as the id of "humid" is, unless the rest is a word too.
	const shortestHead, shortestLoneTail = 3, 6
	telling := []string{"typ", "type", "nr", "name", "raum"}
	for at := range text {
		tail := lookUp(text[at:])
		if at < shortestHead || tail.meaning == 0 || len(tail.text) < 2 || tail.meaning == meansNothing {
			continue
		}
		if head := lookUp(text[:at], "s", "e", "n"); head.meaning != 0 || len(tail.text) >= shortestLoneTail || slices.Contains(telling, tail.text) {
			return []word{head, tail}
		}
	}
	return []word{{text: text}}
}

// lookUp finds a word as it is, or without one of some endings.
func lookUp(text string, endings ...string) word {
	if known, ok := vocabulary[text]; ok {
		return word{text: text, entry: known}
	}
	for _, ending := range endings {
		if stem, ok := strings.CutSuffix(text, ending); ok && len(stem) > 2 && vocabulary[stem].meaning != 0 {
			return word{text: stem, entry: vocabulary[stem], inflected: true}
		}
	}
	return word{text: text}
}

func (p phrase) meaning() (all meaning) {
	for _, w := range p {
		all |= w.meaning
	}
	return all &^ meansNothing
}

// last returns the last word that has any of some meanings, since in English that is the noun. It is zero if none has.
func (p phrase) last(some meaning) word {
	for _, w := range slices.Backward(p) {
		if w.meaning.has(some) {
			return w
		}
	}
	return word{}
}

// without joins the words that have none of some meanings.
func (p phrase) without(some meaning) string {
	var kept []string
	for _, w := range p {
		if !w.meaning.has(some) {
			kept = append(kept, w.text)
		}
	}
	return strings.Join(kept, " ")
}
