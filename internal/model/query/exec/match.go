package exec

import (
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// newMatchStage sets one of the steps of a MATCH to work.
func (r *run) newMatchStage(step planner.Step, out output) (stage, error) {
	switch step := step.(type) {
	case *planner.Scan:
		return &scanStage{r, step, out}, nil
	case *planner.RequireNode:
		return stageFunc(func(in *batch) error { return requireNode(step, in, out) }), nil
	case *planner.Expand:
		return &expandStage{run: r, step: step, out: out}, nil
	case *planner.Retrace:
		return &retraceStage{r, step, out}, nil
	case *planner.Walk:
		return newWalkStage(r, step, out)
	case *planner.BuildPath:
		return stageFunc(func(in *batch) error { return r.buildPaths(step, in, out) }), nil
	case *planner.Optional:
		return stageFunc(func(in *batch) error { return r.pushOptional(step, in, out) }), nil
	}
	return nil, fmt.Errorf("no stage runs a %T", step)
}

func requireNode(step *planner.RequireNode, in *batch, out output) error {
	rows, err := rowsWithNodes(in, step.Node)
	if err != nil {
		return err
	}
	kept := in.subset(rows)
	defer kept.release()
	return out.push(kept)
}

// rowsWithNodes returns the rows in which some variables are all nodes. Null matches no pattern, and anything else is an error.
func rowsWithNodes(in *batch, variables ...*syntax.Variable) ([]int32, error) {
	rows := in.allRows()
	for _, variable := range variables {
		column, kept := in.column(variable.Slot), rows[:0]
		for _, row := range rows {
			if v := column[row]; v.Kind() == value.KindNode {
				kept = append(kept, row)
			} else if !v.IsNull() {
				return nil, misfit(variable, v, "a node")
			}
		}
		rows = kept
	}
	return rows, nil
}

// misfit is the error for a bound variable whose value cannot stand where a pattern has it.
func misfit(variable *syntax.Variable, v value.Value, wanted string) error {
	return syntax.Errorf(variable.Span, "the pattern needs %s here, but %s has %s", wanted, syntax.Format(variable), v.Kind())
}

// legRows returns the rows from which a leg can be taken.
func legRows(leg *planner.Leg, in *batch) ([]int32, error) {
	if leg.ToIsBound {
		return rowsWithNodes(in, leg.From, leg.To)
	}
	return rowsWithNodes(in, leg.From)
}

// nodesAt returns a variable's node in each of some rows. It reuses a slice.
func nodesAt(nodes []value.Node, in *batch, variable *syntax.Variable, rows []int32) []value.Node {
	nodes = slices.Grow(nodes[:0], len(rows))
	column := in.column(variable.Slot)
	for _, row := range rows {
		nodes = append(nodes, column[row].Node())
	}
	return nodes
}

// relationshipsAt returns the value in a row as a list, whether it is a relationship or a list of them.
func relationshipsAt(column []value.Value, row int) []value.Value {
	if column[row].Kind() == value.KindList {
		return column[row].List()
	}
	return column[row : row+1]
}

// mustAvoid reports whether a row has taken a relationship in an earlier leg.
func (r *run) mustAvoid(leg *planner.Leg, in *batch, row int, relationship value.Relationship) (bool, error) {
	for _, slot := range leg.Avoid {
		taken := relationshipsAt(in.column(slot), row)
		if err := r.meter.Tick(len(taken)); err != nil {
			return false, err
		}
		if slices.ContainsFunc(taken, func(v value.Value) bool { return v.Relationship() == relationship }) {
			return true, nil
		}
	}
	return false, nil
}
