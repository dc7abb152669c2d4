package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// mirrored has the comparisons, each with the one that says the same with its operands swapped.
var mirrored = map[value.Operator]value.Operator{
	value.Equal: value.Equal, value.NotEqual: value.NotEqual,
	value.Less: value.Greater, value.LessOrEqual: value.GreaterOrEqual,
	value.Greater: value.Less, value.GreaterOrEqual: value.LessOrEqual,
}

// add gives the scan a condition that reads only its node, and returns the condition's rank.
func (s *Scan) add(c *condition) rank {
	if has, ok := c.expr.(*syntax.HasLabels); ok && isVariable(has.Subject, s.Node) && (!has.AnyLabel || s.AnyLabel == nil) {
		labels := &s.Labels
		if has.AnyLabel {
			labels = &s.AnyLabel
		}
		for _, label := range has.Labels {
			*labels = append(*labels, label.Text)
		}
		return byLabel
	}
	if comparison, ok := comparisonOf(s.Node, c); ok {
		s.Comparisons = append(s.Comparisons, comparison)
		if comparison.OfNames {
			s.Tests = append(s.Tests, c.expr)
		}
		return comparison.rank()
	}
	s.Tests = append(s.Tests, c.expr)
	return anyNode
}

// comparisonOf returns a condition in the form that a graph can test, if it has one.
func comparisonOf(node *syntax.Variable, c *condition) (Comparison, bool) {
	switch e := c.expr.(type) {
	case *syntax.Unary:
		key, ok := keyOf(node, e.Operand)
		return Comparison{Expr: e, Key: key, Operator: e.Operator}, ok && e.Operator == value.IsNotNull
	case *syntax.Binary:
		subject, comparison := e.Left, Comparison{Expr: e, Operator: e.Operator, Value: e.Right}
		swapped, isComparison := mirrored[e.Operator]
		if len(c.left) == 0 && isComparison {
			subject, comparison.Operator, comparison.Value = e.Right, swapped, e.Left
		} else if len(c.right) > 0 {
			break
		}
		if isNameOf(node, subject) {
			comparison.Key, comparison.OfNames = graph.EntityIDKey, true
			return comparison, e.Operator == value.Equal || e.Operator == value.In
		}
		var isProperty bool
		comparison.Key, isProperty = keyOf(node, subject)
		return comparison, isProperty && (isComparison || e.Operator == value.In || e.Operator == value.StartsWith)
	}
	return Comparison{}, false
}

// isNameOf reports whether an expression is id(node).
func isNameOf(node *syntax.Variable, expr syntax.Expr) bool {
	call, ok := expr.(*syntax.Call)
	return ok && call.Name == "id" && isVariable(call.Arguments[0], node)
}

// keyOf returns the key of an expression that is node.key.
func keyOf(node *syntax.Variable, expr syntax.Expr) (string, bool) {
	if property, ok := expr.(*syntax.Property); ok && isVariable(property.Subject, node) {
		return property.Key.Text, true
	}
	return "", false
}

func (c Comparison) rank() rank {
	literal, isLiteral := c.Value.(*syntax.Literal)
	switch {
	case c.Operator == value.NotEqual, c.Operator == value.IsNotNull, c.Key == graph.EntityTypeKey, c.Key == graph.AssetTypeKey:
		return byLabel
	case c.Operator == value.Equal && c.Key == graph.EntityIDKey:
		return byID
	case c.Operator == value.In && c.Key == graph.EntityIDKey:
		return byIDList
	case c.Operator == value.In:
		return byList
	case c.Operator != value.Equal, isLiteral && literal.Value.Kind() == value.KindBool:
		return byRange
	}
	return byEquality
}

// joinOn returns the join for a condition that equates something of a node with something of the rows so far, or nil.
func (m *matcher) joinOn(node *syntax.Variable, c *condition) *Join {
	both, ok := c.expr.(*syntax.Binary)
	if !ok || both.Operator != value.Equal && both.Operator != value.In {
		return nil
	}
	join := &Join{OfNode: both.Left, OfRow: both.Right, AnyOf: both.Operator == value.In}
	ofNode, ofRow := c.left, c.right
	if !join.AnyOf && slices.Contains(ofRow, node.Slot) {
		join.OfNode, join.OfRow, ofNode, ofRow = both.Right, both.Left, ofRow, ofNode
	}
	if len(ofNode) != 1 || ofNode[0] != node.Slot || !m.areBound(ofRow) {
		return nil
	}
	if join.Key, _ = keyOf(node, join.OfNode); isNameOf(node, join.OfNode) {
		join.Key, join.OfNames = graph.EntityIDKey, true
	}
	return join
}

func (j *Join) rank() rank {
	if j.Key == graph.EntityIDKey {
		return byJoinedID
	}
	return byJoin
}
