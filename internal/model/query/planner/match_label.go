package planner

import "github.com/armp/armp/internal/model/query/syntax"

// aimWalks tells each walk of a label that the next step demands of its end.
//
// What a walk then leaves out would have been dropped before anything else was asked of it, so not even an error can show the difference.
func aimWalks(plan Plan) {
	for i := 1; i < len(plan); i++ {
		walk, isWalk := plan[i-1].(*Walk)
		filter, isFilter := plan[i].(*Filter)
		if !isWalk || !isFilter || !walk.onlyGoesOn() {
			continue
		}
		if test, ok := filter.Conditions[0].(*syntax.HasLabels); ok && !test.AnyLabel {
			if subject, ok := test.Subject.(*syntax.Variable); ok && subject.Slot == walk.To.Slot {
				walk.EndLabel = test.Labels[0].Text
			}
		}
	}
}

// onlyGoesOn reports whether a walk does nothing but go on from its start, and give the nodes that it meets.
func (w *Walk) onlyGoesOn() bool {
	return !w.ToIsBound && len(w.Tests) == 0 && (w.Goal == EachTrail || w.Goal == EachEnd && w.Chain.Min <= 1)
}
