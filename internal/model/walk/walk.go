// Package walk is how a source of the graph, in Postgres or in memory, is asked for a level at a time.
package walk

import "github.com/armp/armp/relations"

// Step is a place in a walk: an entity, and the direction in which to leave it.
type Step struct {
	Entity    relations.Entity
	Direction relations.Direction
}

// Link returns the link that leads from the step to one of its neighbors.
func (s Step) Link(to Neighbor) relations.Link {
	if s.Direction == relations.Up {
		return relations.Link{Source: to.Entity, Type: to.Type, Target: s.Entity}
	}
	return relations.Link{Source: s.Entity, Type: to.Type, Target: to.Entity}
}

// Span selects relations that leave a [Step]. They are ordered by active type, and
// then by the entity at the other end.
type Span struct {
	Step
	// Type, if set, keeps the relations of that active type.
	Type string
	// After, if set, keeps those that come after that neighbor.
	After *Neighbor
}

// Start returns the place after which the span's first relation sorts.
func (s *Span) Start() Neighbor {
	if s.After != nil && s.After.Type >= s.Type {
		return *s.After
	}
	return Neighbor{Type: s.Type}
}

// Neighbor is an entity that one relation in a [Span] leads to.
type Neighbor struct {
	// Span is the index of that span among those that were asked about.
	Span int
	// Type is the relation's active name.
	Type   string
	Entity relations.Entity
	// Leaf is set if no relation leads on from Entity in the span's direction.
	Leaf bool
	// Sole may be set if no other relation leads to Entity in that direction. It saves a walk from remembering it.
	Sole bool
}
