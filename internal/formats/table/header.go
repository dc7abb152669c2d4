package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// header says what each column of a table holds.
type header struct {
	line int
	// cells are the names as written, up to the last that is filled.
	cells  []grid.Cell
	merges []grid.Merge
	roles
	properties []values.Column
	// nameColumn is one that is left out, since the rows are places and have their names from their levels. It may be -1.
	nameColumn int

	// fields are those of the table's known shape, if it is read by one.
	fields  []field
	columns fieldColumns
	// mapping is the one that the table is read with, if any, and kinds has what that says of each column.
	mapping *relations.Mapping
	kinds   map[int]relations.ColumnKind
	// notices are warnings that hold only if this turns out to be the table's header.
	notices []string
	// exported is set for a register that an export has written.
	exported *exportedRegister
}

// place names a cell as an error does.
func (h *header) place(line, column int) string {
	place := fmt.Sprintf("line %d, column %d", line, column+1)
	if column < len(h.cells) && h.cells[column].Text != "" && h.cells[column].Kind != grid.Bad {
		const shown = 60
		place += " (" + formats.OneLine(h.cells[column].Text, shown) + ")"
	}
	return place
}

// nameProperties makes a property of each named column that has no role, and is not skipped.
func (h *header) nameProperties(r grid.Row) error {
	if r.TooWide {
		return formats.TooLargef("line %d has more than the limit of %d columns", h.line, grid.MaxColumns)
	}
	h.findExportedColumns(r)
	seen, roleColumns := map[string]int{}, h.roleColumns()
	h.nameColumn = -1
	for column, c := range r.Cells {
		if c.Text == "" {
			continue
		}
		h.cells = r.Cells[:column+1]
		if c.Kind == grid.Bad {
			return formats.Invalidf("%s: %s", h.place(h.line, column), c.Text)
		}
		name := h.propertyName(c)
		first, repeated := seen[name]
		f, isField := parseField(c.Text)
		switch {
		case slices.Contains(roleColumns, column) || h.kinds[column] == relations.ColumnSkip:
			continue
		case h.exported != nil && column == h.exported.recordColumn:
			continue
		case isField && slices.ContainsFunc(h.fields, func(own field) bool { return h.columns[own] == h.columns[f] }):
			first, repeated = h.columns[f], true
		case name == nameProperty && h.rowsArePlaces():
			seen[name], h.nameColumn = column, column
		default:
			seen[name] = column
			h.properties = append(h.properties, values.Column{Index: column, Name: name, Kind: h.kinds[column]})
		}
		if repeated {
			return formats.Invalidf("%s: repeats column %d: rename or remove one", h.place(h.line, column), first+1)
		}
	}
	h.cells, h.merges = slices.Clone(h.cells), slices.Clone(r.Merges)
	return nil
}

// listColumns words a header for a message.
func listColumns(row grid.Row) string {
	const shown = 60
	var names []string
	for _, c := range row.Cells {
		if c.Text != "" && c.Kind != grid.Bad {
			names = append(names, fmt.Sprintf("%.60q", c.Text))
		}
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
