package planner

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// slotSet is some variables.
type slotSet map[syntax.Slot]bool

func slotsOf(slots ...syntax.Slot) slotSet {
	set := make(slotSet, len(slots))
	for _, slot := range slots {
		set[slot] = true
	}
	return set
}

// with returns a new set, which has the slots of both.
func (s slotSet) with(other slotSet) slotSet {
	both := make(slotSet, len(s)+len(other))
	maps.Copy(both, s)
	maps.Copy(both, other)
	return both
}

// within reports whether another set has all of this one's slots.
func (s slotSet) within(other slotSet) bool {
	for slot := range s {
		if !other[slot] {
			return false
		}
	}
	return true
}

func (s slotSet) sorted() []syntax.Slot { return slices.Sorted(maps.Keys(s)) }
