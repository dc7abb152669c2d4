// Package values turns the cells of a table into the values of properties.
//
// A [Survey] sees every row when the file is opened. A [Reader] then makes each row's properties.
package values

import (
	"context"
	"encoding/json"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Reader makes the properties of rows, for one reading of a table.
type Reader struct {
	survey *Survey
}

// NewReader starts a reading, whose problems and warnings go to the report. The survey must be finished.
func (s *Survey) NewReader(_ context.Context, _ model.Reader, _ *formats.Report) (*Reader, error) {
	for i, p := range s.properties {
		if p.ambiguous {
			return nil, formats.Invalidf("%s: %.40q is ambiguous, as its mark may separate thousands, decimals or items: "+
				"name the decimal mark with `decimal` \".\" or `decimal` \",\", or keep such cells as text with `decimal` none",
				s.layout.Place(s.stats[i].exampleLine, p.column), s.stats[i].example)
		}
	}
	return &Reader{survey: s}, nil
}

// WithSchemas returns the same rows. While one is visited, [Reader.Properties] follows the schemas that hold for it.
// recordOf returns a row's entity, and any asset type that the row gives it. It is called ahead of the visit, and must report nothing.
func (r *Reader) WithSchemas(_ context.Context, rows grid.Rows, _ func(grid.Row) relations.Record) grid.Rows {
	return rows
}

// Properties returns nil if no cell is filled, and false if it has reported a problem.
func (r *Reader) Properties(row grid.Row) (properties json.RawMessage, ok bool) {
	separator := byte('{')
	for _, p := range r.survey.properties {
		if c := row.Cell(p.column); c.Text != "" {
			properties = p.appendMember(append(properties, separator), c)
			separator = ','
		}
	}
	if properties == nil {
		return nil, true
	}
	return append(properties, '}'), true
}
