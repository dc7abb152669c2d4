package values

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/relations"
)

// Reader makes the properties of rows, for one reading of a table.
type Reader struct {
	survey   *Survey
	problems *formats.Problems
	warnings *formats.Warnings
	schemas  *tenantSchemas
	// allowed has what the schemas of the row at hand allow in each column, or is nil if they say nothing.
	allowed []schema.Allowed
	// told has what has been said of each column.
	told []message

	line    int
	refused bool
	buffer  []byte
}

// message is something that is said of a column only once, or a set of those.
type message uint16

const (
	toldOfGuess message = 1 << iota
	toldOfCutDigits
	toldOfMark
	toldOfOrder
	toldOfPlaceholder
	toldOfUnit
	toldOfShortYear
	toldOfSwappedCells
	// These two make one warning, once both have happened.
	reliedOnProof
	proofIsText
)

// NewReader starts a reading, whose problems and warnings go to the report. The survey must be finished.
func (s *Survey) NewReader(ctx context.Context, tenant model.Reader, report *formats.Report) (*Reader, error) {
	r := &Reader{survey: s, problems: &report.Problems, warnings: &report.Warnings, told: make([]message, len(s.columns))}
	if !slices.ContainsFunc(s.columns, func(c *column) bool { return c.Kind == "" }) {
		return r, nil
	}
	names := make([]string, len(s.columns))
	for i, c := range s.columns {
		names[i] = c.Name
	}
	var err error
	r.schemas, err = findSchemas(ctx, tenant, names, *s.layout.Memory)
	return r, err
}

// WithSchemas returns the same rows. While one is visited, [Reader.Properties] follows the schemas that hold for it.
// recordOf returns a row's entity, and any asset type that the row gives it. It is called ahead of the visit, and must report nothing.
func (r *Reader) WithSchemas(ctx context.Context, rows grid.Rows, recordOf func(grid.Row) relations.Record) grid.Rows {
	if r.schemas == nil {
		return rows
	}
	return func(visit func(grid.Row) error) error {
		var records []relations.Record
		return eachBatch(rows, func(batch []grid.Row) error {
			records = records[:0]
			for _, row := range batch {
				records = append(records, recordOf(row))
			}
			if err := r.schemas.addAssetTypes(ctx, records); err != nil {
				return err
			}
			for i, row := range batch {
				var err error
				if r.allowed, err = r.schemas.allowedFor(ctx, plan.SchemaName(records[i])); err != nil {
					return err
				}
				if err := visit(row); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// Properties returns nil if no cell has a value, and false if the row has a problem. That has been reported,
// for this row or, if it is the whole column's, for an earlier one.
func (r *Reader) Properties(row grid.Row) (properties json.RawMessage, ok bool) {
	r.line, r.refused, r.buffer = row.Line, false, r.buffer[:0]
	for i, c := range r.survey.columns {
		filled := row.Cell(c.Index)
		if filled.Text == "" {
			continue
		}
		current := cell{Cell: filled, column: c, reader: r, position: i}
		if v := current.value(); v.of != 0 {
			r.buffer = v.appendTo(append(append(r.buffer, ','), c.key...))
		}
	}
	if r.refused || len(r.buffer) == 0 {
		return nil, !r.refused
	}
	r.buffer[0] = '{'
	r.buffer = append(r.buffer, '}')
	return bytes.Clone(r.buffer), true
}

// value is what a cell is read as. The zero value is none.
type value struct {
	of schema.Types
	// text is JSON, unless the value is a string.
	text string
}

func stringValue(text string) value { return value{schema.String, text} }

func numberValue(text string) value { return value{schema.Number, text} }

func booleanValue(b bool) value { return value{schema.Boolean, strconv.FormatBool(b)} }

func (v value) appendTo(object []byte) []byte {
	if v.of == schema.String {
		return appendString(object, v.text)
	}
	return append(object, v.text...)
}

func appendString(to []byte, text string) []byte {
	to, _ = jsontext.AppendQuote(to, text) // Only broken UTF-8 fails, which is a bad cell.
	return to
}
