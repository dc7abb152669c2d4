package exec

import (
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// retraceStage fits relationships that a row has already to a pattern. It has no need of the graph.
type retraceStage struct {
	*run
	step *planner.Retrace
	out  output
}

func (s *retraceStage) push(in *batch) error {
	rows, err := in.allRows(), error(nil)
	if s.step.FromIsBound {
		if rows, err = legRows(&s.step.Leg, in); err != nil {
			return err
		}
	}
	// Binding an end that is bound already does no harm, since it is to the same node.
	made := in.extend(s.out.push, s.step.From.Slot, s.step.To.Slot)
	for _, row := range rows {
		if err := s.retrace(in, int(row), made); err != nil {
			return err
		}
	}
	return made.flush()
}

func (s *retraceStage) retrace(in *batch, row int, made *builder) error {
	trail, ok, err := s.trailAt(in, row)
	if !ok {
		return err
	}
	var starts []value.Node
	if s.step.FromIsBound {
		starts = []value.Node{in.column(s.step.From.Slot)[row].Node()}
	} else {
		first := trail[0].Relationship()
		starts = []value.Node{first.Source, first.Target}
	}
	for _, start := range starts {
		end := s.endOf(start, trail)
		switch {
		case end == value.NoNode:
		case s.step.ToIsBound && end != in.column(s.step.To.Slot)[row].Node():
		case s.step.To.Slot == s.step.From.Slot && end != start:
		default:
			if err := made.add(row, value.OfNode(start), value.OfNode(end)); err != nil {
				return err
			}
		}
	}
	return nil
}

// trailAt returns a row's relationships, if they are as many as the pattern allows and none has been taken before.
func (s *retraceStage) trailAt(in *batch, row int) (trail []value.Value, ok bool, err error) {
	variable := s.step.Relationship
	column := in.column(variable.Slot)
	wanted := "a relationship"
	if s.step.IsList {
		wanted = "a list of relationships"
	}
	if given := column[row]; given.IsNull() {
		return nil, false, nil
	} else if s.step.IsList != (given.Kind() == value.KindList) {
		return nil, false, misfit(variable, given, wanted)
	}

	trail = relationshipsAt(column, row)
	taken := map[value.Relationship]bool{}
	for _, v := range trail {
		if v.IsNull() {
			return nil, false, nil
		}
		if v.Kind() != value.KindRelationship {
			return nil, false, misfit(variable, v, wanted)
		}
		if avoid, err := s.mustAvoid(&s.step.Leg, in, row, v.Relationship()); avoid || err != nil || taken[v.Relationship()] {
			return nil, false, err
		}
		taken[v.Relationship()] = true
	}
	err = s.meter.Tick(1 + len(trail)*(1+len(s.step.Chain.Forms)))
	return trail, err == nil && s.step.Chain.Min <= len(trail) && len(trail) <= s.step.Chain.Max, err
}

// endOf returns where some relationships lead from a node, or [value.NoNode] if the pattern cannot follow them.
func (s *retraceStage) endOf(at value.Node, trail []value.Value) value.Node {
	for i := range trail {
		r := trail[i].Relationship()
		if s.step.Backward {
			r = trail[len(trail)-1-i].Relationship()
		}
		taken := relations.Form{Type: r.Type}
		switch at { //nolint:exhaustive // A node is a number, and not one of some constants.
		case r.Source:
			at, taken.Direction = r.Target, relations.Down
		case r.Target:
			at, taken.Direction = r.Source, relations.Up
		default:
			return value.NoNode
		}
		if forms := s.step.Chain.Forms; !slices.Contains(forms, taken) && !slices.Contains(forms, relations.Form{Direction: taken.Direction}) {
			return value.NoNode
		}
	}
	return at
}
