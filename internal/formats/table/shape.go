package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
)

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

// headerOfShape returns nil unless the row is the header of an edge list or a register.
func headerOfShape(row grid.Row) (*header, error) {
	columns := findFields(row)
	fields := columns.shape()
	if columns.missing(fields) != nil {
		return nil, nil
	}
	h := &header{line: row.Line, fields: fields, columns: columns, roles: rolesOfShape(fields, columns, foldNever)}
	return h, h.nameProperties(row)
}
