package xlsx

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
)

// The size of a sheet in Excel.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// sheetReader streams a sheet's XML.
type sheetReader struct {
	*Workbook
	xml    *xmlscan.Scanner
	filler mergeFiller
	row    grid.Row

	visit    func(grid.Row) error
	visitErr error
}

func (w *Workbook) walkSheet(s Sheet, visit func(grid.Row) error) error {
	merges, err := w.mergesOf(s)
	if err != nil {
		return formats.InSheet(s.Name, refusalOf(err))
	}
	r := &sheetReader{Workbook: w, filler: mergeFiller{ahead: merges}, visit: visit}
	err = w.scanPart(s.part, r.readSheet)
	switch {
	case r.visitErr != nil:
		return r.visitErr
	case errors.Is(err, xmlscan.ErrTooLong):
		return formats.InSheet(s.Name, formats.TooLargef("line %d is longer than the limit of %d MiB", r.row.Line, formats.MaxLineBytes>>20))
	case err != nil:
		return formats.InSheet(s.Name, refusalOf(err))
	}
	return nil
}

func (r *sheetReader) readSheet(xml *xmlscan.Scanner) {
	r.xml = xml
	if !xml.Child() {
		xml.Fail(errors.New("the sheet has no XML"))
	}
	// The rest is checked too, since damage there may have hidden a merged cell.
	for xml.Child() {
		if xml.Name() == "sheetData" {
			r.readRows()
		} else {
			xml.Skip()
		}
	}
}

func (r *sheetReader) readRows() {
	for r.xml.Child() {
		switch r.xml.Name() {
		case "row":
			r.readRow()
			if r.xml.Err() == nil {
				r.visitRow()
			}
		case "worksheet", "sheetData":
			r.xml.Fail(errors.New("a sheet is inside another"))
		default:
			r.xml.Skip()
		}
	}
}

func (r *sheetReader) visitRow() {
	if r.visitErr = r.source.Err(); r.visitErr == nil {
		r.visitErr = r.visit(r.row)
	}
	r.xml.Fail(r.visitErr)
}

func (r *sheetReader) readRow() {
	line := r.row.Line + 1
	if number := r.xml.Attribute("r"); number != "" {
		line, _ = strconv.Atoi(number)
	}
	if line <= r.row.Line || line > maxSheetRows {
		r.xml.Fail(fmt.Errorf("the row after line %d has a bad number", r.row.Line))
	}
	r.row.Reset(line)
	column, textBytes := -1, 0
	for textBytes <= formats.MaxLineBytes && r.xml.Child() {
		if r.xml.Name() != "c" {
			r.xml.Skip()
			continue
		}
		column = r.columnAfter(column)
		if c := r.readCell(column); c.Text != "" && r.xml.Err() == nil {
			r.row.Set(column, c)
			textBytes += len(c.Text)
		}
	}
	r.filler.fill(&r.row)
	for _, merge := range r.row.Merges {
		if merge.Top < line {
			textBytes += len(r.row.Cells[merge.Left].Text)
		}
	}
	if textBytes > formats.MaxLineBytes {
		r.xml.Fail(xmlscan.ErrTooLong)
	}
}

// columnAfter returns the column of the cell that has just been entered, which need not have an address.
func (r *sheetReader) columnAfter(previous int) int {
	address := r.xml.Attribute("r")
	if address == "" {
		return previous + 1
	}
	_, column, ok := parseAddress(address)
	if !ok || column <= previous {
		r.xml.Fail(fmt.Errorf("line %d has a cell with a bad address", r.row.Line))
	}
	return column
}

// parseAddress takes one such as AB12. Its line counts from 1, and its column from 0.
func parseAddress(address string) (line, column int, ok bool) {
	digits := strings.TrimPrefix(address, "$")
	for ; digits != "" && column <= maxSheetColumns; digits = digits[1:] {
		letter := digits[0] &^ ('a' - 'A')
		if letter < 'A' || letter > 'Z' {
			break
		}
		column = 26*column + int(letter-'A') + 1
	}
	line, err := strconv.Atoi(strings.TrimPrefix(digits, "$"))
	return line, column - 1, err == nil && 1 <= line && line <= maxSheetRows && 1 <= column && column <= maxSheetColumns
}
