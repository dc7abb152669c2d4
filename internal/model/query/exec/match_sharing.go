package exec

import (
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// prepareWalker tells the walker what the row must avoid, and whether it may build on the walk from the row before.
func (s *walkStage) prepareWalker() error {
	w := s.walker
	w.Avoid = w.Avoid[:0]
	for _, slot := range s.step.Avoid {
		for _, taken := range relationshipsAt(s.in.column(slot), s.row) {
			w.Avoid = append(w.Avoid, taken.Relationship())
		}
	}
	mayBuildOn := s.inputs.replace(s.in, s.step.Inputs, s.row)
	if s.step.Goal == planner.EachEnd {
		origin := s.in.origins()[s.row]
		mayBuildOn = s.kept.replace(s.in, s.step.Kept, s.row) && mayBuildOn && s.step.Pools && origin == s.origin
		s.origin = origin
	}
	if !mayBuildOn {
		w.Forget()
	}
	return s.meter.Tick(1 + len(w.Avoid) + len(s.step.Kept))
}

// lastRow is some of a row's variables.
type lastRow []value.Value

// replace takes another row's, and reports whether they are surely the same. It does not look inside lists and the like.
func (last *lastRow) replace(in *batch, slots []syntax.Slot, row int) bool {
	same := len(*last) == len(slots)
	if !same {
		*last = make(lastRow, len(slots))
	}
	const simple = value.Nulls | value.Booleans | value.Integers | value.Strings | value.Nodes | value.Relationships
	for i, slot := range slots {
		v, before := in.column(slot)[row], (*last)[i]
		same = same && simple.Has(v.Kind()) && v.Kind() == before.Kind() && value.Equivalent(v, before)
		(*last)[i] = v
	}
	return same
}
