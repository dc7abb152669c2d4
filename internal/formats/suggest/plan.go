package suggest

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/relations"
)

// plan is a mapping, and what must hold of the whole table for it to work.
type plan struct {
	relations.Mapping
	// key tells the rows apart. Two that agree in it may differ only in the other rows that they refer to.
	// If they differed in their places, they would more likely be two things with one name.
	key, references []*column
	// acyclic is nil, or two columns whose rows must make no loop.
	acyclic []*column
	// looksUp is set if it takes for granted that the tenant has the parents that the table lacks.
	looksUp bool
}

// parts says what a plan may have besides its ID. One that fails is tried again with less.
type parts struct{ containers, typeColumn, links, lookUp bool }

var richestFirst = []parts{
	{containers: true, typeColumn: true, links: true, lookUp: true},
	{containers: true, typeColumn: true, links: true},
	{containers: true, typeColumn: true},
	{containers: true},
	{typeColumn: true},
	{},
}

// containers are the columns that name places which have no rows of their own. At most one field is set.
type containers struct {
	path   *path
	levels []*column
}

func findContainers(columns []*column) containers {
	levels, p := findLevels(columns), findPath(columns)
	if p != nil && len(except(levels, p.column)) < 2 {
		return containers{path: p}
	}
	return containers{levels: levels}
}

func (c containers) columns() []*column {
	if c.path != nil {
		return []*column{c.path.column}
	}
	return c.levels
}

// planRegister reads each row as an entity that has an ID.
func planRegister(columns []*column, id candidate, sheet string, allowed parts) plan {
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
	// A parent that has no row needs a type, and only a fixed one is sure to be right for the others too.
	if typeColumn != nil && parent >= 0 && id.references[parent].dangles && allowed.containers && !allowed.lookUp && id.isUnique() {
		typeColumn, assetTypeColumn = nil, typeColumn
	}
	if !allowed.typeColumn {
		typeColumn, assetTypeColumn = nil, nil
	}
	p.setTypes(typeColumn, assetTypeColumn, guessType(id, sheet))

	if allowed.containers {
		if parent >= 0 {
			r := id.references[parent]
			p.Parent = &relations.EntityColumn{Column: r.name, EntityType: p.typeOf(r)}
			p.references, p.acyclic = append(p.references, r.column), []*column{id.column, r.column}
		} else if places.columns() == nil {
			p.setOutsideParent(rest)
		}
		p.setContainers(places)
	}
	if allowed.lookUp && p.Parent != nil {
		p.lookUpParent(first(columns, func(c *column) bool { return c.name == p.Parent.Column }), parent >= 0 && id.references[parent].dangles)
	}
	for i, r := range id.references {
		if allowed.links && i != parent && !(r.loops && r.isCalledParent()) && (!r.dangles || p.EntityType != "") {
			p.Links = append(p.Links, relations.LinkColumn{Column: r.name, RelationType: r.relation(), EntityType: p.typeOf(r)})
			p.references = append(p.references, r.column)
		}
	}
	if e := namedEnds(rest); e != nil && allowed.links {
		p.Links = append(p.Links, e.asLinks()...)
	}
	p.addKinds(filter(except(rest, typeColumn), func(c *column) bool { return !p.links(c) }))
	return p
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

// typeOf returns "" if every ID in the column can be looked for.
func (p *plan) typeOf(r reference) string {
	if r.dangles {
		return p.EntityType
	}
	return ""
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
		entityType = formats.FoldType(stated.values[0])
	}
	p.Parent = &relations.EntityColumn{Column: c.name, EntityType: entityType}
}

func (p *plan) setContainers(places containers) {
	levels := places.levels
	switch {
	case places.path != nil:
		p.setPath(places.path)
	case len(levels) > 1:
		p.setLevels(levels)
	case len(levels) == 1 && p.Parent == nil:
		p.Parent = &relations.EntityColumn{Column: levels[0].name, EntityType: levels[0].placeType()}
	case len(levels) == 1:
		p.Links = append(p.Links, relations.LinkColumn{Column: levels[0].name, RelationType: relations.IsContainedBy, EntityType: levels[0].placeType()})
	}
}

// setLevels gives a type to a level whose name makes none, as one in another script does, or says nothing, as "Name" does.
func (p *plan) setLevels(levels []*column) {
	for _, c := range levels {
		name := c.name
		isBare := c.words.without(meansName|meansID|meansNumber|meansSerial) == ""
		switch {
		case isBare && c.meaning.has(meansID|meansSerial):
			name += ":" + anyThing
		case isBare || !hasLetter(formats.FoldType(name)):
			name += ":" + c.placeType()
		}
		p.Levels = append(p.Levels, name)
	}
}

func (p *plan) setPath(path *path) {
	p.Path = &relations.PathColumn{Column: path.name, EntityTypes: path.levelTypes()}
	if path.separator != defaultSeparator {
		p.PathSeparator = path.separator
	}
}

// planPlaces reads each row as the innermost place that it names. It returns false unless that tells the rows apart.
func planPlaces(columns []*column, places containers) (p plan, ok bool) {
	p.key = places.columns()
	if p.key == nil {
		return p, false
	}
	if places.path != nil {
		p.setPath(places.path)
	} else {
		// Names that are unique only within their place, as those of rooms are, make one more level.
		if innermost := p.key[len(p.key)-1]; !partitionBy(p.key...).isUnique() {
			last := first(except(columns, p.key...), func(c *column) bool {
				fit := c.fitnessAsID()
				return (fit >= calledName || fit > lastResort && areNeighbors(c, innermost)) && c.isFull() && !c.mostly(isKindOfThing) &&
					partitionBy(append(slices.Clone(p.key), c)...).isUnique()
			})
			if last != nil {
				p.key = append(slices.Clone(p.key), last)
			}
		}
		p.setLevels(p.key)
	}
	p.addKinds(except(columns, p.key...))
	return p, partitionBy(p.key...).isUnique()
}

// addKinds says how to read those properties that would otherwise be misread.
func (p *plan) addKinds(properties []*column) {
	for _, c := range properties {
		switch {
		case p.Columns[c.name] != "":
		case c.always(func(value string) bool { return strings.EqualFold(value, "true") || strings.EqualFold(value, "false") }):
			p.setKind(c, relations.ColumnBoolean)
		case c.meaning.has(meansCode) && !c.meaning.has(meansQuantity) && c.mostly(isNumber) && !slices.ContainsFunc(c.values, isRounded):
			p.setKind(c, relations.ColumnText)
		}
	}
}

func (p *plan) setKind(c *column, kind relations.ColumnKind) {
	if p.Columns == nil {
		p.Columns = map[string]relations.ColumnKind{}
	}
	p.Columns[c.name] = kind
}
