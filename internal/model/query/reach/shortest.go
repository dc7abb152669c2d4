package reach

import (
	"slices"

	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// fanOut is how many more relations are taken to lead down from a node than up.
const fanOut = 16

// Search is a search for the shortest trails between two nodes that are good enough.
type Search struct {
	Start, End value.Node
	// FromStart has it go out from the start alone, and not from both ends. Searches from one start then share that work, until [Walker.Forget].
	FromStart bool
	// Visit is given each trail.
	Visit func(trail []value.Relationship) error
	// Done is asked, after all the trails of each length, whether one of them would do.
	Done func() (bool, error)
}

// Shortest visits a chain's trails between two nodes, the shortest first. Those of the least length are quick to find, and longer ones are not.
func (w *Walker) Shortest(search Search) error {
	length, err := w.leastLength(search.Start, search.End, search.FromStart)
	if err != nil || length == none {
		return err
	}
	if search.Start != search.End && length >= w.chain.Min {
		if err := w.visitMeetings(search.Visit); err != nil {
			return err
		}
		if done, err := search.Done(); err != nil || done {
			return err
		}
		length++
	}
	w.trails.aim(search.Start, search.End)
	for length = max(length, w.chain.Min); length <= w.chain.Max; length++ {
		cut, err := w.walkTrails(length, length, func(_ value.Node, trail []value.Relationship) error { return search.Visit(trail) })
		if err != nil {
			return err
		}
		if done, err := search.Done(); err != nil || done || !cut {
			return err
		}
	}
	return nil
}

// leastLength returns the length of the shortest trail between two nodes, or none. Of the chain's minimum, it heeds only whether it is 0.
// If the two differ, it leaves a ball around each, and the nodes where those meet.
func (w *Walker) leastLength(start, end value.Node, fromStart bool) (int, error) {
	switch {
	case w.chain.Min > w.chain.Max:
		return none, nil
	case start == end && w.chain.Min == 0:
		return 0, nil
	case start == end:
		return w.shortestLoop(start)
	}
	out, back := &w.forward.ball, &w.backward.ball
	if !fromStart || !out.isAround(start) {
		if err := out.restart(&w.account, start); err != nil {
			return none, err
		}
	}
	if err := back.restart(&w.account, end); err != nil {
		return none, err
	}
	w.meetings = w.meetings[:0]
	if place, ok := out.find(end); ok {
		return out.entries[place].distance, push(&w.account, &w.meetings, end)
	}

	for len(w.meetings) == 0 {
		if !out.canGrow() || !back.canGrow() || out.radius+back.radius == w.chain.Max {
			return none, nil
		}
		grown, other := &w.forward, &w.backward
		if !fromStart && other.costOfLevel() < grown.costOfLevel() {
			grown, other = other, grown
		}
		if err := w.grow(grown, &grown.ball, &w.account); err != nil {
			return none, err
		}
		for _, node := range grown.ball.nodes[grown.ball.rim:] {
			if _, ok := other.ball.find(node); ok {
				if err := push(&w.account, &w.meetings, node); err != nil {
					return none, err
				}
			}
		}
	}
	return out.radius + back.radius, nil
}

// costOfLevel guesses what it takes to grow the side's ball.
func (s *side) costOfLevel() int {
	nodes := len(s.ball.nodes) - s.ball.rim
	if AllLead(s.forms, relations.Up) {
		return nodes
	}
	return nodes * fanOut
}

// visitMeetings visits each way from the start to a meeting, joined to each way from there to the end.
func (w *Walker) visitMeetings(visit func([]value.Relationship) error) error {
	trail := &w.trails.trail
	for _, meeting := range w.meetings {
		for toStart := range w.forward.ball.ways(meeting) {
			for toEnd := range w.backward.ball.ways(meeting) {
				*trail = (*trail)[:0]
				if err := reserve(&w.account, trail, len(toStart)+len(toEnd)); err != nil {
					return err
				}
				*trail = append(*trail, toStart...)
				slices.Reverse(*trail)
				*trail = append(*trail, toEnd...)
				if err := w.account.meter.Tick(len(*trail)); err != nil {
					return err
				}
				if err := visit(*trail); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
