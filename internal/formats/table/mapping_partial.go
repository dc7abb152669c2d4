package table

import (
	"slices"

	"github.com/armp/armp/relations"
)

// addShape puts the roles of the row's known shape before those of a partial mapping, and reports whether it has one.
func (r *resolution) addShape(m *relations.Mapping) bool {
	columns := findFields(r.row)
	// A mapping that names parentId, or another column in its stead, takes over the shape's parent.
	own := slices.IndexFunc(r.links, func(link linkColumn) bool { return link.id >= 0 && link.id == columns[parentID] })
	if columns[parentID] < 0 && m.Parent != nil {
		own = 0
	}
	if own >= 0 && r.links[own].types == nil && columns[parentType] >= 0 {
		r.links[own].types = typesInColumn(columns[parentType], foldInvalid, parseEntityType)
	}
	if own >= 0 || r.skips(m, columns[parentID]) || columns[parentID] < 0 && r.skips(m, columns[parentType]) {
		columns[parentType], columns[parentID] = -1, -1
	}
	fields := columns.shape()
	if columns.missing(fields) != nil {
		return false
	}
	shape := rolesOfShape(fields, columns, foldInvalid)
	if shape.isEdgeList() && (r.assetType != nil || m.Parent != nil || len(m.Links) > 0) {
		r.lacking = append(r.lacking, "for `id`, without which the rows of an edge list can have no `parent`, `links` or `assetTypeColumn`")
	}
	r.fields, r.columns = fields, columns
	r.relation, r.entity, r.links = shape.relation, shape.entity, append(shape.links, r.links...)
	return true
}

func (r *resolution) skips(m *relations.Mapping, column int) bool {
	for name, kind := range m.Columns {
		if kind == relations.ColumnSkip && slices.Contains(r.names.find(name), column) {
			return true
		}
	}
	return false
}
