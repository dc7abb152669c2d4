package values

import (
	"math/bits"

	"github.com/armp/armp/internal/model/schema"
)

// warnOfGuess says where a column's cells alone may have led to the wrong type.
func (r *Reader) warnOfGuess(c *column) {
	layout, about := r.survey.layout, subjectOf(c.Name)
	warn := func(cell sample, format string) {
		r.warnings.Addf("%s: %.40q "+format, layout.Place(cell.line, c.Index), cell.text)
	}
	// Those who write 1,5 separate their cells with something else, and a workbook has a kind of cell for numbers.
	commasMayList := layout.Decimal == 0 && (layout.Delimiter == ',' || layout.Delimiter == 0)
	if c.guessed == DecimalComma && commasMayList && c.marks.comma.line != 0 && !c.marks.grouped {
		warn(c.marks.comma, "is read as a decimal number, but may be a list: "+
			"confirm that with `decimal` \",\", or keep such cells as text with `decimal` none or `columns`")
	}
	if layout.SelfTyped {
		// An export marks every text in a column with other values, so this one was typed in later.
		if c.stray.line != 0 && c.ownTypes&(schema.Number|schema.Boolean) != 0 {
			warn(c.stray, "is read as text, though its column has numbers or booleans: correct it, or put a ' before it")
		}
		return
	}
	if c.guessed == 0 {
		if cell := c.spoiler(about, layout.Decimal); cell.line != 0 {
			warn(cell, "is no number, so the whole column is text, which a filter's < and > do not match: make it number or text with `columns`")
		}
		if c.booleans > 0 && c.booleans == c.words && c.numbers+c.quantities+c.padded == 0 {
			warn(c.word, "is read as text, which a filter's true and false do not match: make the column boolean or text with `columns`")
		}
		return
	}
	if c.marked.line != 0 {
		warn(c.marked, "is marked as text in a column of numbers, so a filter's < and > do not match it: make the column number or text with `columns`")
	}
	if cell := c.codes.found(about, layout.Delimiter == 0); cell.line != 0 {
		warn(cell, "is read as a number, but may be a code or a version, as 566e8 and 1.10 are: make the column text or number with `columns`")
	}
}

// spoiler returns the cell that keeps a column from being numbers, if it seems meant to be.
func (c *column) spoiler(about subject, named Notation) sample {
	words := c.words
	if !c.variedWords && c.numbers > 0 {
		words = 0 // One word again and again is a placeholder that we do not know.
	}
	// Codes such as 01234 and 75000 are all of one length. A short one among others is more likely a slip.
	const shortestCode = 4
	paddedAlike := bits.OnesCount64(c.widths) == 1 && (c.widths >= 1<<shortestCode || c.padded >= c.numbers)
	numeric := c.numbers + c.quantities
	switch {
	case numeric == 0, numeric < words+c.padded, c.padded > 0 && paddedAlike && about != amounts:
		return sample{}
	case (about == identifiers || about == versions) && c.quantities+c.padded+c.words > 0:
		return sample{}
	case c.stray.line != 0:
		return c.stray
	case named == WholeNumbers:
		return sample{}
	case named == DecimalPoint, named == 0 && c.marks.notPoint.line > c.marks.notComma.line:
		return c.marks.notPoint
	}
	return c.marks.notComma
}

// warnOfCutProperty is for any column whose cells are read, since no type brings lost digits back.
func (r *Reader) warnOfCutProperty(c *column, declaredNumber bool) {
	about := subjectOf(c.Name)
	if about != identifiers && (about == amounts || declaredNumber) {
		return
	}
	if cell := c.cut.found(about == identifiers); cell.line != 0 {
		warnOfCutDigits(r.warnings, r.survey.layout.Place(cell.line, c.Index), cell)
	}
}
