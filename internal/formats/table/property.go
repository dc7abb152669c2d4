package table

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// propertyColumn is a column that holds a property, as text or as numbers.
type propertyColumn struct {
	column int
	// key is the name in JSON, with its colon.
	key []byte
	// numbers is how the column writes them, or 0 if it is text.
	numbers notation
}

func newPropertyColumn(column int, name string) *propertyColumn {
	return &propertyColumn{column: column, key: append(appendJSONString(nil, name), ':')}
}

// appendMember appends a filled cell to a JSON object.
func (p *propertyColumn) appendMember(object []byte, c grid.Cell) []byte {
	object = append(object, p.key...)
	switch {
	case p.numbers == 0 && c.Shown != "":
		return appendJSONString(object, c.Shown)
	case p.numbers == 0:
		return appendJSONString(object, unmark(c.Text, ambiguousInProperty))
	case c.Kind == grid.Number:
		return append(object, c.Text...)
	}
	if number, ok := p.numbers.parse(c.Text); ok {
		return append(object, number...)
	}
	return appendJSONString(object, strings.TrimPrefix(c.Text, textMark))
}

func appendJSONString(to []byte, text string) []byte {
	to, _ = jsontext.AppendQuote(to, text) // Only broken UTF-8 fails, which is a bad cell.
	return to
}

// columnStats gathers what a column's cells say of its numbers.
type columnStats struct {
	// ruledOut are the notations in which some cell is no number.
	ruledOut notation
	// fractional are those in which some cell has a decimal mark.
	fractional notation
	// numbers and others count the filled cells, until the column is plainly text.
	numbers, others int
	// other is the first cell that is no number.
	other     string
	otherLine int
	// example is the first number that has a point or a comma.
	example     string
	exampleLine int
}

func (t *columnStats) count(line int, c grid.Cell) {
	const plainlyText = 100 // With that many more texts than numbers, the rest of the column is not worth reading.
	switch {
	case t.others > t.numbers+plainlyText, c.Text == "", c.Kind == grid.Bad, strings.HasPrefix(c.Text, textMark):
	case c.Kind == grid.Number && !hasLeadingZero(c.Shown):
		t.numbers++
	case c.Kind != grid.Text:
		t.countOther(line, c)
	default:
		r := readingsOf(c.Text)
		if r.valid == 0 {
			t.countOther(line, c)
			return
		}
		t.numbers++
		t.ruledOut |= anyNotation &^ r.valid
		t.fractional |= r.fractional
		if t.example == "" && r.valid != anyNotation {
			t.example, t.exampleLine = strings.Clone(c.Text), line
		}
	}
}

func (t *columnStats) countOther(line int, c grid.Cell) {
	t.others++
	if t.others == 1 {
		t.other, t.otherLine = strings.Clone(cmp.Or(c.Shown, c.Text)), line
	}
	t.ruledOut = anyNotation
}

func hasLeadingZero(text string) bool { return len(text) > 1 && text[0] == '0' && text[1] != '.' }

func (t *columnStats) possible() notation {
	if t.numbers == 0 {
		return 0
	}
	return anyNotation &^ t.ruledOut
}

// proven returns the notation that a cell such as 1,5 has shown the column to be in, if any.
func (t *columnStats) proven() notation {
	if possible := t.possible(); possible == decimalPoint || possible == decimalComma {
		return possible & t.fractional
	}
	return 0
}

// findNumberColumns reads the table to learn which columns hold only numbers. Cells marked as text do not count.
func (t *table) findNumberColumns(named notation, warnings *formats.Warnings) error {
	if len(t.properties) == 0 {
		return nil
	}
	stats := make([]columnStats, len(t.properties))
	err := t.dataRows(func(r grid.Row) error {
		for i, p := range t.properties {
			if p.column >= len(r.Cells) {
				break
			}
			stats[i].count(r.Line, r.Cells[p.column])
		}
		return nil
	})
	if err != nil {
		return err
	}
	var usual notation
	for _, column := range stats {
		usual |= column.proven()
	}
	// Semicolons come from places where 1.234 may be over a thousand.
	if usual == 0 && t.delimiter != ';' {
		usual = decimalPoint
	}
	for i, p := range t.properties {
		if column := stats[i]; column.others > 0 && column.numbers >= column.others {
			warnings.Addf("%s: %.40q is no number, so the whole column is text, which a filter's < and > do not match",
				t.place(column.otherLine, p.column), column.other)
		}
		column, possible := stats[i], stats[i].possible()
		switch {
		case named != 0:
			p.numbers = possible & named
		case possible == 0, possible == anyNotation:
			p.numbers = possible & wholeNumbers
		case column.proven() != 0:
			p.numbers = column.proven()
		case column.fractional == usual && possible&usual != 0:
			p.numbers = usual
		default:
			return formats.Invalidf("%s: %.40q is ambiguous, as its mark may separate thousands, decimals or items: "+
				"name the decimal mark with `decimal` \".\" or `decimal` \",\", or keep such cells as text with `decimal` none",
				t.place(column.exampleLine, p.column), column.example)
		}
	}
	return nil
}
