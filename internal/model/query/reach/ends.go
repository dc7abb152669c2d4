package reach

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// errFound stops a walk that has found all that it was looking for.
var errFound = errors.New("the walk has found what it was looking for")

// Ends visits, once each, the nodes at which a chain's trails from a start end. It does not go through the trails, whose number may be exponential.
//
// It may leave out nodes that it has visited for another start since [Walker.Forget]. So many starts can cost as much as one.
func (w *Walker) Ends(start value.Node, visit func([]value.Node) error) error {
	chain := &w.chain
	switch {
	case chain.Min > chain.Max:
		return nil
	case chain.Min > 1:
		return w.farEnds(start, visit)
	}
	// A shortest path is a trail. So the ends are all that is near enough, but for the start itself, if it must be left first.
	route := Route{Segments: []Segment{{chain.Forms, true}}, Depth: chain.Max, MustLeave: chain.Min == 1}
	needsLoop := route.MustLeave && w.reversible
	// What an earlier walk saw can be passed over only if that walk went on from there to the end.
	if needsLoop || chain.Max < Unbounded {
		w.spread.seen.reset()
	}
	if needsLoop {
		// To come back by the same relation does not count, so the start is marked as having arrived, and judged below.
		seen, err := w.spread.seen.at(&w.account, start)
		if err != nil {
			return err
		}
		*seen = route.end()
	}
	err := w.follow(&route, []value.Node{start}, func(nodes []value.Node, _ int) error { return visit(nodes) })
	if err != nil {
		w.spread.seen.reset()
	}
	if err != nil || !needsLoop {
		return err
	}
	if length, err := w.shortestLoop(start); err != nil || length == none {
		return err
	}
	return visit([]value.Node{start})
}

// Connects reports whether a chain has a trail from one node to another.
func (w *Walker) Connects(start, end value.Node) (bool, error) {
	length, err := w.leastLength(start, end, false)
	if err != nil || length == none || length >= w.chain.Min {
		return err == nil && length != none, err
	}
	err = w.farEnds(start, func(nodes []value.Node) error {
		if slices.Contains(nodes, end) {
			return errFound
		}
		return nil
	})
	if errors.Is(err, errFound) {
		return true, nil
	}
	return false, err
}
