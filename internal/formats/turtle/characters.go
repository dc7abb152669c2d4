package turtle

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	plainInName    = asciiWhere(continuesName)
	plainInIRI     = asciiWhere(allowedInIRI)
	plainInString  = asciiWhere(func(r rune) bool { return r != '"' && r != '\'' && r != '\\' })
	plainInComment = asciiWhere(func(rune) bool { return true })
)

// nameLetters is the part of the grammar's PN_CHARS_BASE that is not ASCII.
var nameLetters = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x00C0, Hi: 0x00D6, Stride: 1},
		{Lo: 0x00D8, Hi: 0x00F6, Stride: 1},
		{Lo: 0x00F8, Hi: 0x02FF, Stride: 1},
		{Lo: 0x0370, Hi: 0x037D, Stride: 1},
		{Lo: 0x037F, Hi: 0x1FFF, Stride: 1},
		{Lo: 0x200C, Hi: 0x200D, Stride: 1},
		{Lo: 0x2070, Hi: 0x218F, Stride: 1},
		{Lo: 0x2C00, Hi: 0x2FEF, Stride: 1},
		{Lo: 0x3001, Hi: 0xD7FF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFDCF, Stride: 1},
		{Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isLetterOrDigit(r rune) bool { return isLetter(r) || isDigit(r) }

func isHexDigit(r rune) bool { return isDigit(r) || 'a' <= r && r <= 'f' || 'A' <= r && r <= 'F' }

func isSign(r rune) bool { return r == '+' || r == '-' }

// startsPrefix is the grammar's PN_CHARS_BASE.
func startsPrefix(r rune) bool {
	return isLetter(r) || r >= utf8.RuneSelf && unicode.Is(nameLetters, r)
}

// startsLabel is true of what the label of a blank node may start with.
func startsLabel(r rune) bool { return startsPrefix(r) || r == '_' || isDigit(r) }

// continuesName is the grammar's PN_CHARS.
func continuesName(r rune) bool {
	return startsLabel(r) || r == '-' || r == 0x00B7 || 0x0300 <= r && r <= 0x036F || r == 0x203F || r == 0x2040
}

// onlyInLocalName is true of what may stand anywhere after a prefix's colon, and in no other name.
func onlyInLocalName(r rune) bool { return r == ':' || r == '%' || r == '\\' }

func continuesLocalName(r rune) bool { return continuesName(r) || onlyInLocalName(r) }

func allowedInIRI(r rune) bool { return r > ' ' && !strings.ContainsRune("<>\"{}|^`\\", r) }

// describeCharacter is for a message.
func describeCharacter(r rune) string {
	switch r {
	case endOfFile:
		return "the end of the file"
	case notUTF8:
		return "a byte that is not UTF-8"
	case '\n', '\r':
		return "the end of the line"
	case ' ':
		return "a space"
	}
	return fmt.Sprintf("%q", r)
}
