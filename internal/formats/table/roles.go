package table

import (
	"slices"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// roles says what the columns that are not properties stand for. A known shape and a mapping both come to this,
// so their rows are read by the same code.
type roles struct {
	// relation is set if each row is one. Nothing else is then.
	relation *relationColumns
	// entity is nil if the rows are the places themselves.
	entity    *entityColumn
	assetType *typeSource
	places    *placeColumns
	// links include the parent.
	links []linkColumn
}

// entityColumn is a column of IDs. If it has no types, each is looked up.
type entityColumn struct {
	id    int
	types *typeSource
	// option is the one that names the column, for messages.
	option string
}

// linkColumn has entities to which the row's own has a relation, where it has any.
type linkColumn struct {
	entityColumn
	// form is how the relation reads from the row's entity.
	form relations.Form
}

type relationColumns struct {
	source, target entityColumn
	types          *typeSource
}

var containedBy = relations.Form{Type: relations.Contains, Direction: relations.Up}

// rolesOfShape returns those of an edge list or a register that has all of some fields.
func rolesOfShape(fields []field, columns fieldColumns, rule typeRule) roles {
	entity := func(typeField, idField field) entityColumn {
		return entityColumn{id: columns[idField], types: typesInColumn(columns[typeField], rule, parseEntityType)}
	}
	if fields[0] == sourceType {
		return roles{relation: &relationColumns{
			source: entity(sourceType, sourceID),
			target: entity(targetType, targetID),
			types:  typesInColumn(columns[relationType], rule, parseRelationType),
		}}
	}
	r := roles{entity: new(entity(entityType, entityID))}
	if slices.Contains(fields, parentID) {
		r.links = []linkColumn{{entityColumn: entity(parentType, parentID), form: containedBy}}
	}
	return r
}

func (r *roles) isEdgeList() bool { return r.relation != nil }

func (r *roles) rowsArePlaces() bool { return r.relation == nil && r.entity == nil }

// requiredColumns returns those that must name an entity in every row.
func (r *roles) requiredColumns() []entityColumn {
	switch {
	case r.relation != nil:
		return []entityColumn{r.relation.source, r.relation.target}
	case r.entity != nil:
		return []entityColumn{*r.entity}
	}
	return nil
}

func (r *roles) entityColumns() []entityColumn {
	columns := r.requiredColumns()
	for _, link := range r.links {
		columns = append(columns, link.entityColumn)
	}
	return columns
}

// idColumns returns those whose cells are IDs or parts of them, in order.
func (r *roles) idColumns() (columns []int) {
	for _, c := range r.entityColumns() {
		columns = append(columns, c.id)
	}
	if r.places != nil {
		columns = append(columns, r.places.columns...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// typeColumns returns the types that are not fixed.
func (r *roles) typeColumns() []*typeSource {
	sources := []*typeSource{r.assetType}
	if r.relation != nil {
		sources = append(sources, r.relation.types)
	}
	for _, c := range r.entityColumns() {
		sources = append(sources, c.types)
	}
	return slices.DeleteFunc(sources, func(s *typeSource) bool { return s == nil || s.fixed != "" })
}

// roleColumns returns all that have a role, and so are no properties.
func (r *roles) roleColumns() []int {
	columns := r.idColumns()
	for _, s := range r.typeColumns() {
		columns = append(columns, s.column)
	}
	return columns
}

// idIn returns a cell as an ID, which is always text.
func idIn(c grid.Cell) string {
	if c.Shown != "" {
		return c.Shown
	}
	return values.Unmark(c.Text, values.RunsAsFormula)
}

// entityIn returns what a row has in the column, without checking it. The type is empty if the row has no valid one.
func (c entityColumn) entityIn(row grid.Row) relations.Entity {
	entity := relations.Entity{ID: idIn(row.Cell(c.id))}
	if c.types != nil {
		entity.Type, _ = c.types.in(row) // The reading of the row reports it.
	}
	return entity
}
