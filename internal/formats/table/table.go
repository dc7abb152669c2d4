// Package table turns the rows of a table into changes, and changes into rows.
package table

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// table is an edge list, a register or what a mapping describes, as text or in a workbook.
type table struct {
	*header
	rows grid.Rows
	// delimiter is 0 for a sheet.
	delimiter byte
	sheet     string
	survey    *values.Survey
	lookup    *lookup
}

// dataRows leaves out the header, what is above it, blank rows, and the header again where files were joined.
func (t *table) dataRows(visit func(grid.Row) error) error {
	return grid.IgnoreStop(t.rows(func(r grid.Row) error {
		if r.Line <= t.line || r.IsBlank() || len(r.Cells) >= len(t.cells) && slices.EqualFunc(r.Cells[:len(t.cells)], t.cells, sameText) {
			return nil
		}
		return visit(r)
	}))
}

func sameText(a, b grid.Cell) bool { return a.Text == b.Text }

// Traits implements [formats.File].
func (t *table) Traits() formats.Traits {
	return formats.Traits{Exported: t.exported != nil, Mapping: t.mapping, Unstated: t.unstated()}
}

// unstated tells a sync what to leave. Only an export is known to have left out relations and properties that the dataset still means.
func (h *header) unstated() formats.Unstated {
	if h.isEdgeList() {
		return formats.Unstated{Records: true}
	}
	unstated := formats.Unstated{AssetTypes: h.assetType == nil, RelationProperties: true}
	if h.exported != nil {
		unstated.RelationTypesBut = []string{relations.Contains}
		for _, link := range h.links {
			unstated.RelationTypesBut = append(unstated.RelationTypesBut, link.form.Type)
		}
		unstated.Property = func(name string, value []byte) bool { return !registerHolds(name, value) }
	}
	return unstated
}

// Read implements [formats.File].
func (t *table) Read(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	report.Problems.Sheet = t.sheet
	if err := t.lookup.searchTenant(ctx, tenant); err != nil {
		return err
	}
	return t.readRows(ctx, tenant, report, visit)
}

// readRows follows the search of the tenant for IDs.
func (t *table) readRows(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	cells, err := t.survey.NewReader(ctx, tenant, report)
	if err != nil {
		return err
	}
	reader := rowReader{table: t, values: cells, problems: &report.Problems, warnings: &report.Warnings, ids: t.idColumns()}
	rows := grid.Rows(t.dataRows)
	if !t.isEdgeList() {
		rows = cells.WithSchemas(ctx, rows, t.recordIn)
	}
	if t.rowsArePlaces() {
		rows = keepingAlive(ctx, tenant, rows)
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

// surveyRows reads the table to learn what its columns hold, and which of the entities that it refers to are in it.
func (t *table) surveyRows(request formats.Request, decimal values.Notation) error {
	t.survey = values.NewSurvey(values.Layout{
		Properties: t.properties, IDs: t.idColumns(), Delimiter: t.delimiter, Decimal: decimal, SelfTyped: t.exported != nil,
		Memory: request.Memory, Place: t.place,
	})
	t.lookup = newLookup(&t.roles, request.Memory)
	typeColumns, unlinked := t.typeColumns(), t.watchUnlinked()
	if t.exported != nil {
		t.rows = withPlainIDs(t.rows, t.idColumns())
	}
	err := t.dataRows(func(r grid.Row) error {
		if unlinked != nil {
			unlinked.Add(r)
		}
		t.survey.Add(r)
		for _, types := range typeColumns {
			if err := types.learn(r, t.header, request); err != nil {
				return err
			}
		}
		return cmp.Or(t.noteEdit(r, request.Memory), t.lookup.collect(r))
	})
	if err != nil {
		return err
	}
	t.survey.Finish(request.Warnings)
	if unlinked != nil {
		unlinked.Warn(request.Warnings)
	}
	return t.lookup.searchFile(t.dataRows)
}

// rowReader turns rows into changes or problems.
type rowReader struct {
	*table
	values   *values.Reader
	problems *formats.Problems
	warnings *formats.Warnings
	ids      []int
	stated   statedPlaces

	row     grid.Row
	refused bool
	made    []relations.Change
	levels  []level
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
		r.stateRelation(properties)
	} else {
		r.stateEntity(properties)
	}
	if r.refused {
		return nil
	}
	for i := range r.made {
		if err := normalize(&r.made[i]); err != nil {
			r.problems.Add(r.row.Line, relations.ErrInvalid, err.Error())
			return nil
		}
	}
	if len(r.made) == 0 && r.exported != nil { // It has neither a record nor a container.
		r.made = append(r.made, formats.Mention(r.entity.entityIn(current)))
	}
	return r.made
}

// normalize does what is left of [relations.Change.Normalize] once the names have been checked cell by cell.
// Doing all of it again took a quarter of a reading's time, and most of its memory.
func normalize(change *relations.Change) (err error) {
	if link := change.Link(); change.Op == relations.OpLink && link.Source == link.Target {
		return fmt.Errorf("%s cannot be related to itself", link.Source)
	}
	if change.Properties == nil {
		return nil
	}
	if change.Properties, err = object.Normalize(change.Properties); err != nil {
		return fmt.Errorf("properties %w", err)
	}
	return nil
}

// checkCells refuses what cannot be read at all, and a row whose cells may be in the wrong columns.
func (r *rowReader) checkCells() {
	if r.row.TooWide {
		r.problems.Add(r.row.Line, relations.ErrTooLarge, fmt.Sprintf("has more than the limit of %d columns", grid.MaxColumns))
		r.refused = true
		return
	}
	r.checkMerges()
	r.warnOfPictures()
	for column, c := range r.row.Cells {
		switch {
		case c.Kind == grid.Bad && !r.ignores(column):
			r.refuse(column, c.Text)
		case c.Text == "":
		case column >= len(r.cells) && r.delimiter != 0:
			r.refuse(column, fmt.Sprintf("is beyond the header's last column: name the column, or put quotes round a cell that has a %q", r.delimiter))
			return
		case column >= len(r.cells) || r.cells[column].Text == "":
			r.refuse(column, "is filled, but its column has no name in the header"+mergeNote(grid.Row{Merges: r.merges}, column))
		}
	}
	if !r.refused && r.delimiter != 0 && len(r.row.Cells) < len(r.cells) {
		r.refuse(len(r.row.Cells), fmt.Sprintf("is missing: the row has only %d of the header's %d cells", len(r.row.Cells), len(r.cells)))
	}
	for _, column := range r.ids {
		if reason := values.MangledID(r.row.Cell(column)); reason != "" {
			r.refuse(column, reason)
		}
	}
}

// ignores reports whether a column's cells may be anything, such as a formula's error. In text, a bad cell may have swallowed others.
func (r *rowReader) ignores(column int) bool {
	return r.delimiter == 0 && r.kinds[column] == relations.ColumnSkip && !slices.Contains(r.roleColumns(), column)
}

func (r *rowReader) refuse(column int, reason string) {
	r.refused = true
	r.problems.AddPlaced(r.row.Line, relations.ErrInvalid, r.place(r.row.Line, column)+mergeNote(r.row, column)+": "+reason)
}
