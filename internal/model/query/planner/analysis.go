package planner

import (
	"maps"

	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// reads returns the variables that some expressions take from the row. An expression may be nil.
func reads(exprs ...syntax.Expr) slotSet {
	slots, own := slotSet{}, slotSet{}
	visit := func(node any) bool {
		for _, variable := range loopVariables(node) {
			own[variable.Slot] = true
		}
		switch node := node.(type) {
		case *syntax.Variable:
			slots[node.Slot] = true
		case *syntax.Subquery:
			maps.Copy(slots, slotsOf(node.Imports...))
			return false
		}
		return true
	}
	for _, expr := range exprs {
		syntax.Inspect(expr, visit)
	}
	maps.DeleteFunc(slots, func(slot syntax.Slot, _ bool) bool { return own[slot] })
	return slots
}

// loopVariables returns the variables that a node binds, if it is a loop over a list.
func loopVariables(node any) []*syntax.Variable {
	switch node := node.(type) {
	case *syntax.Comprehension:
		return []*syntax.Variable{node.Variable}
	case *syntax.Quantifier:
		return []*syntax.Variable{node.Variable}
	case *syntax.Reduce:
		return []*syntax.Variable{node.Accumulator, node.Variable}
	}
	return nil
}

// conjuncts returns the conditions that must all be true for one to be. It returns none for nil.
func conjuncts(condition syntax.Expr) []syntax.Expr {
	if condition == nil {
		return nil
	}
	if both, ok := condition.(*syntax.Binary); ok && both.Operator == value.And {
		return append(conjuncts(both.Left), conjuncts(both.Right)...)
	}
	return []syntax.Expr{condition}
}

// isRandom reports whether a part of a query may give another result each time, so that it matters how often it is evaluated.
func isRandom(tree any) bool {
	random := false
	syntax.Inspect(tree, func(node any) bool {
		random = random || callsRandom(node)
		return !random
	})
	return random
}

func callsRandom(node any) bool {
	call, ok := node.(*syntax.Call)
	if !ok {
		return false
	}
	called, err := function.Lookup(call.Name)
	return err == nil && called.Random
}

// ItemReads returns the parts of a reduce's step that may read the graph, and that depend on its item but not on the steps before.
func ItemReads(reduce *syntax.Reduce) (parts []syntax.Expr) {
	known := reads(reduce).with(slotsOf(reduce.Variable.Slot))
	syntax.Inspect(reduce.Step, func(node any) bool {
		if !mayReadGraph(node) {
			return true
		}
		part := node.(syntax.Expr)
		if slots := reads(part); slots[reduce.Variable.Slot] && slots.within(known) && !isRandom(part) {
			parts = append(parts, part)
		}
		return false
	})
	return parts
}

func mayReadGraph(node any) bool {
	switch node := node.(type) {
	case *syntax.Property, *syntax.Index, *syntax.HasLabels, *syntax.Subquery:
		return true
	case *syntax.Call:
		called, err := function.Lookup(node.Name)
		return err == nil && called.ReadsGraph
	}
	return false
}
