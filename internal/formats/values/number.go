package values

import (
	"net/netip"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

// Notation is a way to write numbers, or a set of them.
type Notation uint8

// The notations.
const (
	WholeNumbers Notation = 1 << iota // 1234
	DecimalPoint                      // 1,234.5
	DecimalComma                      // 1.234,5

	anyNotation = WholeNumbers | DecimalPoint | DecimalComma
)

const (
	digits      = "0123456789"
	groupDigits = 3
)

// readings says how a cell can be read as a number.
type readings struct {
	valid Notation
	// fractional are the notations in which it has a decimal mark.
	fractional Notation
}

// IsNumber reports whether a text is a number in any notation.
func IsNumber(text string) bool { return readingsOf(text).valid != 0 }

func readingsOf(text string) (r readings) {
	if plain, ok := splitPlain(text); ok {
		return plain.readings()
	}
	if !mayBeNumber(text) {
		return r
	}
	for _, n := range [...]Notation{WholeNumbers, DecimalPoint, DecimalComma} {
		if number, ok := n.parse(text); ok {
			r.valid |= n
			if strings.Contains(number, ".") {
				r.fractional |= n
			}
		}
	}
	return r
}

// mayBeNumber is a quick way to rule out most texts.
func mayBeNumber(text string) bool {
	lastMark := -1
	for i := range len(text) {
		switch b := text[i]; {
		case b == '.' || b == ',':
			if lastMark >= 0 && i-lastMark != groupDigits+1 {
				return false
			}
			lastMark = i
		case b > '9' && b < utf8.RuneSelf && b != 'e' && b != 'E', b == '/', b == '-' && i > 0 && isDigit(text[i-1]):
			return false
		}
	}
	return true
}

// plainNumber is digits with at most a minus sign and one mark, as nearly all numbers are.
type plainNumber struct {
	whole, fraction string
	// mark is the notation in which its mark is the decimal one, or 0 if it has none.
	mark Notation
}

func splitPlain(text string) (p plainNumber, ok bool) {
	p.whole, text = cutDigits(strings.TrimPrefix(text, "-"))
	switch {
	case !isWhole(p.whole):
		return p, false
	case text == "":
		return p, true
	case text[0] == '.':
		p.mark = DecimalPoint
	case text[0] == ',':
		p.mark = DecimalComma
	default:
		return p, false
	}
	p.fraction = text[1:]
	return p, isDigits(p.fraction)
}

func (p plainNumber) readings() readings {
	switch {
	case p.mark == 0:
		return readings{valid: anyNotation}
	case len(p.fraction) == groupDigits && len(p.whole) <= groupDigits && p.whole != "0":
		return readings{valid: DecimalPoint | DecimalComma, fractional: p.mark}
	}
	return readings{valid: p.mark, fractional: p.mark}
}

// parse returns text as a JSON number with the same digits. A leading zero or plus sign marks a
// code or a telephone number, which is not one.
func (n Notation) parse(text string) (_ string, ok bool) {
	if plain, ok := splitPlain(text); ok && (plain.mark == 0 || plain.mark == DecimalPoint && n == DecimalPoint) {
		return text, true
	}
	text = formats.TrimSpace(text)
	if rest, ok := strings.CutPrefix(text, "\u2212"); ok { // The minus sign of Nordic locales.
		text = "-" + rest
	}
	mantissa, negative := strings.CutPrefix(text, "-")
	if mantissa == "" || strings.IndexByte(digits+".,", mantissa[0]) < 0 {
		return "", false
	}
	var exponent string
	if at := strings.IndexAny(mantissa, "eE"); at >= 0 {
		mantissa, exponent = mantissa[:at], mantissa[at:]
		if !isExponent(exponent[1:]) {
			return "", false
		}
	}
	if isWhole(mantissa) {
		return text, true
	}
	if n == WholeNumbers && strings.ContainsAny(mantissa, ".,") {
		return "", false
	}
	decimal, thousands := ".", ","
	if n == DecimalComma {
		decimal, thousands = ",", "."
	}
	// A spreadsheet groups by a no-break space. A typed space is as likely to be in a telephone number.
	for _, space := range [...]string{"\u00a0", "\u202f"} {
		if strings.Contains(mantissa, space) {
			thousands = space
		}
	}
	whole, fraction, fractional := strings.Cut(mantissa, decimal)
	switch {
	case fractional && !isDigits(fraction):
		return "", false
	case whole == "":
		whole = "0"
	case isWhole(whole):
	case exponent == "" && isGrouped(whole, thousands) && !isIPAddress(text):
		whole = strings.ReplaceAll(whole, thousands, "")
	default:
		return "", false
	}
	if negative {
		whole = "-" + whole
	}
	if fractional {
		return whole + "." + fraction + exponent, true
	}
	return whole, true
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// cutDigits splits a text after the digits that it starts with.
func cutDigits(text string) (leading, rest string) {
	end := 0
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

func isDigits(text string) bool {
	leading, rest := cutDigits(text)
	return leading != "" && rest == ""
}

func isWhole(text string) bool { return isDigits(text) && (text == "0" || text[0] != '0') }

// isExponent allows what a stored number may have.
func isExponent(text string) bool {
	const maxDigits = 3
	if strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-") {
		text = text[1:]
	}
	return isDigits(text) && len(strings.TrimLeft(text, "0")) <= maxDigits
}

func isGrouped(text, separator string) bool {
	first, rest, _ := strings.Cut(text, separator)
	for group := range strings.SplitSeq(rest, separator) {
		if len(group) != groupDigits || !isDigits(group) {
			return false
		}
	}
	return len(first) <= groupDigits && first != "0" && isWhole(first)
}

func isIPAddress(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil
}
