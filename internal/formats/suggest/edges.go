package suggest

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// connectsTo is the type of a relation of which no more is known.
const connectsTo = "CONNECTS_TO"

// ends are the two columns of a table in which a row is a relation.
type ends struct {
	source, target *column
	relationType   string
	// sourceType and targetType are columns, or nil.
	sourceType, targetType *column
	// all has every column that is named after an end.
	all []*column
}

// namedEnds finds a pair such as "From" and "To". It returns nil if there is none.
func namedEnds(columns []*column) *ends {
	startsWith := func(some meaning) func(*column) bool {
		return func(c *column) bool { return len(c.words) > 0 && c.words[0].meaning.has(some) }
	}
	isSide := func(letter string) func(*column) bool {
		return func(c *column) bool {
			name := c.words.without(0) + " "
			return strings.HasPrefix(name, "side "+letter+" ") || strings.HasPrefix(name, letter+" side ") || strings.HasPrefix(name, letter+" end ")
		}
	}
	for _, pair := range []struct {
		isSource, isTarget func(*column) bool
		relationType       string
	}{
		{startsWith(meansParent), startsWith(meansChild), relations.Contains},
		{startsWith(meansSource), startsWith(meansTarget), connectsTo},
		{isSide("a"), isSide("b"), connectsTo},
	} {
		sources, targets := filter(columns, pair.isSource), filter(columns, pair.isTarget)
		isType := func(c *column) bool { return c.meaning.has(meansType) }
		e := &ends{
			source: first(sources, (*column).mayBeEnd), target: first(targets, (*column).mayBeEnd), relationType: pair.relationType,
			sourceType: first(sources, isType), targetType: first(targets, isType), all: slices.Concat(sources, targets),
		}
		if e.source != nil && e.target != nil {
			e.relationType = cmp.Or(relationOfName[e.target.words[0].text], e.relationType)
			return e
		}
	}
	return nil
}

func (c *column) mayBeEnd() bool {
	return c.isFull() && !c.isDescriptive() && !c.meaning.has(meansType) && c.holdsLabels && !c.mostly(isFraction)
}

// endsByCells finds two columns that share their values. It returns nil if there are none.
func endsByCells(columns []*column) *ends {
	columns = filter(columns, func(c *column) bool { return c.mayBeEnd() && c.mostly(hasLetter) })
	columns = columns[:min(len(columns), maxNestingColumns)]
	for i, source := range columns {
		for _, target := range columns[i+1:] {
			if source.sharesValuesWith(target) && !source.copies(target) {
				return &ends{source: source, target: target, relationType: cmp.Or(target.namedRelation(), connectsTo)}
			}
		}
	}
	return nil
}

func (c *column) sharesValuesWith(other *column) bool {
	var values idList
	for _, value := range other.values {
		values.add(value)
	}
	return values.countIn([]*column{c})[0] > 0
}

// entityTypes returns one type for both ends if some ID is at both.
func (e *ends) entityTypes() (sourceType, targetType string) {
	sourceType, targetType = e.source.nounType(), e.target.nounType()
	if sourceType != targetType && e.source.sharesValuesWith(e.target) {
		return anyThing, anyThing
	}
	return sourceType, targetType
}

// asLinks is for a table whose rows are entities that join two others, as cables do.
func (e *ends) asLinks() []relations.LinkColumn {
	sourceType, targetType := e.entityTypes()
	return []relations.LinkColumn{
		{Column: e.source.name, RelationType: e.source.relation(), EntityType: sourceType},
		{Column: e.target.name, RelationType: e.target.relation(), EntityType: targetType},
	}
}

// plan returns false if a type differs from row to row, which only the header of an edge list can say.
func (e *ends) plan(columns []*column) (plan, bool) {
	p := plan{key: []*column{e.source, e.target}}
	relationColumn := first(columns, func(c *column) bool {
		return c.meaning.has(meansRelation) && !c.meaning.has(meansID) && !c.isDescriptive()
	})
	sourceType, targetType := e.entityTypes()
	p.RelationType = e.relationType
	// The type beside "side_a_device" is that of its port, so a type column counts only where the end's name has no noun.
	for _, fixed := range []struct {
		column, end *column
		value       *string
	}{{relationColumn, nil, &p.RelationType}, {e.sourceType, e.source, &sourceType}, {e.targetType, e.target, &targetType}} {
		if fixed.column == nil || fixed.end != nil && fixed.end.nounType() != anyThing {
			continue
		}
		if len(fixed.column.values) > 1 || !makesType(fixed.column.values[0]) {
			return p, false
		}
		*fixed.value = typename.Fold(fixed.column.values[0])
		p.setKind(fixed.column, relations.ColumnSkip)
	}
	p.Source = &relations.EntityColumn{Column: e.source.name, EntityType: sourceType}
	p.Target = &relations.EntityColumn{Column: e.target.name, EntityType: targetType}
	p.addKinds(except(columns, e.source, e.target))
	return p, true
}

// withoutDisagreements skips the properties in which rows of one relation differ, as two cables between two devices do.
func (p plan) withoutDisagreements(columns []*column) plan {
	pairs := partitionBy(p.key...)
	p.Columns = maps.Clone(p.Columns)
	for _, c := range except(columns, p.key...) {
		if partitionBy(append(slices.Clone(p.key), c)...).count() > pairs.count() {
			p.setKind(c, relations.ColumnSkip)
			p.free = append(p.free, c)
		}
	}
	return p
}

// nounType returns the type that a name such as "From device" has in it.
func (c *column) nounType() string {
	return cmp.Or(c.words.last(meansThing|meansPlace).entityType(), anyThing)
}
