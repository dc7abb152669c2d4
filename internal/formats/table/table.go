// Package table turns the rows of a table into changes, and changes into rows.
package table

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// table is an edge list or a register, as text or in a workbook.
type table struct {
	*header
	rows grid.Rows
	// delimiter is 0 for a sheet.
	delimiter byte
	survey    *values.Survey
}

// dataRows leaves out the header, what is above it, blank rows, and the header again where files were joined.
func (t *table) dataRows(visit func(grid.Row) error) error {
	return grid.IgnoreStop(t.rows(func(r grid.Row) error {
		if r.Line <= t.line || r.IsBlank() || len(r.Cells) >= len(t.cells) && slices.Equal(r.Cells[:len(t.cells)], t.cells) {
			return nil
		}
		return visit(r)
	}))
}

// Traits implements [formats.File].
func (t *table) Traits() formats.Traits { return formats.Traits{} }

// Read implements [formats.File].
func (t *table) Read(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	cells, err := t.survey.NewReader(ctx, tenant, report)
	if err != nil {
		return err
	}
	reader := rowReader{table: t, values: cells, problems: &report.Problems}
	rows := grid.Rows(t.dataRows)
	if !t.isEdgeList() {
		rows = cells.WithSchemas(ctx, rows, func(r grid.Row) relations.Record {
			reader.row = r
			return reader.record()
		})
	}
	return grid.IgnoreStop(rows(func(r grid.Row) error {
		for _, change := range reader.changes(r) {
			if err := visit(r.Line, change); err != nil {
				return err
			}
		}
		if report.Problems.Full() {
			return grid.ErrStop
		}
		return nil
	}))
}

// surveyColumns reads the table to learn what its columns hold.
func (t *table) surveyColumns(decimal values.Notation, warnings *formats.Warnings) error {
	layout := values.Layout{Properties: t.properties, Delimiter: t.delimiter, Decimal: decimal, Place: t.place}
	for _, f := range t.fields {
		if f.isID() {
			layout.IDs = append(layout.IDs, t.columns[f])
		}
	}
	t.survey = values.NewSurvey(layout)
	err := t.dataRows(func(r grid.Row) error {
		t.survey.Add(r)
		return nil
	})
	t.survey.Finish(warnings)
	return err
}

// rowReader turns rows into changes or problems.
type rowReader struct {
	*table
	values   *values.Reader
	problems *formats.Problems

	row     grid.Row
	refused bool
	made    []relations.Change
}

// changes returns nothing for a bad row. The slice is reused.
func (r *rowReader) changes(current grid.Row) []relations.Change {
	r.row, r.refused, r.made = current, false, r.made[:0]
	r.checkCells()
	if r.refused {
		return nil
	}
	properties, ok := r.values.Properties(current)
	if !ok {
		return nil
	}
	if r.isEdgeList() {
		link := relations.NewLink(r.entity(sourceType, sourceID), r.value(relationType), r.entity(targetType, targetID))
		link.Properties = properties
		r.made = append(r.made, link)
	} else {
		if properties == nil {
			properties = json.RawMessage(object.Empty)
		}
		entity := r.entity(entityType, entityID)
		r.made = append(r.made, relations.NewMerge(entity, properties))
		if parent := r.entity(parentType, parentID); parent != (relations.Entity{}) {
			r.made = append(r.made, relations.NewLink(parent, relations.Contains, entity))
		}
	}
	for i, change := range r.made {
		var err error
		if r.made[i], err = change.Normalize(); err != nil {
			r.explain(err)
			return nil
		}
	}
	return r.made
}

// checkCells refuses what cannot be read at all, and a row whose cells may be in the wrong columns.
func (r *rowReader) checkCells() {
	if r.row.TooWide {
		r.problems.Add(r.row.Line, relations.ErrTooLarge, fmt.Sprintf("has more than the limit of %d columns", grid.MaxColumns))
		r.refused = true
		return
	}
	for column, c := range r.row.Cells {
		switch {
		case c.Kind == grid.Bad:
			r.refuse(column, c.Text)
		case c.Text == "":
		case column >= len(r.cells) && r.delimiter != 0:
			r.refuse(column, fmt.Sprintf("is beyond the header's last column: name the column, or put quotes round a cell that has a %q", r.delimiter))
			return
		case column >= len(r.cells) || r.cells[column].Text == "":
			r.refuse(column, "is filled, but its column has no name in the header")
		}
	}
	if !r.refused && r.delimiter != 0 && len(r.row.Cells) < len(r.cells) {
		r.refuse(len(r.row.Cells), fmt.Sprintf("is missing: the row has only %d of the header's %d cells", len(r.row.Cells), len(r.cells)))
	}
	for _, f := range r.fields {
		if !f.isID() {
			continue
		}
		if reason := values.MangledID(r.row.Cell(r.columns[f])); reason != "" {
			r.refuse(r.columns[f], reason)
		}
	}
}

func (r *rowReader) refuse(column int, reason string) {
	r.refused = true
	r.problems.AddPlaced(r.row.Line, relations.ErrInvalid, r.place(r.row.Line, column)+": "+reason)
}

// record says whose properties the row has.
func (r *rowReader) record() relations.Record {
	return relations.Record{Entity: r.entity(entityType, entityID)}
}

func (r *rowReader) entity(typeField, idField field) relations.Entity {
	return relations.Entity{Type: r.value(typeField), ID: r.value(idField)}
}

func (r *rowReader) value(f field) string {
	c := r.row.Cell(r.columns[f])
	switch {
	case c.Shown != "":
		return c.Shown
	case f.isID():
		return values.Unmark(c.Text, values.RunsAsFormula)
	}
	return formats.TrimSpace(c.Text)
}

// explain reports each cell that is invalid by itself, or else the row.
func (r *rowReader) explain(rowErr error) {
	for _, f := range r.fields {
		if slices.Contains(parentFields, f) && r.entity(parentType, parentID) == (relations.Entity{}) {
			continue
		}
		err := checkValue(f, r.value(f))
		if err == nil {
			continue
		}
		_, reason, _ := strings.Cut(err.Error(), " ") // It starts with a field's name.
		if slices.Contains(parentFields, f) && r.value(f) == "" {
			reason += ": a parent needs both its type and its ID"
		}
		r.refuse(r.columns[f], reason)
	}
	if !r.refused {
		r.problems.Add(r.row.Line, relations.ErrInvalid, rowErr.Error())
	}
}

func checkValue(f field, value string) (err error) {
	const valid = "X"
	switch {
	case f == relationType:
		_, err = relations.ParseForm(value)
	case f.isID():
		_, err = relations.Entity{Type: valid, ID: value}.Normalize()
	default:
		_, err = relations.Entity{Type: value, ID: valid}.Normalize()
	}
	return err
}
