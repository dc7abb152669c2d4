package cobie

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
)

// sheet is one that is read.
type sheet struct {
	xlsx.Sheet
	sheetKind
	header *assetmodel.Header
	rows   grid.Rows
	// These are columns, or -1.
	name, list, typeName int
	// properties has an entry for each column of the header.
	properties []property
}

func findHeader(book *xlsx.Workbook, s xlsx.Sheet) (*assetmodel.Header, error) {
	return assetmodel.FindHeader(book.Rows(s), func(h *assetmodel.Header) bool { return h.Column("Name") >= 0 })
}

// readHeader finds the sheet's columns. A sheet with nothing on it needs none.
func (s *sheet) readHeader(book *xlsx.Workbook, warnings *formats.Warnings) error {
	h, err := findHeader(book, s.Sheet)
	if err != nil {
		return err
	}
	if h == nil {
		s.rows = func(func(grid.Row) error) error { return nil }
		return book.Rows(s.Sheet)(func(r grid.Row) error {
			if r.IsBlank() {
				return nil
			}
			return formats.Invalidf("sheet %.40q, line %d: the header lacks the column Name, which each sheet of COBie has", s.Name, r.Line)
		})
	}
	s.header, s.rows = h, h.Below(book.Rows(s.Sheet))
	s.name, s.list, s.typeName = h.Column("Name"), h.Column(s.listColumns...), -1
	if s.entityType == component {
		s.typeName = h.Column("TypeName")
	}
	if s.list < 0 && s.listedType != "" {
		warnings.Addf("sheet %.40q has no column %s, so its rows are linked to no %s", s.Name, s.listColumns[0], s.listedType)
	}
	s.properties = propertiesOf(h.Names)
	return nil
}

// place names a cell in a message.
func (s *sheet) place(r grid.Row, column int) string {
	place := fmt.Sprintf("sheet %.40q, line %d, column %d", s.Name, r.Line, column+1)
	if column < len(s.header.Names) && s.header.Names[column] != "" {
		place += fmt.Sprintf(" (%.60s)", s.header.Names[column])
	}
	return place
}

// isFilled is false of n/a, which the standard puts in every cell that has no value.
func isFilled(c grid.Cell) bool { return c.Text != "" && !isNotApplicable(c.Text) }

func isNotApplicable(text string) bool { return strings.EqualFold(text, "n/a") }

// nameOf returns a row's Name, or else what is wrong with it. A row with nothing in it has neither.
func (s *sheet) nameOf(r grid.Row) (name, fault string) {
	c := r.Cell(s.name)
	switch {
	case c.Kind == grid.Bad:
		return "", c.Text
	case !isFilled(c) && slices.ContainsFunc(r.Cells, isFilled):
		return "", "is empty"
	case !isFilled(c):
		return "", ""
	}
	if fault = values.MangledID(c); fault != "" {
		return "", fault
	}
	return assetmodel.CellText(c), ""
}

// assetTypeOf returns "" if a row has no TypeName, or one of which nothing is left.
func (s *sheet) assetTypeOf(r grid.Row, model *assetmodel.Model) string {
	c := r.Cell(s.typeName)
	if !isFilled(c) || c.Kind == grid.Bad {
		return ""
	}
	name := assetmodel.CellText(c)
	return model.Types.Fold(r.Line, name, name)
}
