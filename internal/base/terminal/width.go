// Package terminal knows how a terminal lays text out.
package terminal

import (
	"unicode"

	"golang.org/x/text/width"
)

// Width returns how many of a terminal's columns a printable text takes.
func Width(text string) (columns int) {
	for _, r := range text {
		switch {
		case r < unicode.MaxASCII:
			columns++
		case unicode.In(r, unicode.Mn, unicode.Me): // It is drawn over the character before.
		case isWide(r):
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

func isWide(r rune) bool {
	kind := width.LookupRune(r).Kind()
	return kind == width.EastAsianWide || kind == width.EastAsianFullwidth
}
