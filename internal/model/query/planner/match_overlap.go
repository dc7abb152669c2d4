package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// noteOverlaps finds the earlier hops that could match the same relation as a new one.
//
// One MATCH takes no relation twice. To check that costs little, but it needs a hop's relationships, which rules out walking breadth first.
func (m *matcher) noteOverlaps(h *hop) {
	h.types = map[string]bool{}
	for _, form := range h.chain.Forms {
		h.types[form.Type] = true
	}
	// Hops in a row that go one way by one acyclic type never come back to a node.
	isInLine := h.chain.Acyclic
	for _, other := range slices.Backward(m.hops) {
		isInLine = isInLine && other.pattern == h.pattern && slices.Equal(other.chain.Forms, h.chain.Forms)
		if !isInLine && !h.isShortest() && !other.isShortest() && h.sharesTypeWith(other) {
			h.overlaps, other.overlaps = append(h.overlaps, other), append(other.overlaps, h)
		}
	}
}

func (h *hop) sharesTypeWith(other *hop) bool {
	const anyType = ""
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
