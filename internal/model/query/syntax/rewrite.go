package syntax

import (
	"reflect"
	"slices"
)

// Rewrite returns a copy of an expression with some of its parts replaced, and leaves the original as it is.
//
// It offers each expression to replace, from the top down, and descends where that returns nil. A variable that a pattern or a clause
// names can be replaced only by a variable, and a pattern's map only value by value. The Imports of a [Subquery] are the caller's to update.
func Rewrite(e Expr, replace func(Expr) Expr) Expr {
	var walk children
	walk.expr = func(e *Expr) {
		if *e == nil {
			return
		}
		if replacement := replace(*e); replacement != nil {
			*e = replacement
			return
		}
		*e = shallowCopy(*e)
		walk.of(*e)
	}
	namedVariable := func(v *Variable) {
		if v == nil {
			return
		}
		if replacement, ok := replace(v).(*Variable); ok {
			*v = *replacement
		}
	}
	element := func(v *Variable, properties *Expr) {
		if namedVariable(v); *properties != nil {
			*properties = shallowCopy(*properties)
			walk.of(*properties)
		}
	}
	walk.other = func(child any) {
		unshare(child)
		switch child := child.(type) {
		case *Variable:
			namedVariable(child)
		case *NodePattern:
			element(child.Variable, &child.Properties)
		case *RelationshipPattern:
			element(child.Variable, &child.Properties)
		default:
			walk.of(child)
		}
	}
	walk.expr(&e)
	return e
}

// shallowCopy copies a node, so that its children can be replaced in the copy alone.
func shallowCopy[T any](node T) T {
	original := reflect.ValueOf(node).Elem()
	copied := reflect.New(original.Type())
	copied.Elem().Set(original)
	unshare(copied.Interface())
	return copied.Interface().(T)
}

// unshare gives a node its own slices of children, and its own copies of the children that are not held as an [Expr].
func unshare(node any) {
	switch n := node.(type) {
	case *Query:
		n.Parts = copyEach(n.Parts)
	case *Part:
		n.Clauses = slices.Clone(n.Clauses)
		for i, clause := range n.Clauses {
			n.Clauses[i] = shallowCopy(clause)
		}
	case *Match:
		n.Patterns = copyEach(n.Patterns)
	case *Unwind:
		n.Variable = copyOf(n.Variable)
	case *Projection:
		n.Keys, n.Aggregates, n.Items, n.OrderBy = copyEach(n.Keys), copyEach(n.Aggregates), copyEach(n.Items), copyEach(n.OrderBy)
	case *Pattern:
		n.Path, n.Nodes, n.Relationships = copyOf(n.Path), copyEach(n.Nodes), copyEach(n.Relationships)
	case *NodePattern:
		n.Variable = copyOf(n.Variable)
	case *RelationshipPattern:
		n.Variable = copyOf(n.Variable)
	case *List:
		n.Items = slices.Clone(n.Items)
	case *Map:
		n.Values = slices.Clone(n.Values)
	case *Call:
		n.Arguments = slices.Clone(n.Arguments)
	case *Case:
		n.When, n.Then = slices.Clone(n.When), slices.Clone(n.Then)
	case *Comprehension:
		n.Variable = copyOf(n.Variable)
	case *Quantifier:
		n.Variable = copyOf(n.Variable)
	case *Reduce:
		n.Accumulator, n.Variable = copyOf(n.Accumulator), copyOf(n.Variable)
	case *Subquery:
		n.Query, n.Imports = copyOf(n.Query), slices.Clone(n.Imports)
	}
}

func copyOf[T any](node *T) *T {
	if node == nil {
		return nil
	}
	return new(*node)
}

func copyEach[T any](nodes []*T) []*T {
	nodes = slices.Clone(nodes)
	for i, node := range nodes {
		nodes[i] = copyOf(node)
	}
	return nodes
}
