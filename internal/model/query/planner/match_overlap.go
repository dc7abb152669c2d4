package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// anyType is the type of a form that has all the relations in its direction.
const anyType = ""

// noteOverlaps finds the hops that could match the same relation.
//
// One MATCH takes no relation twice. To check that costs little, but it needs a hop's relationships, which rules out walking breadth first.
func (m *matcher) noteOverlaps() {
	below := make([][]*hop, len(m.hops))
	for i, h := range m.hops {
		h.types = map[string]bool{}
		for _, form := range h.chain.Forms {
			h.types[form.Type] = true
		}
		below[i] = m.hopsBelow(h)
		for j, other := range m.hops[:i] {
			areApart := slices.Contains(below[i], other) || slices.Contains(below[j], h)
			if !areApart && !h.isShortest() && !other.isShortest() && h.sharesTypeWith(other) {
				h.overlaps, other.overlaps = append(h.overlaps, other), append(other.overlaps, h)
			}
		}
	}
}

// hopsBelow returns the hops of a hop's acyclic type that lead on down from it. To take one of its relations, they would have to close a loop.
func (m *matcher) hopsBelow(top *hop) []*hop {
	if !top.chain.Acyclic {
		return nil
	}
	found := []*hop{top}
	for i := 0; i < len(found); i++ {
		for _, h := range m.hops {
			if !h.chain.Acyclic || h.chain.Forms[0].Type != top.chain.Forms[0].Type {
				continue
			}
			if found[i].isJustAbove(h) && !slices.Contains(found, h) {
				found = append(found, h)
			}
		}
	}
	return found[1:]
}

// upperAndLower returns the ends of a hop that goes one way.
func (h *hop) upperAndLower() (upper, lower *syntax.Variable) {
	if h.leadsDownTo(h.right) {
		return h.left, h.right
	}
	return h.right, h.left
}

func (h *hop) sharesTypeWith(other *hop) bool {
	if len(h.types) > len(other.types) {
		h, other = other, h
	}
	for name := range h.types {
		if name == anyType || other.types[anyType] || other.types[name] {
			return true
		}
	}
	return false
}

// avoided returns the variables of the hops so far whose relationships the hop must not take again.
func (h *hop) avoided() (slots []syntax.Slot) {
	for _, other := range h.overlaps {
		if other.isTaken {
			slots = append(slots, other.variable.Slot)
		}
	}
	return slots
}
