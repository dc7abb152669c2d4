package render

import (
	"bufio"
	"encoding/json"
	"io"
	"strings"

	"github.com/armp/armp/internal/base/terminal"
)

const (
	// A table holds rows back, to measure its columns, until it has this many bytes of them.
	tableBytes = 8 << 20
	// cellBytes is about what a cell that is held back takes beside its text.
	cellBytes = 32
	// maxColumnWidth keeps one long value from widening every line. It pushes the rest of its own line aside.
	maxColumnWidth = 200
	columnGap      = 2
)

// Table writes the rows of a query in columns that line up on a terminal, in bounded memory. Columns of numbers line up on the right.
// A very long table is measured in blocks, and a column may widen from one to the next.
type Table struct {
	out     *bufio.Writer
	columns []column
	// held has the cells that are not yet written, row after row.
	held  []cell
	bytes int
}

type column struct {
	width               int
	hasNumber, hasOther bool
}

type cell struct {
	text  string
	width int
}

// NewTable returns a table with a header. The caller must Flush at the end.
func NewTable(w io.Writer, header []string) *Table {
	t := &Table{out: bufio.NewWriterSize(w, 64<<10), columns: make([]column, len(header))}
	for i, name := range header {
		t.hold(i, Visible(strings.Join(strings.Fields(name), " "))) // A column's name may be several lines of its query.
	}
	return t
}

// Write adds a row, which has the JSON of a value for each column.
func (t *Table) Write(row []json.RawMessage) error {
	for i, value := range row {
		switch first := value[0]; {
		case first == '-' || '0' <= first && first <= '9':
			t.columns[i].hasNumber = true
		case first != 'n':
			t.columns[i].hasOther = true
		}
		t.hold(i, Value(value))
	}
	if t.bytes < tableBytes {
		return nil
	}
	return t.Flush()
}

// Flush writes the rows that are held back.
func (t *Table) Flush() error {
	line := make([]byte, 0, 256)
	for i, held := range t.held {
		at := i % len(t.columns)
		column, last := t.columns[at], at == len(t.columns)-1
		padding := max(column.width-held.width, 0)
		if column.hasNumber && !column.hasOther {
			line, padding = appendSpaces(line, padding), 0
		}
		line = append(line, held.text...)
		if !last {
			line = appendSpaces(line, padding+columnGap)
			continue
		}
		if _, err := t.out.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	t.held, t.bytes = t.held[:0], 0
	return t.out.Flush()
}

func (t *Table) hold(at int, text string) {
	held := cell{text, terminal.Width(text)}
	if held.width <= maxColumnWidth {
		t.columns[at].width = max(t.columns[at].width, held.width)
	}
	t.held, t.bytes = append(t.held, held), t.bytes+len(text)+cellBytes
}

func appendSpaces(line []byte, count int) []byte {
	for range count {
		line = append(line, ' ')
	}
	return line
}
