// Package answer writes the rows of a query for other programs to read.
package answer

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/model/jsonscan"
)

// CSV writes a line for each row. Null is an empty cell, and a list, a map or a part of the graph is its JSON.
// Text that a spreadsheet would run as a formula gets a mark before it, as in an export.
type CSV struct {
	out     *bufio.Writer
	cells   []string
	scanner jsonscan.Scanner
}

// NewCSV writes the header, after a byte-order mark if bom is set. The caller must Flush at the end.
func NewCSV(w io.Writer, columns []string, bom bool) *CSV {
	c := &CSV{out: bufio.NewWriterSize(w, 64<<10)}
	for _, column := range columns {
		c.cells = append(c.cells, values.Mark(column, values.RunsAsFormula))
	}
	// The buffer remembers a failure, and the next write or flush reports it.
	if bom {
		_, _ = c.out.WriteString("\ufeff")
	}
	_ = c.writeCells()
	return c
}

// Write adds a row, of which each value is JSON.
func (c *CSV) Write(row []json.RawMessage) error {
	c.cells = c.cells[:0]
	for _, value := range row {
		c.cells = append(c.cells, c.cell(value))
	}
	return c.writeCells()
}

// Flush writes what is held back.
func (c *CSV) Flush() error { return c.out.Flush() }

func (c *CSV) cell(value json.RawMessage) string {
	c.scanner.Reset(value)
	switch c.scanner.Peek() {
	case 'n':
		return ""
	case '"':
		return values.Mark(string(c.scanner.Text()), values.RunsAsFormula)
	}
	return string(value)
}

func (c *CSV) writeCells() error {
	if len(c.cells) == 1 && c.cells[0] == "" { // Most readers skip an empty line, and would lose the row.
		_, err := c.out.WriteString("\"\"\n")
		return err
	}
	return delimited.WriteRow(c.out, c.cells)
}
