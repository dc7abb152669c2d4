// Package grid is the rows and cells of a table, whether it is text or a sheet.
package grid

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/formats"
)

// MaxColumns limits a table's width. Empty cells beyond it do not count.
const MaxColumns = 1000

// Rows gives visit a table's rows from the first. A row's cells are reused for the next.
type Rows func(visit func(Row) error) error

// ErrStop ends a walk over rows early, without failure.
var ErrStop = errors.New("stop")

// IgnoreStop returns nil for [ErrStop], and any other error as it is.
func IgnoreStop(err error) error {
	if errors.Is(err, ErrStop) {
		return nil
	}
	return err
}

// Row is a row of text or of a sheet.
type Row struct {
	// Line is where the row starts.
	Line  int
	Cells []Cell
	// TooWide is set if a cell beyond MaxColumns is filled.
	TooWide bool
	// Merges are the filled merged cells that reach into a sheet's row, from the left. Each one's value is in its first column.
	Merges []Merge
	// Pictures has the columns whose cells hold one. They count as empty.
	Pictures []int
}

// PictureWarning is the summary of a warning about [Row.Pictures].
const PictureWarning = "a cell that holds a picture, or linked data, is read as empty"

// Cell is empty if it has no text.
type Cell struct {
	Kind Kind
	// MarkedText is set if a workbook says that a Text or a Number is to stay text: by the Text number format,
	// or by the apostrophe that was typed before it. A mere string is not marked, since programs write numbers so too.
	MarkedText bool
	Text       string
	// Shown is a number as its format pads it, as in 007, if it does.
	Shown string
}

// Kind is what a file says of a cell's value.
type Kind uint8

// The kinds of cell. Only a workbook has numbers, dates and booleans.
const (
	Text Kind = iota
	// A Number's text is a JSON number.
	Number
	Date
	// A Boolean's text is TRUE or FALSE.
	Boolean
	// A Bad cell's text says what is wrong with it.
	Bad
)

// Reset empties the row, for use at another line.
func (r *Row) Reset(line int) {
	*r = Row{Line: line, Cells: r.Cells[:0], Merges: r.Merges[:0], Pictures: r.Pictures[:0]}
}

// Set puts a cell in a column.
func (r *Row) Set(column int, c Cell) {
	if column >= MaxColumns {
		r.TooWide = r.TooWide || c.Text != ""
		return
	}
	for len(r.Cells) <= column {
		r.Cells = append(r.Cells, Cell{})
	}
	r.Cells[column] = c
}

// Cell returns an empty one for a column that the row does not have.
func (r Row) Cell(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// IsBlank reports whether no cell has more than spaces.
func (r Row) IsBlank() bool {
	return !r.TooWide && !slices.ContainsFunc(r.Cells, func(c Cell) bool { return formats.TrimSpace(c.Text) != "" })
}
