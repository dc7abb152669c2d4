// Package render draws trees as text, DOT and Mermaid. Whatever an ID holds stays
// text: it cannot steer a terminal, hide in one, or become a diagram's syntax.
package render

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Visible returns text with Go's escapes in place of the characters that would not
// show, or would change how others do: controls, bidi marks, joiners and odd spaces.
func Visible(text string) string {
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, text[0])
		case !isInvisible(r):
			b.WriteRune(r)
		case r <= 0xffff:
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			fmt.Fprintf(&b, `\U%08x`, r)
		}
		text = text[size:]
	}
	return b.String()
}

func isInvisible(r rune) bool {
	// Go takes fillers and variation selectors for printable, though they leave no mark.
	return !unicode.IsPrint(r) || unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

var stringEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// Word returns text as one word of a line. Unless it is plain it is quoted as a
// Go string, so that no part of it can be taken for the marks around it.
func Word(text string) string {
	escaped := Visible(stringEscaper.Replace(text))
	if escaped == text && text != "" && !strings.Contains(text, " ") {
		return text
	}
	return `"` + escaped + `"`
}
