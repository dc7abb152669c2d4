package exec

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// expandStage takes one relation from each row.
type expandStage struct {
	*run
	step *planner.Expand
	out  output
	from []value.Node
}

// legSlots returns the variables that a leg binds: its far end, and then its relationship.
func legSlots(leg *planner.Leg) []syntax.Slot {
	slots := make([]syntax.Slot, 0, 2)
	if !leg.ToIsBound {
		slots = append(slots, leg.To.Slot)
	}
	if leg.Relationship != nil {
		slots = append(slots, leg.Relationship.Slot)
	}
	return slots
}

func (s *expandStage) push(in *batch) error {
	rows, err := legRows(&s.step.Leg, in)
	if err != nil || len(rows) == 0 || len(s.step.Chain.Forms) == 0 {
		return err
	}
	s.from = nodesAt(s.from, in, s.step.From, rows)
	made := in.extend(s.out.push, legSlots(&s.step.Leg)...)
	if s.step.ToIsBound {
		err = s.between(in, rows, made)
	} else {
		err = s.outward(rows, made)
	}
	if err != nil {
		return err
	}
	return made.flush()
}

func (s *expandStage) outward(rows []int32, made *builder) error {
	onlyEnds := s.step.Relationship == nil && len(s.step.Avoid) == 0
	return s.graph.Expand(s.ctx, s.from, s.step.Chain.Forms, func(edges []graph.Edge) (err error) {
		for i := 0; i < len(edges) && err == nil; i++ {
			e := &edges[i]
			if row := int(rows[e.From]); onlyEnds {
				err = made.add(row, value.OfNode(e.To))
			} else {
				err = s.take(made, row, e.To, reach.Relationship(s.from[e.From], *e))
			}
		}
		return err
	})
}

// between finds the relations between each row's two nodes. It expands a node once, however many rows have it.
func (s *expandStage) between(in *batch, rows []int32, made *builder) error {
	type pair struct{ from, to value.Node }
	// found has a list of relationships for each pair. The lists are linked by places that count from 1.
	type link struct {
		relationship value.Relationship
		next         int
	}
	var found []link
	to := in.column(s.step.To.Slot)
	first := make(map[pair]int, len(rows))
	for i, row := range rows {
		first[pair{s.from[i], to[row].Node()}] = 0
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(s.from)))
	err := s.graph.Expand(s.ctx, distinct, s.step.Chain.Forms, func(edges []graph.Edge) error {
		for _, e := range edges {
			ends := pair{distinct[e.From], e.To}
			if next, isWanted := first[ends]; isWanted {
				found = append(found, link{reach.Relationship(ends.from, e), next})
				first[ends] = len(found)
			}
		}
		return nil
	})
	for i, row := range rows {
		ends := pair{s.from[i], to[row].Node()}
		for at := first[ends]; at != 0 && err == nil; at = found[at-1].next {
			err = s.take(made, int(row), ends.to, found[at-1].relationship)
		}
	}
	return err
}

// take continues a row with a relationship, unless the row has it already.
func (s *expandStage) take(made *builder, row int, to value.Node, relationship value.Relationship) error {
	if avoid, err := s.mustAvoid(&s.step.Leg, made.from, row, relationship); avoid || err != nil {
		return err
	}
	both := [...]value.Value{value.OfNode(to), value.OfRelationship(relationship)}
	values := both[:]
	if s.step.ToIsBound {
		values = values[1:]
	}
	return made.add(row, values[:len(made.slots)]...)
}
