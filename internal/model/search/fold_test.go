package search

import (
	"testing"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

func TestEveryCharacterFoldsLikeItsOtherForms(t *testing.T) {
	fold := func(text string) string { return string(appendFolded(nil, []byte(text))) }
	for r := range rune(0x20000) { // The planes above have only ideographs and invisible characters.
		text := string(r)
		want := fold(text)
		forms := []string{want, norm.NFD.String(text), norm.NFKC.String(text), string(unicode.ToLower(r))}
		// The iota below a Greek vowel is an accent here, but a letter of its own in upper case.
		if !unicode.Is(unicode.Greek, r) && r != '\u0345' {
			forms = append(forms, string(unicode.ToUpper(r)), cases.Fold().String(text))
		}
		for _, form := range forms {
			if got := fold(form); got != want {
				t.Errorf("%U folds to %+q, but its form %+q to %+q", r, want, form, got)
			}
		}
	}
}
