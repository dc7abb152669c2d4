package formats

import (
	"strconv"
	"strings"
	"unicode"
)

const (
	// MaxLineBytes limits a line, or a row that spans several. It has room for the largest change that an export writes.
	MaxLineBytes = 1 << 20
	// WriteBufferBytes is how much a writer gathers before it writes.
	WriteBufferBytes = 64 << 10
)

// IsSpace includes the invisible marks that pasting and joining files leave behind.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// TrimSpace trims what [IsSpace] is true of.
func TrimSpace(text string) string {
	if text == "" || isVisibleASCII(text[0]) && isVisibleASCII(text[len(text)-1]) {
		return text // Every cell comes through here, and few are padded.
	}
	return strings.TrimFunc(text, IsSpace)
}

func isVisibleASCII(b byte) bool { return ' ' < b && b <= '~' }

// OneLine makes users' text short, and harmless to a terminal.
func OneLine(text string, maxBytes int) string {
	var line strings.Builder
	for _, r := range text {
		switch {
		case line.Len() >= maxBytes:
			return line.String() + "..."
		case unicode.IsGraphic(r):
			line.WriteRune(r)
		default:
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return line.String()
}
