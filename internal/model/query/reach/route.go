package reach

import (
	"math/bits"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// Route is an automaton over relations. A walk is in state i when segment i comes next, and has arrived when none does.
// Unlike a [Chain], it may take a relation more than once.
type Route struct {
	// Segments has at most 63.
	Segments []Segment
	// Depth is the most relations that a walk takes.
	Depth int
	// MustLeave keeps a walk from arriving at a start unless relations lead there.
	MustLeave bool
}

// Segment is one relation in any of some forms, or any number of them.
type Segment struct {
	Forms   []relations.Form
	Repeats bool
}

// states is a set of a route's states, a bit each.
type states = uint64

// entering returns a state, with those that skipping segments leads to.
func (r *Route) entering(state int) states {
	set := states(1) << state
	for ; state < len(r.Segments) && r.Segments[state].Repeats; state++ {
		set |= 2 << state
	}
	return set
}

// after returns the states that a relation of a segment leads to.
func (r *Route) after(segment int) states {
	if r.Segments[segment].Repeats {
		return r.entering(segment)
	}
	return r.entering(segment + 1)
}

func (r *Route) end() states { return 1 << len(r.Segments) }

// spread is the state of a breadth-first walk.
type spread struct {
	// seen has the states in which each node has been entered.
	seen marks
	// level and next have the nodes that are in each state. The last list of next has those that have arrived and are yet to be visited.
	level, next [][]value.Node
	// skipsLeaves is set if a leaf has nothing to go on by, and trustsSole if a node that one relation leads to is met only once.
	skipsLeaves, trustsSole bool

	// part is the nodes that are being left. Their edges lead to the states in after, and end is the state of having arrived.
	part       []value.Node
	after, end states
	// cross is the walker's crossEdges, bound once.
	cross func([]graph.Edge) error
}

// Follow visits each node where a route leads from any of some starts, once and nearest first. Nodes that are visited together have one distance.
func (w *Walker) Follow(route Route, starts []value.Node, visit func(nodes []value.Node, distance int) error) error {
	w.spread.seen.reset()
	return w.follow(&route, starts, visit)
}

// follow is Follow, but passes over what has been seen already.
func (w *Walker) follow(route *Route, starts []value.Node, visit func([]value.Node, int) error) error {
	s := &w.spread
	s.prepare(route, len(starts))
	first := route.entering(0)
	if route.MustLeave {
		first &^= route.end()
	}
	for _, start := range starts {
		if err := s.enter(&w.account, start, first); err != nil {
			return err
		}
	}
	if err := s.deliver(0, visit); err != nil {
		return err
	}
	for distance := 1; distance <= route.Depth && s.advance(); distance++ {
		if err := w.readTo(&w.forward, distance-1); err != nil {
			return err
		}
		for state, segment := range route.Segments {
			for part := range slices.Chunk(s.level[state], w.part) {
				s.part, s.after = part, route.after(state)
				err := w.crossPart(segment.Forms)
				if err == nil {
					err = s.deliver(distance, visit)
				}
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *spread) prepare(route *Route, starts int) {
	if count := len(route.Segments) + 1; len(s.next) != count {
		s.level, s.next = make([][]value.Node, count), make([][]value.Node, count)
	}
	for state := range s.next {
		s.next[state] = s.next[state][:0]
	}
	s.end = route.end()
	s.skipsLeaves = len(route.Segments) == 1 && IsOneWay(route.Segments[0].Forms)
	// A leaf could still be met twice, if it were also one of the starts.
	s.trustsSole = s.skipsLeaves && (route.MustLeave || starts == 1 && s.seen.used == 0)
}

// advance makes the next level the present one, and reports whether it has any nodes.
func (s *spread) advance() (more bool) {
	for state := range len(s.next) - 1 {
		s.level[state], s.next[state] = s.next[state], s.level[state][:0]
		more = more || len(s.level[state]) > 0
	}
	return more
}

// crossPart enters the nodes that are next to a part of a level. It takes the edges as they come, so that a hub's need no memory.
func (w *Walker) crossPart(forms []relations.Form) error {
	if err := w.pause(); err != nil {
		return err
	}
	if err := w.account.meter.Tick(len(w.spread.part)); err != nil || len(forms) == 0 {
		return err
	}
	return w.graph.Expand(w.ctx, w.spread.part, forms, w.spread.cross)
}

func (w *Walker) crossEdges(edges []graph.Edge) error {
	w.sincePause += len(edges)
	if err := w.account.meter.Tick(len(edges)); err != nil {
		return err
	}
	edges, err := w.allowed(w.spread.part, edges)
	if err != nil {
		return err
	}
	return w.spread.enterAll(&w.account, edges)
}

// enterAll enters the nodes that some edges lead to.
func (s *spread) enterAll(a *account, edges []graph.Edge) error {
	arrived := &s.next[len(s.next)-1]
	if err := reserve(a, arrived, len(edges)); err != nil {
		return err
	}
	for i := range edges {
		e, entered := &edges[i], s.after
		if e.Leaf && s.skipsLeaves {
			// Most of a hierarchy is such leaves, which need not be remembered.
			if e.Sole && s.trustsSole {
				*arrived = append(*arrived, e.To)
				continue
			}
			entered = s.end
		}
		if err := s.enter(a, e.To, entered); err != nil {
			return err
		}
	}
	return nil
}

// enter puts a node in those of some states that it has not been in.
func (s *spread) enter(a *account, node value.Node, entered states) error {
	seen, err := s.seen.at(a, node)
	if err != nil {
		return err
	}
	entered &^= *seen
	*seen |= entered
	for ; entered != 0 && err == nil; entered &= entered - 1 {
		err = push(a, &s.next[bits.TrailingZeros64(entered)], node)
	}
	return err
}

// deliver visits the nodes that have arrived since it last did.
func (s *spread) deliver(distance int, visit func([]value.Node, int) error) error {
	last := len(s.next) - 1
	arrived := s.next[last]
	if len(arrived) == 0 {
		return nil
	}
	s.next[last] = arrived[:0]
	return visit(arrived, distance)
}
