package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// maxTitleRows limits the filled rows above a header.
const maxTitleRows = 100

// field is a column that means something to an import. Any other holds a property.
type field int

const (
	sourceType field = iota
	sourceID
	relationType
	targetType
	targetID
	entityType
	entityID
	parentType
	parentID
	// These two stand in for entityType and entityID.
	shortType
	shortID
	fieldCount
)

var (
	fieldNames = [fieldCount]string{
		"sourceType", "sourceId", "relationType", "targetType", "targetId",
		"entityType", "entityId", "parentType", "parentId", "type", "id",
	}
	edgeFields   = []field{sourceType, sourceID, relationType, targetType, targetID}
	entityFields = []field{entityType, entityID}
	parentFields = []field{parentType, parentID}
)

func (f field) String() string { return fieldNames[f] }

// parseField takes a name in any letter case, with any spaces, underscores, hyphens or dots.
func parseField(name string) (field, bool) {
	name = strings.Map(func(r rune) rune {
		if formats.IsSpace(r) || r == '_' || r == '-' || r == '.' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
	at := slices.IndexFunc(fieldNames[:], func(known string) bool { return strings.EqualFold(known, name) })
	return field(at), at >= 0
}

// ambiguousInHeader is true of a property's name that would be taken for a formula, an edge list's own column or no name.
func ambiguousInHeader(name string) bool {
	f, isField := parseField(name)
	return isField && f <= targetID || name == "" || values.RunsAsFormula(name)
}

// fieldColumns has the first column of each field, or -1.
type fieldColumns [fieldCount]int

func findFields(r grid.Row) (columns fieldColumns) {
	for f := range columns {
		columns[f] = -1
	}
	for column, c := range r.Cells {
		if f, ok := parseField(c.Text); ok && columns[f] < 0 {
			columns[f] = column
		}
	}
	return columns
}

func (c *fieldColumns) missing(fields []field) (names []string) {
	for _, f := range fields {
		if c[f] < 0 {
			names = append(names, f.String())
		}
	}
	return names
}

// shape returns the fields of the shape that the columns come nearest to.
func (c *fieldColumns) shape() []field {
	edges := len(edgeFields) - len(c.missing(edgeFields))
	// An edge list that lacks a column may well have a type and an id, but is no register.
	if edges == len(edgeFields) || edges > 2 && c.missing(entityFields) != nil {
		return edgeFields
	}
	if c[entityType] < 0 {
		c[entityType] = c[shortType]
	}
	if c[entityID] < 0 {
		c[entityID] = c[shortID]
	}
	switch {
	case c[parentType] >= 0 || c[parentID] >= 0:
		return slices.Concat(entityFields, parentFields)
	case c.missing(entityFields) != nil && edges > 0:
		return edgeFields
	}
	return entityFields
}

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

// find returns nil if there is no header, and both a header and an error for one that cannot be used.
func (s *mappingSearch) find(rows grid.Rows) (found *header, _ error) {
	titles := 0
	err := rows(func(r grid.Row) (err error) {
		if r.IsBlank() || r.GroupsColumns() {
			return nil
		}
		if found, err = s.try(r); found != nil {
			return cmp.Or(err, grid.ErrStop)
		}
		titles++
		if titles > maxTitleRows {
			return grid.ErrStop
		}
		return nil
	})
	return found, grid.IgnoreStop(err)
}
