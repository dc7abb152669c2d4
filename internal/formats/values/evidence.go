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
