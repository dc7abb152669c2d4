package planner

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// projection plans the WITH or RETURN at an index of its part, but for its WHERE. Like the clauses, its steps are planned from the last to the first.
func projection(clause *syntax.Projection, index int, scope *scope, wanted *needs) Plan {
	var steps Plan
	page := Page{clause.Skip, clause.Limit}
	paged := page != Page{}
	sorted := len(clause.OrderBy) > 0 && (paged || !wanted.exists)
	random := isRandom(clause)

	early := clause.Items
	if paged && !clause.Distinct {
		// What the sort does not need is computed only for the rows that are left.
		var late []*syntax.Item
		early, late = splitItems(clause.Items, reads(sortExprs(clause.OrderBy)...))
		steps = wanted.project(steps, late)
	}
	wanted.first = nil
	if paged {
		steps = append(steps, &page)
		wanted.readsEveryRow()
	}
	if sorted {
		sort := &Sort{Keys: clause.OrderBy, Keep: wanted.slots.sorted()}
		if clause.Limit != nil && !random {
			sort.Page = &page
			wanted.first = firstOf(clause, index, scope)
		}
		steps = append(steps, sort)
		wanted.read(sortExprs(clause.OrderBy)...)
	}
	if clause.Distinct && !wanted.exists {
		steps = append(steps, &Distinct{clause.Items})
		for _, item := range clause.Items {
			wanted.slots[item.Slot] = true
		}
		wanted.distinct = true
	}
	steps = wanted.project(steps, early)
	if len(clause.Aggregates) > 0 {
		steps = append(steps, &Aggregate{clause.Keys, clause.Aggregates})
		wanted.read(itemExprs(clause.Keys)...)
		wanted.read(itemExprs(clause.Aggregates)...)
		wanted.readsEveryRow()
		wanted.distinct = !countsRepeats(clause)
	}
	if random {
		wanted.readsEveryRow()
	}
	slices.Reverse(steps)
	return steps
}

// project appends a step that computes those of some items that are needed, if any are.
func (n *needs) project(steps Plan, items []*syntax.Item) Plan {
	items, _ = splitItems(items, n.slots)
	if len(items) == 0 {
		return steps
	}
	for _, item := range items {
		delete(n.slots, item.Slot)
	}
	n.read(itemExprs(items)...)
	return append(steps, &Project{items})
}

func splitItems(items []*syntax.Item, slots slotSet) (in, out []*syntax.Item) {
	for _, item := range items {
		if slots[item.Slot] {
			in = append(in, item)
		} else {
			out = append(out, item)
		}
	}
	return in, out
}

// countsRepeats reports whether a row that comes twice may change the result of a projection that aggregates.
func countsRepeats(clause *syntax.Projection) bool {
	// readInFull has the variables that are read other than as in count(*) > 0.
	readInFull := slotSet{}
	for _, expr := range slices.Concat(itemExprs(clause.Items), sortExprs(clause.OrderBy), conjuncts(clause.Where)) {
		syntax.Inspect(expr, func(node any) bool {
			switch node := node.(type) {
			case *syntax.Variable:
				readInFull[node.Slot] = true
			case *syntax.Subquery:
				maps.Copy(readInFull, slotsOf(node.Imports...))
				return false
			}
			_, isOnlyTested := testedForZero(node).(*syntax.Variable)
			return !isOnlyTested
		})
	}
	return slices.ContainsFunc(clause.Aggregates, func(aggregate *syntax.Item) bool {
		call := aggregate.Expr.(*syntax.Call)
		if call.Name == "count" && !readInFull[aggregate.Slot] {
			return false
		}
		called, err := function.Lookup(call.Name)
		return err != nil || !call.Distinct && !called.IgnoresRepeats
	})
}

// firstOf returns what a projection with ORDER BY and LIMIT keeps, or nil unless it sorts its very input by a variable's property.
func firstOf(clause *syntax.Projection, index int, scope *scope) *firstRows {
	if clause.Distinct || len(clause.Aggregates) > 0 {
		return nil
	}
	node, key, ok := sortedProperty(clause.OrderBy[0], index, scope)
	// A scan may or may not leave the other nodes out, so a key that could fail on one of them would fail only at times.
	mayFail := func(sortKey *syntax.SortKey) bool { return scope.mayFail(sortKey.Expr, index) }
	if !ok || slices.ContainsFunc(clause.OrderBy[1:], mayFail) {
		return nil
	}
	first := &firstRows{node: node, key: key, descending: clause.OrderBy[0].Descending, count: clause.Limit, ties: len(clause.OrderBy) > 1}
	if clause.Skip != nil {
		first.count = &syntax.Binary{Span: clause.Limit.At(), Operator: value.Add, Left: clause.Skip, Right: clause.Limit}
	}
	if first.ties && !clause.OrderBy[1].Descending {
		nextNode, nextKey, ok := sortedProperty(clause.OrderBy[1], index, scope)
		first.tiesByID = ok && nextNode == node && nextKey == graph.EntityIDKey
	}
	return first
}

// sortedProperty returns the variable and the key of a sort key that is a variable's property.
func sortedProperty(sortKey *syntax.SortKey, index int, scope *scope) (_ syntax.Slot, key string, ok bool) {
	property, ok := scope.resolve(sortKey.Expr, index).(*syntax.Property)
	if !ok {
		return 0, "", false
	}
	variable, ok := scope.resolve(property.Subject, index).(*syntax.Variable)
	if !ok {
		return 0, "", false
	}
	return variable.Slot, property.Key.Text, true
}

func itemExprs(items []*syntax.Item) []syntax.Expr {
	exprs := make([]syntax.Expr, len(items))
	for i, item := range items {
		exprs[i] = item.Expr
	}
	return exprs
}

func sortExprs(keys []*syntax.SortKey) []syntax.Expr {
	exprs := make([]syntax.Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return exprs
}
