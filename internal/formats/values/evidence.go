package values

import (
	"strings"

	"github.com/armp/armp/internal/formats/grid"
)

// evidence is what a column's cells say of it.
type evidence struct {
	// These count the filled cells that do not say their own type. A quantity is such as 85% or +5, and a padded number such as 007.
	numbers, quantities, padded, placeholders, words int
	// stray is the first that is no number.
	stray sample
	// word is the first of the words, and variedWords is set if another differs from it.
	word        sample
	variedWords bool
	// booleans counts the words that are true or false.
	booleans int
	// marked is the first number or placeholder that a workbook marks as text.
	marked sample
	// widths has a bit for the length of each whole or padded number.
	widths uint64

	marks markEvidence
	codes codeEvidence
	units unitEvidence
	dates dateEvidence
	cut   cutDigitsCheck
}

func (e *evidence) allNumbers() bool { return e.numbers > 0 && e.stray.line == 0 }

// isProvenBy reports whether a line has the first cell to show the decimal mark, or the order of day and month.
func (e *evidence) isProvenBy(line int) bool {
	for i := range e.dates.proofs {
		if proofs := &e.dates.proofs[i]; line == proofs.dayFirst.line || line == proofs.monthFirst.line {
			return true
		}
	}
	return line == e.marks.notPoint.line || line == e.marks.notComma.line
}

func (e *evidence) add(line int, c grid.Cell, ofDates bool) {
	switch {
	case isMarked(c):
		e.addMarked(line, c, ofDates)
	case c.Kind == grid.Boolean:
	case c.Kind == grid.Date:
		e.dates.addCell(line, c.Text)
		e.addWord(line, c.Text)
	case c.Kind == grid.Number && hasLeadingZero(c.Shown):
		e.addPadded(line, c.Shown)
	case c.Kind == grid.Number:
		e.addNumber(c.Text)
	default:
		e.addText(line, c.Text, ofDates)
	}
}

// addMarked takes a cell that has no say in whether its column is numbers. It may yet be declared a number or a date.
func (e *evidence) addMarked(line int, c grid.Cell, ofDates bool) {
	text := strings.TrimPrefix(c.Text, TextMark)
	e.dates.addText(line, text, ofDates)
	if c.MarkedText && e.marked.line == 0 && (IsNumber(text) || isPlaceholder(text)) {
		e.marked.note(line, text)
	}
}

func (e *evidence) addText(line int, text string, ofDates bool) {
	if r := readingsOf(text); r.valid != 0 {
		e.addNumber(text)
		e.marks.add(line, text, r)
		e.codes.add(line, text)
		return
	}
	e.dates.addText(line, text, ofDates)
	const telephoneDigits, plainlyText = 7, 1000
	// With that many more words than the rest, looking closely at each is not worth the time.
	if e.variedWords && e.words > e.numbers+e.quantities+e.padded+plainlyText {
		e.addWord(line, text)
		e.units.varied = true
		return
	}
	q, isQuantity := parseQuantity(text)
	switch {
	case isQuantity && (hasLeadingZero(text) || text[0] == '+' && len(q.number) >= telephoneDigits) && q.unit == "":
		e.addPadded(line, text)
	case isQuantity:
		e.quantities++
		e.stray.note(line, text)
	case isPlaceholder(text):
		e.placeholders++
		e.stray.note(line, text)
	default:
		e.addWord(line, text)
	}
	if isQuantity {
		e.units.add(q.unit)
		e.marks.add(line, text, readingsOf(q.number))
	}
}

func (e *evidence) addNumber(text string) {
	e.numbers++
	e.widths |= 1 << min(len(text), 63)
	e.units.add("")
}

func (e *evidence) addPadded(line int, text string) {
	e.padded++
	e.widths |= 1 << min(len(text), 63)
	e.stray.note(line, text)
}

func (e *evidence) addWord(line int, text string) {
	if e.booleans == e.words {
		if _, ok := lookUp(literalBooleans, text); ok {
			e.booleans++
		}
	}
	e.words++
	e.stray.note(line, text)
	e.word.note(line, text)
	e.variedWords = e.variedWords || text != e.word.text
}

