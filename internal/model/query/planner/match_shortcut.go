package planner

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/relations"
)

// shortChain is the greatest length at which a chain's trails are few enough to be no reason for a short cut, which has its own costs.
const shortChain = 3

// isWalkedOnlyToBeAvoided reports whether an open hop would go along every path only so that later hops can avoid its relationships.
func (m *matcher) isWalkedOnlyToBeAvoided(h *hop) bool {
	if !h.isWalk() || h.chain.Max <= shortChain || m.repeatsMatter() || !slices.ContainsFunc(h.overlaps, (*hop).isOpen) {
		return false
	}
	return !m.read()[h.variable.Slot] && !slices.ContainsFunc(m.paths, func(path *namedPath) bool {
		return slices.Contains(path.hops, h) && m.hopsReadThrough(path) != nil
	})
}

// isWorthScouting reports whether none of the hops that must avoid a walk is a walk too.
// It can then find its ends breadth first, let those hops go first, and at last check for a path that avoids their relationships.
func (m *matcher) isWorthScouting(h *hop) bool {
	return m.isWalkedOnlyToBeAvoided(h) && !slices.ContainsFunc(h.overlaps, func(other *hop) bool { return other.isOpen() && other.isWalk() })
}

// onwardForms returns the [Walk.Onward] of an open hop, or nil unless all the hops that must avoid it are in line with it.
func (m *matcher) onwardForms(h *hop, leg Leg) (forms []relations.Form) {
	if !m.isWalkedOnlyToBeAvoided(h) || !h.isOneWay() || len(leg.Chain.Forms) == 0 {
		return nil
	}
	line := h.hopsInLine()
	if slices.ContainsFunc(h.overlaps, func(other *hop) bool { return other.isOpen() && !slices.Contains(line, other) }) {
		return nil
	}
	types := map[string]bool{}
	for _, member := range line {
		maps.Copy(types, member.types)
	}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		forms = append(forms, relations.Form{Type: name, Direction: leg.Chain.Forms[0].Direction})
	}
	if types[anyType] {
		return forms[:1]
	}
	return forms
}

// hopsInLine returns a hop that goes one way, with those of its overlaps that lead on down from it or lead down to it, head to tail.
func (h *hop) hopsInLine() []*hop {
	extend := func(adjoins func(last, next *hop) bool) []*hop {
		line := []*hop{h}
		for i := 0; i < len(line); i++ {
			for _, other := range h.overlaps {
				if other.isOneWay() && adjoins(line[i], other) && !slices.Contains(line, other) {
					line = append(line, other)
				}
			}
		}
		return line
	}
	return append(extend((*hop).isJustAbove), extend(func(last, next *hop) bool { return next.isJustAbove(last) })...)
}

func (h *hop) isJustAbove(other *hop) bool {
	_, bottom := h.upperAndLower()
	top, _ := other.upperAndLower()
	return bottom == top
}

func (h *hop) isOneWay() bool { return reach.IsOneWay(h.chain.Forms) }
