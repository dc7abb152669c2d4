package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// condition is something that must be true of a match.
type condition struct {
	expr   syntax.Expr
	reads  slotSet
	random bool
	// afterwards is set if it comes from a later clause. It then has no say in which paths are the shortest.
	afterwards bool
	// along is set if a walk may test it at each step instead.
	along *alongHop
}

// alongHop is a test of each node or relationship of a hop of variable length.
type alongHop struct {
	hop  *hop
	test WayTest
	// reads has the test's variables, but for its own.
	reads slotSet
}

// require adds a condition of the MATCH itself.
func (m *matcher) require(expr syntax.Expr) *condition {
	c := &condition{expr: expr, reads: reads(expr), random: isRandom(expr)}
	m.pending = append(m.pending, c)
	return c
}

// claim returns some of the pending conditions, which the caller undertakes to test.
func (m *matcher) claim(isDue func(*condition) bool) (due []syntax.Expr) {
	m.pending = slices.DeleteFunc(m.pending, func(c *condition) bool {
		if !isDue(c) {
			return false
		}
		// A condition on a whole path is pending once for each of its hops.
		if !slices.Contains(due, c.expr) {
			due = append(due, c.expr)
		}
		return true
	})
	return due
}

// equalities returns the conditions that a pattern's map of properties stands for.
func equalities(subject *syntax.Variable, properties syntax.Expr) (all []syntax.Expr) {
	entries, ok := properties.(*syntax.Map)
	if !ok {
		return nil
	}
	for i, key := range entries.Keys {
		property := &syntax.Property{Span: key.Span, Subject: subject, Key: key}
		all = append(all, &syntax.Binary{Span: key.Span, Operator: value.Equal, Left: property, Right: entries.Values[i]})
	}
	return all
}

// addCondition adds a conjunct of a WHERE. One about all of a path is taken apart, so that a walk need not finish a trail to reject it.
func (m *matcher) addCondition(expr syntax.Expr) {
	if !slices.Contains(conjuncts(m.request.clause.Where), expr) && slices.ContainsFunc(m.hops, (*hop).isShortest) {
		m.require(expr).afterwards = true
		return
	}
	each := m.asForAll(expr)
	if each == nil || isRandom(expr) {
		m.require(expr)
		return
	}
	if list, ok := each.List.(*syntax.Variable); ok {
		for _, h := range m.hops {
			if h.variable.Slot == list.Slot && h.isWalk() {
				m.requireAlong(h, expr, each, false)
				return
			}
		}
	}
	path, ofNodes := m.pathListedBy(each.List)
	if path == nil {
		m.require(expr)
		return
	}

	var single []syntax.Expr
	if ofNodes {
		for _, node := range path.nodes {
			single = append(single, node)
		}
	}
	for _, h := range path.hops {
		if h.isList {
			m.requireAlong(h, expr, each, ofNodes)
		} else if !ofNodes {
			single = append(single, h.variable)
		}
	}
	for _, element := range single {
		m.require(forAll(each.Variable, &syntax.List{Span: each.Span, Items: []syntax.Expr{element}}, each.Where))
	}
}

// requireAlong adds a condition that a hop meets if each of its nodes or relationships passes a test.
// If the test's variables are not bound by the time of the walk, the whole condition is tested afterwards.
func (m *matcher) requireAlong(h *hop, whole syntax.Expr, each *syntax.Quantifier, ofNodes bool) {
	c := m.require(whole)
	if h.isWalk() && !c.random {
		c.along = &alongHop{hop: h, test: WayTest{each.Variable, ofNodes, each.Where}, reads: reads(each.Where)}
		delete(c.along.reads, each.Variable.Slot)
	}
}

// asForAll returns a condition in the form all(x IN list WHERE test), or nil if it has none. The two are true of the same rows.
func (m *matcher) asForAll(expr syntax.Expr) *syntax.Quantifier {
	negated := false
	if not, ok := expr.(*syntax.Unary); ok && not.Operator == value.Not {
		expr, negated = not.Operand, true
	}
	switch expr := expr.(type) {
	case *syntax.Quantifier:
		switch {
		case expr.Where == nil:
		case expr.Quantity == syntax.All && !negated:
			return expr
		case expr.Quantity == syntax.None && !negated, expr.Quantity == syntax.Any && negated:
			return forAll(expr.Variable, expr.List, &syntax.Unary{Span: expr.Where.At(), Operator: value.Not, Operand: expr.Where})
		}
	case *syntax.Binary:
		if negated && expr.Operator == value.In {
			each := m.newVariable("each", expr.Span)
			return forAll(each, expr.Right, &syntax.Binary{Span: expr.Span, Operator: value.NotEqual, Left: each, Right: expr.Left})
		}
	}
	return nil
}

// pathListedBy returns the path of this MATCH whose nodes or relationships an expression lists, or nil.
func (m *matcher) pathListedBy(list syntax.Expr) (_ *namedPath, ofNodes bool) {
	call, ok := list.(*syntax.Call)
	if !ok || call.Name != "nodes" && call.Name != "relationships" {
		return nil, false
	}
	for _, path := range m.paths {
		if isVariable(call.Arguments[0], path.variable) {
			return path, call.Name == "nodes"
		}
	}
	return nil, false
}

func (m *matcher) newVariable(name string, at syntax.Span) *syntax.Variable {
	return &syntax.Variable{Span: at, Name: name, Slot: m.newSlot()}
}

func forAll(variable *syntax.Variable, list, test syntax.Expr) *syntax.Quantifier {
	return &syntax.Quantifier{Span: test.At(), Quantity: syntax.All, Variable: variable, List: list, Where: test}
}

func isVariable(expr syntax.Expr, variable *syntax.Variable) bool {
	v, ok := expr.(*syntax.Variable)
	return ok && v.Slot == variable.Slot
}
