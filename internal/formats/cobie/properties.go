package cobie

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/jsonstream"
)

// The standard says which columns are measures and which are codes, so neither depends on how a program has written its cells.
var (
	measures = []string{"elevation", "height", "usableheight", "grossarea", "netarea", "area", "length"}
	codes    = []string{"roomtag", "serialnumber", "tagnumber", "barcode", "assetidentifier", "extidentifier", "externalidentifier"}
)

// property is what a column holds.
type property struct {
	// name is empty if the column has none, or has that of an earlier one.
	name              string
	isMeasure, isCode bool
}

func propertiesOf(header []string) []property {
	properties := make([]property, len(header))
	for column, name := range header {
		if key := assetmodel.NameKey(name); slices.Index(header, name) == column {
			properties[column] = property{name: name, isMeasure: slices.Contains(measures, key), isCode: slices.Contains(codes, key)}
		}
	}
	return properties
}

// recordWriter makes the record of each row.
type recordWriter struct {
	*assetmodel.Writer
	model      *assetmodel.Model
	properties assetmodel.Properties
}

func (w *recordWriter) write(s *sheet, r grid.Row) error {
	name, _ := s.nameOf(r)
	node, found := w.model.Find(s.entityType, name)
	if !found {
		return nil
	}
	const unnamed = "cells in a column with no name of its own are left out"
	warnings, assetType := &w.Report.Warnings, s.assetTypeOf(r, w.model)
	if r.TooWide {
		warnings.Countf(unnamed, "%s", s.place(r, grid.MaxColumns))
	}
	for _, column := range r.Pictures {
		warnings.Countf(grid.PictureWarning, "%s", s.place(r, column))
	}
	w.properties.Reset()
	for column, c := range r.Cells {
		switch {
		case c.Kind == grid.Bad:
			warnings.Countf("cells that cannot be read are left out", "%s: %s", s.place(r, column), c.Text)
		case !isFilled(c) || column == s.name || column == s.list || column == s.typeName && assetType != "":
		case column >= len(s.properties) || s.properties[column].name == "":
			warnings.Countf(unnamed, "%s", s.place(r, column))
		default:
			if column == s.typeName {
				warnings.Countf("names of types that have no Latin letter or digit stay properties", "%s: %.200q", s.place(r, column), c.Text)
			}
			w.add(s.properties[column], c)
		}
	}
	return w.Record(r.Line, node, assetType, &w.properties)
}

// add keeps the kind that a cell has in the workbook, unless its column is a measure or a code.
func (w *recordWriter) add(p property, c grid.Cell) {
	switch {
	case p.isMeasure && jsonstream.Value(c.Text).IsNumber() && json.Valid([]byte(c.Text)):
		w.properties.Add(p.name, []byte(c.Text))
	case c.Kind == grid.Boolean:
		w.properties.Add(p.name, []byte(strings.ToLower(c.Text)))
	case c.Kind == grid.Number && !p.isCode && !c.MarkedText && c.Shown == "":
		w.properties.Add(p.name, []byte(c.Text))
	default:
		w.properties.AddString(p.name, assetmodel.CellText(c))
	}
}
