package reach

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// farSearch looks for the ends of a chain whose minimum is above 1. A shortest path may be too short for that, and a longer one need not be a trail.
type farSearch struct {
	*Walker
	scratch account
	visit   func([]value.Node) error
	found   marks

	// nodes has all that were entered, level by level, and witnesses one trail to each.
	nodes     []value.Node
	witnesses []witness
	// blocked is set if a relation could not be taken because a witness had taken it before. Another trail might have.
	blocked bool
}

// witness is the first relations of a trail, up to the chain's minimum. The rest is a shortest path, which cannot repeat itself.
type witness struct {
	last value.Relationship
	// before is the index of the witness that has the others, or none.
	before int
}

// farEnds is [Walker.Ends] for a minimum above 1. It first keeps one trail for each node and length, which finds every end unless that trail gets in its own way.
// Only then does it try each way to take the minimum of relations.
func (w *Walker) farEnds(start value.Node, visit func([]value.Node) error) error {
	s := farSearch{Walker: w, scratch: account{meter: w.account.meter}, visit: visit}
	defer s.scratch.release()
	if err := s.byWitnesses(start); err != nil || !s.blocked {
		return err
	}
	return s.byBeginnings(start)
}

func (s *farSearch) byWitnesses(start value.Node) error {
	s.nodes, s.witnesses = []value.Node{start}, []witness{{before: none}}
	var inLevel marks
	for length, done := 1, 0; done < len(s.nodes) && length <= s.chain.Max; length++ {
		if err := s.readTo(&s.forward, length-1); err != nil {
			return err
		}
		// Until the minimum, a node may be entered again at each length.
		seen := &s.found
		if length < s.chain.Min {
			seen = &inLevel
			seen.reset()
		}
		for part := range slices.Chunk(s.nodes[done:], s.part) {
			before := len(s.nodes)
			if err := s.extend(part, done, length, seen); err != nil {
				return err
			}
			if length >= s.chain.Min && len(s.nodes) > before {
				if err := s.visit(s.nodes[before:]); err != nil {
					return err
				}
			}
			done += len(part)
		}
	}
	return nil
}

// extend enters the nodes that are next to a part of a level, which starts at an offset in nodes.
func (s *farSearch) extend(part []value.Node, offset, length int, seen *marks) error {
	edges, err := s.expandPart(part, s.chain.Forms)
	if err != nil {
		return err
	}
	for _, e := range edges {
		if seen.get(e.To) != 0 {
			continue
		}
		from, taken := offset+int(e.From), Relationship(part[e.From], e)
		if !s.chain.Acyclic {
			if err := s.scratch.meter.Tick(min(length, s.chain.Min)); err != nil {
				return err
			}
			if s.hasTaken(from, taken) {
				s.blocked = true
				continue
			}
		}
		next := s.witnesses[from]
		if length <= s.chain.Min {
			next = witness{taken, from}
		}
		if _, err := seen.add(&s.scratch, e.To); err != nil {
			return err
		}
		if err := push(&s.scratch, &s.nodes, e.To); err != nil {
			return err
		}
		if err := push(&s.scratch, &s.witnesses, next); err != nil {
			return err
		}
	}
	return nil
}

func (s *farSearch) hasTaken(index int, taken value.Relationship) bool {
	for at := &s.witnesses[index]; at.before != none; at = &s.witnesses[at.before] {
		if at.last == taken {
			return true
		}
	}
	return false
}

// byBeginnings goes on breadth first from the end of each trail of the minimum length, without that trail's relations.
func (s *farSearch) byBeginnings(start value.Node) error {
	if s.inner == nil {
		s.inner = NewWalker(s.ctx, s.graph, s.account.meter, s.chain)
	}
	inner := s.inner
	inner.Avoid, inner.Test, inner.Pause = append(inner.Avoid[:0], s.Avoid...), s.Test, s.Pause

	// There is nothing more to look for once all that is near enough has been found, as it soon is in a mesh.
	missing := -s.found.used
	route := Route{Segments: []Segment{{s.chain.Forms, true}}, Depth: s.chain.Max}
	err := inner.Follow(route, []value.Node{start}, func(nodes []value.Node, _ int) error {
		missing += len(nodes)
		return nil
	})
	if err != nil || missing == 0 {
		return err
	}

	visitNew := func(nodes []value.Node, _ int) error {
		for i, node := range nodes {
			isNew, err := s.found.add(&s.scratch, node)
			if isNew {
				missing--
				err = s.visit(nodes[i : i+1])
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	if route.Depth < Unbounded {
		route.Depth -= s.chain.Min
	}
	s.trails.aim(start, value.NoNode)
	_, err = s.walkTrails(s.chain.Min, s.chain.Min, func(end value.Node, beginning []value.Relationship) error {
		inner.Avoid = append(inner.Avoid[:len(s.Avoid)], beginning...)
		if err := inner.Follow(route, []value.Node{end}, visitNew); err != nil || missing > 0 {
			return err
		}
		return errAllFound
	})
	if errors.Is(err, errAllFound) {
		return nil
	}
	return err
}

var errAllFound = errors.New("no end is left to find")
