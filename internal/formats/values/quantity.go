package values

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/armp/armp/internal/formats"
)

// quantity is a number as people write one. Only a column that is declared to be numbers reads it as one.
type quantity struct {
	// number has no plus sign, no leading zero, and no space or apostrophe between its groups of digits.
	number string
	unit   string
}

var (
	currencies = setOf("$ € £ ¥ ₹ ₽ ₺ ₩ R$ US$ USD EUR GBP CHF JPY CNY INR PLN CZK HUF SEK NOK DKK CAD AUD BRL")
	// units are those that follow a number.
	units = setOf(`% ‰ ° °C °F ℃ ℉ K kr kr. zł Kč Ft руб 円 元 mm cm m km in ft m² m2 m³ m3 ft² sqm sqft qm l L ml g kg t lb lbs
		W kW MW Wh kWh MWh VA kVA V mV kV A mA Ah mAh Hz kHz MHz GHz dB dBm Pa hPa kPa bar mbar psi lx lux ppm rpm cfm CFM l/s L/s m³/h m3/h m/s km/h
		ms s sec min h d days months years kB KB MB GB TB Mbps Gbps pcs Stk Stk.`)
	groupSeparators = strings.NewReplacer(" ", "\u00a0", "\u2009", "\u00a0", "'", "\u00a0", "’", "\u00a0")
)

// parseQuantity takes +5, 007, 1 234, 1'234.50, 85%, -$12 and １２. Whether what remains is a number depends on the notation.
func parseQuantity(text string) (q quantity, ok bool) {
	if first, _ := utf8.DecodeRuneInString(text); '！' <= first && first <= '９' {
		text = width.Fold.String(text)
	}
	text = withLeadingMinus(text)
	start := strings.IndexFunc(text, func(r rune) bool { return '0' <= r && r <= '9' })
	const maxPrefixBytes = 8
	if start < 0 || start > maxPrefixBytes {
		return q, false
	}
	if start > 0 && (text[start-1] == '.' || text[start-1] == ',') {
		start--
	}
	sign, currency := cutSign(formats.TrimSpace(text[:start]))
	if currency != "" && !currencies[currency] {
		return q, false
	}
	end := start + numberLength(text[start:])
	q.unit = formats.TrimSpace(text[end:])
	switch {
	case q.unit == "":
		q.unit = currency
	case currency != "", !units[q.unit] && !currencies[q.unit]:
		return q, false
	case end == len(text)-1 && q.unit != "%" && q.unit != "$": // 12A is a room as often as it is a current.
		return q, false
	}
	number := text[start:end]
	for len(number) > 1 && number[0] == '0' && isDigit(number[1]) {
		number = number[1:]
	}
	q.number = sign + groupSeparators.Replace(number)
	return q, IsNumber(q.number)
}

// withLeadingMinus rewrites the accountants' (5) and 5- as -5.
func withLeadingMinus(text string) string {
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		return "-" + text[1:len(text)-1]
	}
	if rest, ok := strings.CutSuffix(text, "-"); ok {
		return "-" + rest
	}
	return text
}

// cutSign takes a sign from either side of a currency, and returns it as JSON writes it.
func cutSign(prefix string) (sign, rest string) {
	for _, minus := range [...]string{"-", "\u2212"} {
		if before, after, found := strings.Cut(prefix, minus); found && (before == "" || after == "" && !isLetters(before)) {
			return "-", formats.TrimSpace(before + after)
		}
	}
	return "", strings.TrimPrefix(prefix, "+")
}

// numberLength returns where the digits at the start of a text end, with the marks between them and any exponent.
func numberLength(text string) (end int) {
	for i, r := range text {
		switch {
		case isDigit(text[i]):
			end = i + 1
		case r == 'e' || r == 'E', (r == '+' || r == '-') && i > 0 && (text[i-1] == 'e' || text[i-1] == 'E'):
		case !strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r):
			return end
		}
	}
	return end
}
