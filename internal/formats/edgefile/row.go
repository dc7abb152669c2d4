package edgefile

import "slices"

// maxColumns limits a table's width. Empty cells beyond it do not count.
const maxColumns = 1000

// rowWalker gives visit a table's rows from the first. A row's cells are reused for the next.
type rowWalker func(visit func(row) error) error

// row is a row of text or of a sheet.
type row struct {
	// line is where the row starts.
	line  int
	cells []cell
	// tooWide is set if a cell beyond maxColumns is filled.
	tooWide bool
}

type cell struct {
	kind cellKind
	text string
	// shown is a number as its format pads it, as in 007, if it does.
	shown string
}

type cellKind uint8

const (
	textCell cellKind = iota
	// A numberCell's text is a JSON number. Only a workbook has these, and dates.
	numberCell
	dateCell
	// A badCell's text says what is wrong with it.
	badCell
)

func (r *row) reset(line int) { *r = row{line: line, cells: r.cells[:0]} }

// set puts a cell in a column that is after those set before.
func (r *row) set(column int, c cell) {
	if column >= maxColumns {
		r.tooWide = r.tooWide || c.text != ""
		return
	}
	for len(r.cells) < column {
		r.cells = append(r.cells, cell{})
	}
	r.cells = append(r.cells, c)
}

func (r row) cell(column int) cell {
	if column < 0 || column >= len(r.cells) {
		return cell{}
	}
	return r.cells[column]
}

func (r row) isBlank() bool {
	return !r.tooWide && !slices.ContainsFunc(r.cells, func(c cell) bool { return trimSpace(c.text) != "" })
}
