package filter

import "cmp"

// maxExponent is where a longer exponent is held. It is far beyond any number in a record, so the order stands.
const maxExponent = 1 << 50

// decimal is the exact number sign × 0.digits × 10^magnitude. It points into its text, and so allocates nothing.
type decimal struct {
	sign      int
	digits    []byte // No zero at either end, but perhaps a point among them.
	magnitude int64
}

// parse sets a zero decimal to a number as JSON writes one, and reports whether text is that.
func (d *decimal) parse(text []byte) bool {
	sign := 1
	if startsWith(text, '-') {
		sign, text = -1, text[1:]
	}
	whole, rest := cutDigits(text)
	if len(whole) == 0 || len(whole) > 1 && whole[0] == '0' {
		return false
	}
	if len(rest) == 0 && whole[0] != '0' { // Most numbers are whole.
		d.sign, d.digits, d.magnitude = sign, trimEnd(whole), int64(len(whole))
		return true
	}
	if startsWith(rest, '.') {
		var fraction []byte
		if fraction, rest = cutDigits(rest[1:]); len(fraction) == 0 {
			return false
		}
	}
	exponent, ok := parseExponent(rest)
	if !ok {
		return false
	}

	digits, magnitude := text[:len(text)-len(rest)], exponent+int64(len(whole))
	for ; startsWith(digits, '0') || startsWith(digits, '.'); digits = digits[1:] {
		if digits[0] == '0' {
			magnitude--
		}
	}
	if len(digits) == 0 {
		return true
	}
	d.sign, d.digits, d.magnitude = sign, trimEnd(digits), magnitude
	return true
}

// trimEnd drops the zeros and the point at the end of some digits. The first must be neither.
func trimEnd(digits []byte) []byte {
	last := len(digits) - 1
	for digits[last] == '0' || digits[last] == '.' {
		last--
	}
	return digits[:last+1]
}

func parseExponent(text []byte) (exponent int64, ok bool) {
	if !startsWith(text, 'e') && !startsWith(text, 'E') {
		return 0, len(text) == 0
	}
	text = text[1:]
	negative := startsWith(text, '-')
	if negative || startsWith(text, '+') {
		text = text[1:]
	}
	digits, rest := cutDigits(text)
	for _, digit := range digits {
		exponent = min(exponent*10+int64(digit-'0'), maxExponent)
	}
	if negative {
		exponent = -exponent
	}
	return exponent, len(digits) > 0 && len(rest) == 0
}

func cutDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return text[:n], text[n:]
}

func startsWith(text []byte, b byte) bool { return len(text) > 0 && text[0] == b }

func (d *decimal) compare(other *decimal) int {
	if d.sign != other.sign {
		return cmp.Compare(d.sign, other.sign)
	}
	if d.magnitude != other.magnitude {
		return d.sign * cmp.Compare(d.magnitude, other.magnitude)
	}
	return d.sign * compareDigits(d.digits, other.digits)
}

func compareDigits(a, b []byte) int {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] == '.':
			a = a[1:]
		case b[0] == '.':
			b = b[1:]
		case a[0] != b[0]:
			return cmp.Compare(a[0], b[0])
		default:
			a, b = a[1:], b[1:]
		}
	}
	return cmp.Compare(len(a), len(b))
}
