// Package values turns the cells of a table into the values of properties.
//
// A [Survey] sees every row when the file is opened, since a cell such as 1,234 or 03/04/2024 means what the rest of its
// column shows. A [Reader] then makes each row's properties. It reads a cell as the kind that the user has named for its
// column, or else as the row's schemas allow, or else as the column's cells suggest. Only the last is a guess, so only it is warned of.
package values

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/relations"
)

// Layout says what a table's columns are for.
type Layout struct {
	Properties []Column
	// IDs are the columns that name entities. They are only watched for digits that a spreadsheet has cut.
	IDs []int
	// Delimiter is 0 for a sheet.
	Delimiter byte
	// Decimal is 0 if the cells are to show it.
	Decimal Notation
	// SelfTyped is set for a table that an export wrote, in which each cell says its own type, whatever the rest of its column holds.
	SelfTyped bool
	// Memory counts what is held of the file.
	Memory *formats.Memory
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
	layout Layout
	// columns are in the order of their names, as a stored object's members are.
	columns []*column
	ids     []cutDigitsCheck
}

// column is what is known of one that holds a property.
type column struct {
	Column
	evidence
	// key is the name in JSON, with its colon.
	key []byte

	// ownTypes are those that its cells have said, if the table is self-typed.
	ownTypes schema.Types
	// guessed is how the column writes numbers, or 0 if it is not all numbers.
	guessed Notation
	// notation is how it writes those that it has, or 0 if nothing shows that.
	notation Notation
	// ambiguous is set if it is all numbers, but in no known notation.
	ambiguous bool
}

// sample is the first cell of some kind. Its line is 0 if there has been none.
type sample struct {
	line int
	text string
}

func (s *sample) note(line int, text string) {
	const maxBytes = 200 // Messages show less.
	if s.line == 0 {
		*s = sample{line, strings.Clone(text[:min(len(text), maxBytes)])}
	}
}

// NewSurvey returns one that has seen no rows.
func NewSurvey(layout Layout) *Survey {
	s := &Survey{layout: layout, ids: make([]cutDigitsCheck, len(layout.IDs))}
	for _, c := range layout.Properties {
		if c.Kind != relations.ColumnSkip {
			s.columns = append(s.columns, &column{Column: c, key: append(appendString(nil, c.Name), ':')})
		}
	}
	slices.SortFunc(s.columns, func(a, b *column) int { return strings.Compare(a.Name, b.Name) })
	return s
}

// Add takes the next row of data. It does not keep it.
func (s *Survey) Add(r grid.Row) {
	for i, index := range s.layout.IDs {
		if id := r.Cell(index); s.mayBeCut(id) {
			s.ids[i].add(r.Line, id.Text)
		}
	}
	for _, c := range s.columns {
		cell := r.Cell(c.Index)
		if cell.Text == "" || cell.Kind == grid.Bad {
			continue
		}
		if s.mayBeCut(cell) {
			c.cut.add(r.Line, cell.Text)
		}
		if c.Kind == relations.ColumnText || c.Kind == relations.ColumnBoolean {
			continue
		}
		if s.layout.SelfTyped && c.Kind == "" {
			if own := ownType(cell); own != 0 {
				c.ownTypes |= own
				continue
			}
		}
		c.add(r.Line, cell, c.Kind == relations.ColumnDate)
	}
}

// Finish follows the last row. It warns of IDs. Warnings of properties wait for a [Reader], since a schema may settle them.
func (s *Survey) Finish(warnings *formats.Warnings) {
	for i, index := range s.layout.IDs {
		if cell := s.ids[i].found(true); cell.line != 0 {
			warnOfCutDigits(warnings, s.layout.Place(cell.line, index), cell)
		}
	}
	var usual Notation
	for _, c := range s.columns {
		if c.allNumbers() {
			usual |= c.marks.proven()
		}
	}
	// Semicolons come from places where 1.234 may be over a thousand.
	if usual == 0 && s.layout.Delimiter != ';' {
		usual = DecimalPoint
	}
	for _, c := range s.columns {
		c.settle(s.layout.Decimal, usual)
	}
}

// settle chooses the column's notation, given any that the user has named and that of the other columns.
func (c *column) settle(named, usual Notation) {
	possible := c.marks.possible()
	switch {
	case named != 0:
		c.notation = named
	case possible == anyNotation:
		c.notation = WholeNumbers
	case c.marks.proven() != 0:
		c.notation = c.marks.proven()
	case c.marks.fractional == usual && possible&usual != 0:
		c.notation = possible & usual
	}
	if c.allNumbers() {
		c.guessed = c.notation & possible
		c.ambiguous = c.notation == 0 && possible != 0
	}
	if c.ambiguous {
		c.guessed = WholeNumbers // A schema may make text of every cell that has a mark.
	}
}

// Ambiguous returns the names of the columns that a [Reader] refuses for their decimal mark, unless a schema makes them text.
func (s *Survey) Ambiguous() (names []string) {
	for _, c := range s.columns {
		if c.ambiguous && c.Kind == "" {
			names = append(names, c.Name)
		}
	}
	return names
}
