package values

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
)

// MangledID returns why a cell cannot serve as an ID, if a spreadsheet has made something else of what was typed into it.
func MangledID(c grid.Cell) string {
	const remedy = ": format the column as text, and enter the ID again"
	switch {
	case c.Kind == grid.Date:
		return "is a date or time, not the text that was typed" + remedy
	case c.Kind == grid.Number && (strings.Contains(c.Text, "e") || len(strings.TrimLeft(strings.Split(c.Text, ".")[0], "-")) > xlsx.Digits):
		return fmt.Sprintf("is a number of over %d digits, which a spreadsheet rounds", xlsx.Digits) + remedy
	}
	return ""
}

// shownDigits is how many digits a spreadsheet shows of a long number, and so saves in a text file.
const shownDigits = 6

// cutDigitsCheck looks in a column for long numbers whose last digits a spreadsheet has dropped or turned into zeros.
type cutDigitsCheck struct {
	// exponent is the first cell such as 3.56938E+14. scientific is the first such as 1.23E+08 or 3.56938E14,
	// which a narrow column, a number format or another program makes.
	exponent, scientific sample
	// shown is for numbers that were saved so and then written out again, and kept for those that were too long to be stored.
	shown, kept trailingZeros
}

func (k *cutDigitsCheck) add(line int, text string) {
	const minLongDigits = 12 // From here on, a spreadsheet shows an exponent.
	if text == "" || text[0] == '0' || !isDigit(text[0]) {
		return
	}
	leading, rest := cutDigits(text)
	switch {
	case len(leading) == 1 && rest != "":
		if exponent := exponentOf(rest); exponent >= minLongDigits-1 {
			k.exponent.note(line, text)
		} else if isScientific(text) {
			k.scientific.note(line, text)
		}
	case rest != "" && rest != ".0" && rest != ".00" && rest != ",00":
	case len(leading) > xlsx.Digits:
		k.kept.add(line, leading, xlsx.Digits)
	case len(leading) >= minLongDigits:
		k.shown.add(line, leading, shownDigits)
	}
}

// isScientific reports whether a text has a fraction and then an exponent that is not negative.
func isScientific(text string) bool {
	at := strings.IndexAny(text, "Ee")
	return at > len("1.") && (text[1] == '.' || text[1] == ',') && isDigits(text[2:at]) && isDigits(strings.TrimPrefix(text[at+1:], "+"))
}

// exponentOf returns that of what follows the first digit of 3.56938E+14, or 0 if it is not written so.
func exponentOf(text string) int {
	if text[0] == '.' || text[0] == ',' {
		_, text = cutDigits(text[1:])
	}
	if len(text) < len("E+0") || text[0] != 'E' && text[0] != 'e' || text[1] != '+' {
		return 0
	}
	exponent, _ := strconv.Atoi(text[2:])
	return exponent
}

// found returns a cell that looks cut, if there is one. A column that is not known to hold IDs needs better evidence.
func (k *cutDigitsCheck) found(ofIDs bool) sample {
	const maxIDDigits = 22 // Beyond the longest IDs lie the constants of physics.
	switch {
	case k.exponent.line != 0 && (ofIDs || exponentOf(k.exponent.text[1:]) < maxIDDigits):
		return k.exponent
	case ofIDs && k.scientific.line != 0:
		return k.scientific
	case k.kept.tooMany():
		return k.kept.first
	case ofIDs && k.shown.tooMany():
		return k.shown.first
	}
	return sample{}
}

// trailingZeros tells numbers that were cut from those that end in zeros by chance.
type trailingZeros struct {
	numbers, zeroed int
	// expected is how many would end so by chance.
	expected float64
	first    sample
	// counting is set once a number that ends so has been followed by the next, as in a series that starts at a round one.
	counting bool
	// last is the latest that ends so, without its last digit, while no other number has come.
	last []byte
}

func (z *trailingZeros) add(line int, number string, kept int) {
	const minSignificant = 4 // With fewer, it is a round number that somebody chose.
	z.numbers++
	z.expected += math.Pow10(kept - len(number))
	stem, significant := number[:len(number)-1], len(strings.TrimRight(number, "0"))
	z.counting = z.counting || number[len(stem)] == '1' && string(z.last) == stem
	z.last = z.last[:0]
	if minSignificant <= significant && significant <= kept {
		z.zeroed++
		z.first.note(line, number)
		z.last = append(z.last, stem...)
	}
}

func (z *trailingZeros) tooMany() bool {
	const several, unlikelyForSeveral, unlikelyForOne = 3, 5, 100
	zeroed := float64(z.zeroed)
	return z.zeroed > 0 && !z.counting &&
		(z.zeroed == z.numbers || zeroed > unlikelyForOne*z.expected || z.zeroed >= several && zeroed > unlikelyForSeveral*z.expected)
}

func warnOfCutDigits(warnings *formats.Warnings, place string, cell sample) {
	warnings.Addf("%s: %.40q looks like a long number that a spreadsheet has rounded, so different ones may have become one: "+
		"get the file again from its source, with the column formatted as text", place, cell.text)
}
