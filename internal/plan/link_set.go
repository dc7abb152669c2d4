package plan

import (
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// linkSet is the links whose state is known. Each change takes constant time, since a
// batch may touch one entity thousands of times while it holds the tenant's lock.
type linkSet struct {
	known map[relations.Link]linkState
	// ends lists where the present links of one type lead from a step, in any order.
	ends map[walk.Span][]relations.Entity
	// types has every type for which a step has a list.
	types map[walk.Step][]string
}

type linkState struct {
	present bool
	// places is where a present link is in its two lists, by direction.
	places [2]int
}

func newLinkSet() linkSet {
	return linkSet{
		known: map[relations.Link]linkState{},
		ends:  map[walk.Span][]relations.Entity{},
		types: map[walk.Step][]string{},
	}
}

func (s linkSet) has(link relations.Link) bool { return s.known[link].present }

// learn notes a link's stored state, unless the set knows better already.
func (s linkSet) learn(link relations.Link, present bool) {
	if _, ok := s.known[link]; !ok {
		s.set(link, present)
	}
}

func (s linkSet) set(link relations.Link, present bool) {
	state := s.known[link]
	if state.present != present {
		spans := [...]walk.Span{relations.Down: targets(link.Source, link.Type), relations.Up: sources(link.Target, link.Type)}
		ends := [...]relations.Entity{relations.Down: link.Target, relations.Up: link.Source}
		for direction, span := range spans {
			if present {
				state.places[direction] = s.list(span, ends[direction])
			} else {
				s.unlist(span, state.places[direction])
			}
		}
	}
	state.present = present
	s.known[link] = state
}

func (s linkSet) list(span walk.Span, end relations.Entity) (place int) {
	ends, ok := s.ends[span]
	if !ok {
		s.types[span.Step] = append(s.types[span.Step], span.Type)
	}
	s.ends[span] = append(ends, end)
	return len(ends)
}

// unlist fills the gap with the list's last link.
func (s linkSet) unlist(span walk.Span, place int) {
	ends := s.ends[span]
	last := ends[len(ends)-1]
	ends[place], s.ends[span] = last, ends[:len(ends)-1]

	moved := span.Link(walk.Neighbor{Type: span.Type, Entity: last})
	state := s.known[moved]
	state.places[span.Direction] = place
	s.known[moved] = state
}

// linksOf returns the present links at both ends of an entity.
func (s linkSet) linksOf(entity relations.Entity) (links []relations.Link) {
	for _, span := range bothWays(entity) {
		for _, span.Type = range s.types[span.Step] {
			for _, end := range s.ends[span] {
				links = append(links, span.Link(walk.Neighbor{Type: span.Type, Entity: end}))
			}
		}
	}
	return links
}
