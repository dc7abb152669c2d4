package suggest

import (
	"slices"

	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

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
		case isBare || !hasLetter(typename.Fold(name)):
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
		if len(p.key) == 1 {
			return p, false // That is an ID like any other.
		}
		p.setLevels(p.key)
	}
	p.addKinds(except(columns, p.key...))
	return p, partitionBy(p.key...).isUnique()
}
