package suggest

import (
	"slices"

	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// approach is one way to read a register. If it fails, the next asks less of the table.
type approach struct {
	containers, links, typeColumn bool
	// lookUp leaves it to the tenant to have the parents that the table lacks.
	lookUp bool
	// makeMissing expects IDs that no row has, though the sample shows none.
	makeMissing bool
}

var approaches = []approach{
	{containers: true, links: true, typeColumn: true, lookUp: true},
	{containers: true, links: true, typeColumn: true},
	{containers: true, links: true, makeMissing: true},
	{containers: true, typeColumn: true},
	{typeColumn: true},
	{},
}

// planRegister reads each row as an entity that has an ID.
func planRegister(columns []*column, id candidate, sheet string, a approach) plan {
	p := plan{Mapping: relations.Mapping{ID: id.name}, key: []*column{id.column}}
	rest := except(columns, id.column)
	for _, r := range id.references {
		rest = except(rest, r.column)
	}
	typeColumn, assetTypeColumn := chooseTypeColumns(rest)
	rest = except(rest, typeColumn, assetTypeColumn)
	places := findContainers(filter(rest, func(c *column) bool { return !c.describesPlace(id.column) }))
	rest = except(rest, places.columns()...)
	if typeColumn == nil && assetTypeColumn == nil {
		typeColumn = typeColumnByRepeats(rest)
	}
	parent := chooseParent(id.references, places.columns() != nil)
	dangles := parent >= 0 && id.references[parent].dangles
	// A parent that has no row needs a type, and only a fixed one is sure to be right for the others too.
	if typeColumn != nil && (!a.typeColumn || dangles && a.containers && !a.lookUp) {
		typeColumn, assetTypeColumn = nil, typeColumn
	}
	if a == (approach{}) {
		assetTypeColumn = nil
	}
	p.setTypes(typeColumn, assetTypeColumn, guessType(id, sheet))

	if a.containers {
		if parent >= 0 {
			p.setParent(id.references[parent], a)
		} else if places.columns() == nil {
			p.setOutsideParent(rest)
		}
		p.setContainers(places)
	}
	if a.lookUp && p.Parent != nil {
		p.lookUpParent(first(columns, func(c *column) bool { return c.name == p.Parent.Column }), dangles)
	}
	if a.links {
		for i, r := range id.references {
			if i != parent {
				p.addLink(r, a)
			}
		}
		if e := namedEnds(rest); e != nil && e.relationType != relations.Contains && !p.links(e.source) && !p.links(e.target) {
			p.Links = append(p.Links, e.asLinks()...)
		}
	}
	p.addKinds(filter(except(rest, typeColumn, assetTypeColumn), func(c *column) bool { return !p.links(c) }))
	return p
}

// typeOf returns "" if every ID in the column can be looked for.
func (p *plan) typeOf(r reference, a approach) string {
	if r.dangles || a.makeMissing {
		return p.EntityType
	}
	return ""
}

func (p *plan) setParent(r reference, a approach) {
	p.Parent = &relations.EntityColumn{Column: r.name, EntityType: p.typeOf(r, a)}
	p.free = append(p.free, r.column)
}

func (p *plan) addLink(r reference, a approach) {
	if r.dangles && p.EntityType == "" || r.loops && r.isCalledParent() {
		return
	}
	p.Links = append(p.Links, relations.LinkColumn{Column: r.name, RelationType: r.relation(), EntityType: p.typeOf(r, a)})
	p.free = append(p.free, r.column)
}

// links reports whether a column has the parent or a link.
func (p *plan) links(c *column) bool {
	return p.Parent != nil && p.Parent.Column == c.name || slices.ContainsFunc(p.Links, func(l relations.LinkColumn) bool { return l.Column == c.name })
}

// lookUpParent leaves the parents' types to the tenant, where the table does not say what they are.
// A column of floors says that, and a number may be anything's ID by chance.
func (p *plan) lookUpParent(c *column, dangles bool) {
	if dangles || p.Parent.EntityType != "" && (c.isCalledParent() || c.place.depth == anyDepth && c.mostly(hasLetter)) {
		p.Parent.EntityType, p.looksUp = "", true
	}
}

// describesPlace is true of "Room Name" in a table whose ID is "Room Number".
func (c *column) describesPlace(id *column) bool {
	own := id.words.last(meansPlace | meansMaybePlace)
	return own.meaning != 0 && c.place.text == own.text && !c.isCalledParent()
}

func (p *plan) setTypes(typeColumn, assetTypeColumn *column, fixed string) {
	if typeColumn == nil {
		p.EntityType = fixed
	} else {
		p.TypeColumn, p.key = typeColumn.name, append(p.key, typeColumn)
	}
	if assetTypeColumn != nil {
		p.AssetTypeColumn = assetTypeColumn.name
	}
}

// setOutsideParent looks for a column of containers that are neither rows nor places, such as the device of each point.
func (p *plan) setOutsideParent(columns []*column) {
	c := first(columns, func(c *column) bool {
		isThing := c.meaning&^(meansID|meansName|meansNumber) == meansThing && c.repeats() && c.isMostlyFilled() && !c.mostly(isKindOfThing)
		return c.holdsLabels && (c.isCalledParent() || isThing && c.nounType() != p.EntityType)
	})
	if c == nil {
		return
	}
	entityType := c.placeType()
	if c.meaning.has(meansThing) {
		entityType = c.nounType()
	}
	stated := first(columns, func(c *column) bool { return c.meaning.has(meansParent) && c.meaning.has(meansType) })
	if stated != nil && len(stated.values) == 1 && makesType(stated.values[0]) {
		entityType = typename.Fold(stated.values[0])
	}
	p.Parent = &relations.EntityColumn{Column: c.name, EntityType: entityType}
}
