package reach

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// blindSteps is how many relations a walk to a given end takes before it works out which nodes lead there. Most such walks are over by then.
const blindSteps = 256

// trails is the state of a depth-first walk.
type trails struct {
	// end is [value.NoNode] if any will do.
	start, end value.Node
	trail      []value.Relationship
	// stops has each node of the trail, and edges the edges that leave those, one node's after another's.
	stops []stop
	edges []graph.Edge
	// passes counts how often the trail has each node. Only a relation that leads to one of those can be on it already.
	passes marks
	one    [1]value.Node
	// visitLeaves, if set, takes the ends of the trails that differ only in a last relation to a leaf, which are gathered in ends.
	visitLeaves func([]value.Node) error
	ends        []value.Node

	steps int
	// toEnd has, after blindSteps, one more than the distance to the end of each node that leads there.
	toEnd marks
}

// stop is a node of a trail, with the stretch of its edges that are yet to be tried.
type stop struct {
	node              value.Node
	first, next, last int
}

// Trails visits each of a chain's trails from a start, depth first. If end is not [value.NoNode], it visits only those that end there.
func (w *Walker) Trails(start, end value.Node, visit func(end value.Node, trail []value.Relationship) error) error {
	if w.chain.Min > w.chain.Max {
		return nil
	}
	w.trails.aim(start, end)
	_, err := w.walkTrails(w.chain.Min, w.chain.Max, visit)
	return err
}

// TrailEnds visits the end of each trail from a start, as [Walker.Trails] would. Most of a hierarchy is leaves, which it visits many at a time.
func (w *Walker) TrailEnds(start value.Node, visit func([]value.Node) error) error {
	t := &w.trails
	if w.oneWay {
		t.visitLeaves = visit
		defer func() { t.visitLeaves = nil }()
	}
	return w.Trails(start, value.NoNode, func(end value.Node, _ []value.Relationship) error {
		t.ends = append(t.ends[:0], end)
		return visit(t.ends)
	})
}

func (t *trails) aim(start, end value.Node) {
	t.start, t.end, t.steps = start, end, 0
	t.toEnd.reset()
}

// walkTrails visits the trails that it was aimed at, of some lengths. It also reports whether there may be longer ones.
func (w *Walker) walkTrails(least, most int, visit func(value.Node, []value.Relationship) error) (cut bool, err error) {
	t := &w.trails
	t.trail, t.stops, t.edges = t.trail[:0], t.stops[:0], t.edges[:0]
	t.passes.reset()
	anyEnd := t.end == value.NoNode
	if least == 0 && (anyEnd || t.end == t.start) {
		err = visit(t.start, nil)
	}
	if err != nil || most == 0 {
		return true, err
	}

	for err = w.stopAt(t.start); err == nil && len(t.stops) > 0; {
		length := len(t.stops)
		at := &t.stops[length-1]
		if at.next == at.last {
			err = w.retreat()
			continue
		}
		e := &t.edges[at.next]
		if e.Leaf && t.visitLeaves != nil && length >= least {
			err = t.visitLeaves(t.takeLeaves(at))
			continue
		}
		at.next++
		taken, isDeadEnd := Relationship(at.node, *e), w.isDeadEnd(e)
		t.trail = t.trail[:length-1]
		if !w.chain.Acyclic && t.passes.get(e.To) > 0 {
			place := t.placeOf(taken)
			if err = w.account.meter.Tick((length - place) / 8); place != none {
				continue
			}
		}
		if !anyEnd && err == nil {
			var distance int
			if distance, err = w.distanceToEnd(e.To); distance == none || length+distance > most {
				cut = cut || distance != none
				continue
			}
		}
		t.trail = append(t.trail, taken)
		if err == nil && length >= least && (anyEnd || e.To == t.end) {
			err = visit(e.To, t.trail)
		}
		switch {
		case err != nil, isDeadEnd, w.chain.Acyclic && e.To == t.end:
		case length == most:
			cut = true
		default:
			err = w.stopAt(e.To)
		}
	}
	return cut, err
}

// takeLeaves returns the leaves that come next at a stop. A walk in one direction cannot have passed a leaf, so no relation to one is on its trail.
func (t *trails) takeLeaves(at *stop) []value.Node {
	ends, edges := t.ends[:0], t.edges[at.next:min(at.last, at.next+graph.BatchLen)]
	for i := 0; i < len(edges) && edges[i].Leaf; i++ {
		ends = append(ends, edges[i].To)
	}
	t.ends, at.next = ends, at.next+len(ends)
	return ends
}

// placeOf returns a relationship's index in the trail, or none. It looks from the end, since a walk most often meets the relation that it has just come by.
func (t *trails) placeOf(r value.Relationship) int {
	for i, taken := range slices.Backward(t.trail) {
		if taken == r {
			return i
		}
	}
	return none
}

// stopAt makes a node the trail's last, from which it goes on.
func (w *Walker) stopAt(node value.Node) error {
	t := &w.trails
	if err := w.readTo(&w.forward, len(t.stops)); err != nil {
		return err
	}
	first := len(t.edges)
	t.one[0] = node
	if err := w.expand(&t.edges, t.one[:], w.chain.Forms); err != nil {
		return err
	}
	if err := reserve(&w.account, &t.trail, 1); err != nil {
		return err
	}
	if !w.chain.Acyclic {
		passes, err := t.passes.at(&w.account, node)
		if err != nil {
			return err
		}
		*passes++
	}
	return push(&w.account, &t.stops, stop{node, first, first, len(t.edges)})
}

// retreat takes the last node off the trail.
func (w *Walker) retreat() error {
	t := &w.trails
	last := t.stops[len(t.stops)-1]
	t.stops, t.edges = t.stops[:len(t.stops)-1], t.edges[:last.first]
	if w.chain.Acyclic {
		return nil
	}
	passes, err := t.passes.at(&w.account, last.node)
	if err == nil {
		*passes--
	}
	return err
}

// distanceToEnd returns the fewest relations that could lead from a node to the walk's end, or none.
func (w *Walker) distanceToEnd(node value.Node) (int, error) {
	t := &w.trails
	if t.steps++; t.steps < blindSteps {
		return 0, nil
	}
	if t.steps == blindSteps {
		if err := w.measureToEnd(); err != nil {
			return none, err
		}
	}
	return int(t.toEnd.get(node)) - 1, nil //nolint:gosec // A distance is less than the number of nodes.
}

// measureToEnd fills toEnd. It goes back only over what the start leads to, which in a hierarchy may be far less than all that leads to the end.
func (w *Walker) measureToEnd() error {
	t := &w.trails
	around := ball{keepsAll: true}
	scratch := account{meter: w.account.meter}
	defer scratch.release()
	err := around.restart(&scratch, t.start)
	for err == nil && around.canGrow() && around.radius < w.chain.Max {
		err = w.grow(&w.forward, &around, &scratch)
	}
	end, isReached := around.find(t.end)
	if err != nil || !isReached {
		return err
	}

	var queue []int
	enter := func(place int, mark uint64) error {
		at, err := t.toEnd.at(&w.account, around.nodes[place])
		if err != nil || *at != 0 {
			return err
		}
		*at = mark
		return push(&scratch, &queue, place)
	}
	err = enter(end, 1)
	for i := 0; err == nil && i < len(queue); i++ {
		mark := t.toEnd.get(around.nodes[queue[i]]) + 1
		for l := around.entries[queue[i]].first; err == nil && l != none; l = around.links[l].next {
			if err = scratch.meter.Tick(1); err == nil {
				err = enter(around.links[l].from, mark)
			}
		}
	}
	return err
}
