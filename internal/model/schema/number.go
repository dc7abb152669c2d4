package schema

import (
	"encoding/json"
	"math/big"
	"strconv"
	"strings"
)

func cutExponent(number json.Number) (mantissa, exponent string) {
	if at := strings.IndexAny(string(number), "eE"); at >= 0 {
		return string(number[:at]), string(number[at+1:])
	}
	return string(number), "0"
}

// power reads an exponent. One too long for a record comes out large enough to exhaust a budget.
func power(exponent string) int {
	n, _ := strconv.ParseInt(exponent, 10, 24)
	return int(n)
}

// writtenOutDigits is about the length of number without an exponent, which is how the library holds it.
func writtenOutDigits(number json.Number) int {
	_, exponent := cutExponent(number)
	n := power(exponent)
	return len(number) + max(n, -n)
}

func ratDigits(number *big.Rat) int {
	return (number.Num().BitLen() + number.Denom().BitLen()) * 3 / 10
}

// arithmeticSteps is quadratic, as are parsing a fraction and reducing it.
func arithmeticSteps(digits int) int {
	return 1 + digits/32 + digits*digits/50_000
}

// appendCanonicalNumber spells numbers of equal value alike: 1.50 and 15e-1 both as 15e-1.
func appendCanonicalNumber(key []byte, number json.Number) []byte {
	mantissa, exponent := cutExponent(number)
	mantissa, negative := strings.CutPrefix(mantissa, "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	significant := strings.TrimRight(digits, "0")
	if significant == "" {
		return append(key, '0')
	}
	if negative {
		key = append(key, '-')
	}
	key = append(append(key, significant...), 'e')
	return strconv.AppendInt(key, int64(power(exponent)-len(fraction)+len(digits)-len(significant)), 10)
}

// showBound writes a bound from a schema as a decimal, unless it is too long to help.
func showBound(bound *big.Rat) string {
	const maxDigits = 80
	if ratDigits(bound) > maxDigits {
		return "the number in the schema"
	}
	decimals, _ := bound.FloatPrec()
	return bound.FloatString(decimals)
}
