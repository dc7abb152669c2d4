package edgefile

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// table is an edge list or a register, as text or in a workbook.
type table struct {
	*header
	rows rowWalker
	// delimiter is 0 for a sheet.
	delimiter byte
	warnings  []string
}

// dataRows leaves out the header, what is above it, blank rows, and the header again where files were joined.
func (t *table) dataRows(visit func(row) error) error {
	return ignoreStop(t.rows(func(r row) error {
		if r.line <= t.line || r.isBlank() || len(r.cells) >= len(t.cells) && slices.Equal(r.cells[:len(t.cells)], t.cells) {
			return nil
		}
		return visit(r)
	}))
}

func (t *table) read(problems *Problems, visit func(int, relations.Change) error) error {
	reader := rowReader{table: t, problems: problems}
	return t.dataRows(func(r row) error {
		for _, change := range reader.changes(r) {
			if err := visit(r.line, change); err != nil {
				return err
			}
		}
		if problems.Full() {
			return errStop
		}
		return nil
	})
}

// rowReader turns rows into changes or problems.
type rowReader struct {
	*table
	problems *Problems

	row     row
	refused bool
	made    []relations.Change
}

// changes returns nothing for a bad row. The slice is reused.
func (r *rowReader) changes(current row) []relations.Change {
	r.row, r.refused, r.made = current, false, r.made[:0]
	r.checkCells()
	if r.refused {
		return nil
	}
	properties := r.readProperties()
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
	if r.row.tooWide {
		r.problems.Add(r.row.line, relations.ErrTooLarge, fmt.Sprintf("has more than the limit of %d columns", maxColumns))
		r.refused = true
		return
	}
	for column, c := range r.row.cells {
		switch {
		case c.kind == badCell:
			r.refuse(column, c.text)
		case c.text == "":
		case column >= len(r.cells) && r.delimiter != 0:
			r.refuse(column, fmt.Sprintf("is beyond the header's last column: name the column, or put quotes round a cell that has a %q", r.delimiter))
			return
		case column >= len(r.cells) || r.cells[column].text == "":
			r.refuse(column, "is filled, but its column has no name in the header")
		}
	}
	if !r.refused && r.delimiter != 0 && len(r.row.cells) < len(r.cells) {
		r.refuse(len(r.row.cells), fmt.Sprintf("is missing: the row has only %d of the header's %d cells", len(r.row.cells), len(r.cells)))
	}
	for _, f := range r.fields {
		if !f.isID() {
			continue
		}
		if reason := mangledID(r.row.cell(r.columns[f])); reason != "" {
			r.refuse(r.columns[f], reason+": format the column as text, and enter the ID again")
		}
	}
}

// mangledID recognizes what a spreadsheet has made of an ID that was typed into it.
func mangledID(c cell) string {
	switch {
	case c.kind == dateCell:
		return "is a date or time, not the text that was typed"
	case c.kind == numberCell && (strings.Contains(c.text, "e") || len(strings.TrimLeft(strings.Split(c.text, ".")[0], "-")) > sheetDigits):
		return fmt.Sprintf("is a number of over %d digits, which a spreadsheet rounds", sheetDigits)
	}
	return ""
}

func (r *rowReader) refuse(column int, reason string) {
	r.refused = true
	r.problems.add(r.row.line, relations.ErrInvalid, r.place(r.row.line, column)+": "+reason)
}

func (r *rowReader) entity(typeField, idField field) relations.Entity {
	return relations.Entity{Type: r.value(typeField), ID: r.value(idField)}
}

func (r *rowReader) value(f field) string {
	c := r.row.cell(r.columns[f])
	switch {
	case c.shown != "":
		return c.shown
	case f.isID():
		return unmark(c.text, runsAsFormula)
	}
	return trimSpace(c.text)
}

// readProperties returns nil if no cell is filled.
func (r *rowReader) readProperties() (properties json.RawMessage) {
	separator := byte('{')
	for _, p := range r.properties {
		if c := r.row.cell(p.column); c.text != "" {
			properties = p.appendMember(append(properties, separator), c)
			separator = ','
		}
	}
	if properties == nil {
		return nil
	}
	return append(properties, '}')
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
		r.problems.Add(r.row.line, relations.ErrInvalid, rowErr.Error())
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
