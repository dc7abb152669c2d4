package syntax

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/query/value"
)

// These are narrower than what strconv takes, which has underscores, binary and hexadecimal floats too.
var (
	integerPattern = regexp.MustCompile(`^(\d+|0[xX][[:xdigit:]]+|0o[0-7]+)$`)
	floatPattern   = regexp.MustCompile(`^(\d+|\d*\.\d+)([eE][+-]?\d+)?$`)
)

// parseNumber takes the sign with the digits, since the least integer has no positive counterpart.
func parseNumber(sign, digits string, at Span) value.Value {
	switch {
	case integerPattern.MatchString(digits):
		// The grammar reads 010 as eight, and so would quietly make a number of a date with no quotes.
		if digits[0] == '0' && startsWithDigit(digits[1:]) {
			fail(at, "an integer cannot start with 0; a date is written date('2020-01-31'), and an octal number 0o17")
		}
		n, err := strconv.ParseInt(sign+digits, 0, 64)
		if err != nil {
			fail(at, "this integer does not fit in 64 bits")
		}
		return value.Int(n)
	case !floatPattern.MatchString(digits):
		fail(at, "%.40s is not a number; a name that starts with a digit needs backticks", digits)
	}
	f, err := strconv.ParseFloat(sign+digits, 64)
	if errors.Is(err, strconv.ErrRange) {
		fail(at, "this number is too large for a float")
	}
	return value.Float(f)
}

// unquoteString returns the text that a string's token stands for.
func unquoteString(quoted string, at Span) string {
	rest := quoted[1 : len(quoted)-1]
	if !strings.Contains(rest, `\`) {
		return rest
	}
	var text strings.Builder
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		text.WriteString(plain)
		if !found {
			return text.String()
		}
		r, size := unescape(escape, at.End-len(escape)-2)
		text.WriteRune(r)
		rest = escape[size:]
	}
}

// unescape reads what follows the backslash at an offset in the query. It returns the character, and the number of bytes that it has read.
func unescape(escape string, offset int) (r rune, size int) {
	letter, size := utf8.DecodeRuneInString(escape)
	at := Span{offset, offset + 1 + size}
	if i := strings.IndexRune(escapeLetters, unicode.ToLower(letter)); i >= 0 {
		return rune(escapedCharacters[i]), size
	}
	if letter != 'u' && letter != 'U' {
		fail(at, `\%c is not an escape; a backslash itself is written \\, in a regular expression too`, letter)
	}
	digits := 4
	if letter == 'U' {
		digits = 8
	}
	r, ok := parseHex(escape[1:], digits)
	if !ok {
		fail(at, `expected %d hexadecimal digits after \%c`, digits, letter)
	}
	size += digits
	// As in JSON, two escapes may be the halves of one character.
	if next, follows := strings.CutPrefix(escape[size:], `\u`); follows {
		low, _ := parseHex(next, 4)
		if whole := utf16.DecodeRune(r, low); whole != utf8.RuneError {
			return whole, size + len(`\u0000`)
		}
	}
	if !utf8.ValidRune(r) {
		fail(Span{offset, offset + 1 + size}, `\%s is not a character`, escape[:size])
	}
	return r, size
}

func parseHex(text string, digits int) (r rune, ok bool) {
	if len(text) < digits {
		return 0, false
	}
	n, err := strconv.ParseUint(text[:digits], 16, 32)
	return rune(min(n, unicode.MaxRune+1)), err == nil
}

// unquoteName returns the name that a word, or a name in backticks, stands for.
func unquoteName(text string) string {
	if text[0] != '`' {
		return text
	}
	return strings.ReplaceAll(text[1:len(text)-1], "``", "`")
}
