package table

import (
	"encoding/json"
	"fmt"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// stateRelation makes the change of a row that is a relation.
func (r *rowReader) stateRelation(properties json.RawMessage) {
	source := r.readRequired(r.relation.source)
	relationType := r.readType(r.relation.types)
	link := relations.NewLink(source, relationType, r.readRequired(r.relation.target))
	link.Properties = properties
	r.made = append(r.made, link)
}

// readRequired reads an entity that the row cannot do without, so that a placeholder can only be its ID.
func (r *rowReader) readRequired(c entityColumn) relations.Entity {
	if formats.IsPlaceholder(r.row.Cell(c.id).Text) {
		r.warnPlaceholderIsName(c.id)
	}
	return r.readEntity(c)
}

// stateEntity makes the changes of a row that is an entity or a place.
func (r *rowReader) stateEntity(properties json.RawMessage) {
	var entity relations.Entity
	switch {
	case r.rowsArePlaces():
	case r.fields != nil: // A register's row is how an entity with such an ID is made on purpose.
		entity = r.readEntity(*r.entity)
	default:
		entity = r.readRequired(*r.entity)
	}
	assetType := r.readAssetType()
	var places []level
	if r.places != nil {
		places = r.readPlaces()
	}
	switch {
	case r.refused:
	case r.rowsArePlaces():
		entity = r.stateRowAsPlace(places, assetType, properties)
	default:
		r.statePlaces(places)
		if r.statesRecord(entity, assetType, properties) {
			r.merge(entity, assetType, properties)
		}
		if len(places) > 0 {
			r.link(entity, containedBy, places[len(places)-1].Entity)
		}
	}
	for _, c := range r.links {
		if !r.namesNothing(c.entityColumn) {
			r.link(entity, c.form, r.readEntity(c.entityColumn))
		}
	}
}

func (r *rowReader) merge(entity relations.Entity, assetType string, properties json.RawMessage) {
	if properties == nil {
		properties = json.RawMessage(object.Empty)
	}
	change := relations.NewMerge(entity, properties)
	change.AssetType = assetType
	r.made = append(r.made, change)
}

func (r *rowReader) link(from relations.Entity, form relations.Form, to relations.Entity) {
	if form.Direction == relations.Up {
		from, to = to, from
	}
	r.made = append(r.made, relations.NewLink(from, form.Type, to))
}

// namesNothing reports whether the row has no entity in a column that may be left empty. A type alone names none,
// since it is often filled down. A placeholder names none either, unless an entity has it for its ID.
func (r *rowReader) namesNothing(c entityColumn) bool {
	text := r.row.Cell(c.id).Text
	if text == "" || !c.mayNameNone(r.row) {
		return text == ""
	}
	entity := c.entityIn(r.row)
	inFile, inTenant := r.lookup.whereIs(c, entity)
	// A word such as NA or TBD is a name if the row gives it a real type.
	isName := !formats.IsPlaceholder(text) && entity.Type != "" && !mayBePlaceholder(entity.Type) && !c.repeatsType(r.row)
	switch {
	case inFile, inTenant && r.exported != nil:
		return false
	case inTenant || isName:
		r.warnPlaceholderIsName(c.id)
		return false
	}
	r.warnOfPlaceholder(c.id, text)
	return true
}

func (r *rowReader) warnPlaceholderIsName(column int) {
	r.warnings.Countf("a cell that may mean none was read as an ID or a type", "%s: %q", cellPlace{r.header, r.row.Line, column}, r.row.Cell(column).Text)
}

// readEntity refuses the row unless it names one entity in the column.
func (r *rowReader) readEntity(c entityColumn) relations.Entity {
	entity := relations.Entity{ID: idIn(r.row.Cell(c.id))}
	if c.types != nil {
		entity.Type = r.readType(c.types)
	}
	if err := checkID(entity.ID); err != nil {
		r.refuse(c.id, err.Error())
	} else if c.types == nil {
		entity.Type = r.typeOf(c, entity.ID)
	}
	return entity
}

// typeOf returns that of the one entity that has an ID.
func (r *rowReader) typeOf(c entityColumn, id string) string {
	switch m := r.lookup.untyped[id]; m.count() {
	case 0:
		r.refuse(c.id, fmt.Sprintf("%.80q is no ID in the file or the tenant: correct it, or give `%s` a type, to make what is new", id, c.option))
	case 1:
		return m.first.Value()
	default:
		r.refuse(c.id, fmt.Sprintf("%.80q is an ID of two types, %s and %s: give `%s` a type", id, m.first.Value(), m.second.Value(), c.option))
	}
	return ""
}

func (r *rowReader) readType(s *typeSource) string {
	name, err := s.in(r.row)
	switch {
	case err == nil && s.fixed == "" && r.exported == nil && formats.IsPlaceholder(s.textIn(r.row)):
		r.warnPlaceholderIsName(s.column)
	case err == nil:
	case len(r.links) > 0 && s == r.links[0].types && s.textIn(r.row) == "":
		r.refuse(s.column, err.Error()+": a parent needs both its type and its ID")
	default:
		r.refuse(s.column, err.Error())
	}
	return name
}

// readAssetType returns "" if the row has none.
func (r *rowReader) readAssetType() string {
	if r.assetType == nil {
		return ""
	}
	if r.lacksAssetType(r.row) {
		r.warnOfPlaceholder(r.assetType.column, r.assetType.textIn(r.row))
		return ""
	}
	return r.readType(r.assetType)
}

// lacksAssetType is true of a placeholder, unless an export could have written it: an asset type may be called NONE.
func (h *header) lacksAssetType(row grid.Row) bool {
	text := h.assetType.textIn(row)
	if h.exported == nil || !formats.IsPlaceholder(text) {
		return formats.IsPlaceholder(text)
	}
	name, err := parseEntityType(text)
	return err != nil || name != text
}

// recordIn says whose properties a row has, without checking it.
func (h *header) recordIn(row grid.Row) (record relations.Record) {
	if h.entity != nil {
		record.Entity = h.entity.entityIn(row)
	} else if levels := h.places.levelsIn(row, nil); innermost(levels) >= 0 {
		record.Entity = levels[innermost(levels)].Entity
	}
	if h.assetType != nil && !h.lacksAssetType(row) {
		record.AssetType, _ = h.assetType.in(row) // The reading of the row reports it.
	}
	return record
}
