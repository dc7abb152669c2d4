package assetmodel

import (
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
)

// maxTitleRows limits the filled rows above a header.
const maxTitleRows = 100

// Header is the row that names a sheet's columns.
type Header struct {
	line int
	// Names are as written, and keys are as [NameKey] has them.
	Names, keys []string
}

// NameKey spells the name of a sheet or a column with only its letters and digits, in lower case.
func NameKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// FindHeader returns the first row that fits, or nil if none near the top does.
func FindHeader(rows grid.Rows, fits func(*Header) bool) (found *Header, _ error) {
	titles := 0
	err := rows(func(r grid.Row) error {
		if r.IsBlank() {
			return nil
		}
		h := &Header{line: r.Line}
		for _, c := range r.Cells {
			if c.Kind == grid.Bad {
				c.Text = ""
			}
			h.Names, h.keys = append(h.Names, c.Text), append(h.keys, NameKey(c.Text))
		}
		if fits(h) {
			found = h
		}
		if titles++; found != nil || titles > maxTitleRows {
			return grid.ErrStop
		}
		return nil
	})
	return found, grid.IgnoreStop(err)
}

// Column returns the first that has one of some names, in order of preference, or -1.
func (h *Header) Column(names ...string) int {
	for _, name := range names {
		if column := slices.Index(h.keys, NameKey(name)); column >= 0 {
			return column
		}
	}
	return -1
}

// Below returns the rows under the header, but for blank ones and repeats of it.
func (h *Header) Below(rows grid.Rows) grid.Rows {
	return func(visit func(grid.Row) error) error {
		return rows(func(r grid.Row) error {
			if r.Line <= h.line || r.IsBlank() || h.repeatedBy(r) {
				return nil
			}
			return visit(r)
		})
	}
}

func (h *Header) repeatedBy(r grid.Row) bool {
	for column, name := range h.Names {
		if r.Cell(column).Text != name {
			return false
		}
	}
	return true
}

// CellText returns a cell as a sheet shows it, so that an ID such as 007 keeps its zeros.
func CellText(c grid.Cell) string {
	if c.Shown != "" {
		return c.Shown
	}
	return c.Text
}

// WarnOfUnreadSheets names those of a workbook that are not among the ones that are read.
func WarnOfUnreadSheets(warnings *formats.Warnings, book *xlsx.Workbook, read ...xlsx.Sheet) {
	unread := slices.DeleteFunc(slices.Clone(book.Sheets), func(s xlsx.Sheet) bool { return slices.Contains(read, s) })
	if len(unread) > 0 {
		warnings.Addf("sheets that are not read (%d in all): %s; to import one as a table, name it with `sheet`", len(unread), xlsx.ListSheets(unread))
	}
}
