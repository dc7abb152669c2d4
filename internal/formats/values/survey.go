package values

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// propertyColumn is a column that holds a property, as text or as numbers.
type propertyColumn struct {
	column int
	// key is the name in JSON, with its colon.
	key []byte
	// numbers is how the column writes them, or 0 if it is text.
	numbers   Notation
	ambiguous bool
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
		return appendJSONString(object, Unmark(c.Text, AmbiguousInProperty))
	case c.Kind == grid.Number:
		return append(object, c.Text...)
	}
	if number, ok := p.numbers.parse(c.Text); ok {
		return append(object, number...)
	}
	return appendJSONString(object, strings.TrimPrefix(c.Text, TextMark))
}

func appendJSONString(to []byte, text string) []byte {
	to, _ = jsontext.AppendQuote(to, text) // Only broken UTF-8 fails, which is a bad cell.
	return to
}

// columnStats gathers what a column's cells say of its numbers.
type columnStats struct {
	// ruledOut are the notations in which some cell is no number.
	ruledOut Notation
	// fractional are those in which some cell has a decimal mark.
	fractional Notation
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
	case t.others > t.numbers+plainlyText, c.Text == "", c.Kind == grid.Bad, strings.HasPrefix(c.Text, TextMark):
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

func (t *columnStats) possible() Notation {
	if t.numbers == 0 {
		return 0
	}
	return anyNotation &^ t.ruledOut
}

// proven returns the notation that a cell such as 1,5 has shown the column to be in, if any.
func (t *columnStats) proven() Notation {
	if possible := t.possible(); possible == DecimalPoint || possible == DecimalComma {
		return possible & t.fractional
	}
	return 0
}

// Layout says what a table's columns are for.
type Layout struct {
	Properties []Column
	// IDs are the columns that name entities. They are only watched for digits that a spreadsheet has cut.
	IDs []int
	// Delimiter is 0 for a sheet.
	Delimiter byte
	// Decimal is 0 if the cells are to show it.
	Decimal Notation
	// Place names a cell in a message.
	Place func(line, column int) string
}

// Column is a column that holds a property.
type Column struct {
	Index int
	Name  string
	// Kind is empty if the user has named none.
	Kind relations.ColumnKind
}

// Survey learns from all of a table's rows how its cells are to be read.
type Survey struct {
	layout     Layout
	properties []*propertyColumn
	stats      []columnStats
}

// NewSurvey returns one that has seen no rows.
func NewSurvey(layout Layout) *Survey {
	s := &Survey{layout: layout}
	for _, c := range layout.Properties {
		if c.Kind != relations.ColumnSkip {
			s.properties = append(s.properties, newPropertyColumn(c.Index, c.Name))
		}
	}
	s.stats = make([]columnStats, len(s.properties))
	return s
}

// Add takes the next row of data. It does not keep it.
func (s *Survey) Add(r grid.Row) {
	for i, p := range s.properties {
		s.stats[i].count(r.Line, r.Cell(p.column))
	}
}

// Finish follows the last row.
func (s *Survey) Finish(warnings *formats.Warnings) {
	var usual Notation
	for _, column := range s.stats {
		usual |= column.proven()
	}
	// Semicolons come from places where 1.234 may be over a thousand.
	if usual == 0 && s.layout.Delimiter != ';' {
		usual = DecimalPoint
	}
	for i, p := range s.properties {
		column, possible := s.stats[i], s.stats[i].possible()
		if column.others > 0 && column.numbers >= column.others {
			warnings.Addf("%s: %.40q is no number, so the whole column is text, which a filter's < and > do not match",
				s.layout.Place(column.otherLine, p.column), column.other)
		}
		switch {
		case s.layout.Decimal != 0:
			p.numbers = possible & s.layout.Decimal
		case possible == 0, possible == anyNotation:
			p.numbers = possible & WholeNumbers
		case column.proven() != 0:
			p.numbers = column.proven()
		case column.fractional == usual && possible&usual != 0:
			p.numbers = usual
		default:
			p.ambiguous = true
		}
	}
}