func hasLeadingZero(text string) bool {
	return len(text) > 1 && text[0] == '0' && text[1] != '.' && text[1] != ','
}

// markEvidence is what a column's numbers say of their decimal mark.
type markEvidence struct {
	// ruledOut are the notations in which some number is none, and fractional those in which one has a decimal mark.
	ruledOut, fractional Notation
	// notPoint and notComma are the first that each notation cannot read.
	notPoint, notComma sample
	// comma is the first that has a comma, and grouped is set by one such as 1.234,5, which can be no list.
	comma   sample
	grouped bool
}

func (m *markEvidence) add(line int, text string, r readings) {
	if r.valid == anyNotation {
		return
	}
	m.ruledOut |= anyNotation &^ r.valid
	m.fractional |= r.fractional
	if r.valid&DecimalPoint == 0 {
		m.notPoint.note(line, text)
	}
	if r.valid&DecimalComma == 0 {
		m.notComma.note(line, text)
	}
	if r.fractional == DecimalComma {
		m.comma.note(line, text)
		m.grouped = m.grouped || strings.Contains(text, ".")
	}
}

func (m *markEvidence) possible() Notation { return anyNotation &^ m.ruledOut }

// proven returns the notation that a cell such as 1,5 has shown the column to be in, if any.
func (m *markEvidence) proven() Notation {
	if possible := m.possible(); possible == DecimalPoint || possible == DecimalComma {
		return possible & m.fractional
	}
	return 0
}

// unitEvidence is whether all of a column's numbers have one unit.
type unitEvidence struct {
	unit         string
	seen, varied bool
}

func (u *unitEvidence) add(unit string) {
	if !u.seen {
		u.unit, u.seen = strings.Clone(unit), true
	}
	u.varied = u.varied || unit != u.unit
}

// codeEvidence looks among a column's numbers for codes and versions.
type codeEvidence struct {
	// exponent is the first such as 566e8. measured is set by a number with a sign or a mark, which no such code has.
	exponent sample
	measured bool
	// zeroEnded is the first such as 1.10, and clash the first such that has a 1.1 or a 1.9 in its column.
	zeroEnded, clash sample
	// fractions has what has been seen after each of the first whole parts.
	fractions map[string]*fractionsSeen
}

type fractionsSeen struct {
	zeroEnded sample
	// zeroEndedDigits is the length of that one's fraction, and fewestDigits that of the shortest.
	zeroEndedDigits, fewestDigits int
}

func (k *codeEvidence) add(line int, text string) {
	leading, rest := cutDigits(text)
	switch {
	case rest == "":
	case leading != "" && (rest[0] == 'e' || rest[0] == 'E') && isDigits(rest[1:]):
		k.exponent.note(line, text)
	case leading != "" && rest[0] == '.' && isDigits(rest[1:]):
		k.measured = true
		k.addFraction(line, text, leading, rest[1:])
	default:
		k.measured = true
	}
}

// addFraction relies on this: a program writes all of a column's amounts with as many decimals, or none with a zero at the end.
func (k *codeEvidence) addFraction(line int, text, whole, fraction string) {
	const maxWholeParts, maxWholeDigits = 64, 4
	if k.clash.line != 0 || len(whole) > maxWholeDigits {
		return
	}
	endsInZero := fraction[0] != '0' && fraction[len(fraction)-1] == '0'
	if endsInZero {
		k.zeroEnded.note(line, text)
	}
	seen := k.fractions[whole]
	if seen == nil {
		if len(k.fractions) == maxWholeParts {
			return
		}
		if k.fractions == nil {
			k.fractions = map[string]*fractionsSeen{}
		}
		seen = &fractionsSeen{fewestDigits: len(fraction)}
		k.fractions[strings.Clone(whole)] = seen
	}
	seen.fewestDigits = min(seen.fewestDigits, len(fraction))
	if endsInZero && len(fraction) > seen.zeroEndedDigits {
		seen.zeroEnded, seen.zeroEndedDigits = sample{}, len(fraction)
		seen.zeroEnded.note(line, text)
	}
	if seen.fewestDigits < seen.zeroEndedDigits {
		k.clash = seen.zeroEnded
	}
}
