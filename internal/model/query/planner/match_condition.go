package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// weighedConditions is how many of the pending conditions have a say in a plan's shape. The others are still tested as early as they can be.
// It keeps the planning of a MATCH with thousands of them quick.
const weighedConditions = 200

// condition is something that must be true of a match.
type condition struct {
	expr syntax.Expr
	// reads has its variables, and left and right those of each operand, if it has two.
	reads, left, right []syntax.Slot
	random             bool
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
	reads []syntax.Slot
}

func newCondition(expr syntax.Expr) condition {
	c := condition{expr: expr, reads: reads(expr).sorted(), random: isRandom(expr)}
	if both, ok := expr.(*syntax.Binary); ok {
		c.left, c.right = reads(both.Left).sorted(), reads(both.Right).sorted()
	}
	return c
}

func newWayTest(each *syntax.Quantifier, ofNodes bool) alongHop {
	others := reads(each.Where)
	delete(others, each.Variable.Slot)
	return alongHop{test: WayTest{each.Variable, ofNodes, each.Where}, reads: others.sorted()}
}

func (c *condition) isAbout(variable *syntax.Variable) bool {
	return variable != nil && slices.Contains(c.reads, variable.Slot)
}

func (m *matcher) areBound(slots []syntax.Slot) bool {
	return !slices.ContainsFunc(slots, func(slot syntax.Slot) bool { return !m.bound[slot] })
}

func (m *matcher) require(expr syntax.Expr) { m.add(newCondition(expr)) }

func (m *matcher) add(c condition) { m.pending = append(m.pending, &c) }

// requireAlong adds a condition that a hop meets if each of its nodes or relationships passes a test.
// If the test's variables are not bound by the time of the walk, the whole condition is tested afterwards.
func (m *matcher) requireAlong(h *hop, whole condition, along alongHop) {
	if h.isWalk() && !whole.random {
		along.hop, whole.along = h, &along
	}
	m.add(whole)
}

// claim returns some of the pending conditions, which the caller undertakes to test.
func (m *matcher) claim(isDue func(*condition) bool) (due []syntax.Expr) {
	m.pending = slices.DeleteFunc(m.pending, func(c *condition) bool {
		if !isDue(c) {
			return false
		}
		due = append(due, c.expr)
		return true
	})
	// A condition on a whole path is pending once for each of its hops.
	return slices.Compact(due)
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

// addConditions adds the conjuncts of the clause's WHERE, and those that have come to it from later ones.
func (m *matcher) addConditions() {
	isOwn := map[syntax.Expr]bool{}
	for _, expr := range conjuncts(m.request.clause.Where) {
		isOwn[expr] = true
	}
	for _, expr := range m.request.conditions {
		c := newCondition(expr)
		c.afterwards = !isOwn[expr]
		if c.afterwards || c.random || len(m.pending) >= weighedConditions || !m.takeApart(c) {
			m.add(c)
		}
	}
}

// takeApart adds a condition about all of a path as one on each of its parts, so that a walk need not finish a trail to reject it.
// It reports whether the condition is of that kind.
func (m *matcher) takeApart(whole condition) bool {
	each := m.asForAll(whole.expr)
	if each == nil {
		return false
	}
	for _, h := range m.hops {
		if h.isWalk() && isVariable(each.List, h.variable) {
			m.requireAlong(h, whole, newWayTest(each, false))
			return true
		}
	}
	path, ofNodes := m.pathListedBy(each.List)
	if path == nil {
		return false
	}

	along := newWayTest(each, ofNodes)
	var elements []*syntax.Variable
	if ofNodes {
		elements = path.nodes
	}
	for _, h := range path.hops {
		if h.isList {
			m.requireAlong(h, whole, along)
		} else if !ofNodes {
			elements = append(elements, h.variable)
		}
	}
	for _, element := range elements {
		m.add(condition{expr: forOne(each, element), reads: append(slices.Clip(along.reads), element.Slot)})
	}
	return true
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

// forOne returns the condition that a quantifier's test is true of one variable.
func forOne(each *syntax.Quantifier, element *syntax.Variable) syntax.Expr {
	// This is the test that asForAll makes of NOT x IN list, which a plan can then show plainly.
	if test, ok := each.Where.(*syntax.Binary); ok && test.Left == syntax.Expr(each.Variable) {
		return &syntax.Binary{Span: test.Span, Operator: test.Operator, Left: element, Right: test.Right}
	}
	return forAll(each.Variable, &syntax.List{Span: each.Span, Items: []syntax.Expr{element}}, each.Where)
}

func isVariable(expr syntax.Expr, variable *syntax.Variable) bool {
	v, ok := expr.(*syntax.Variable)
	return ok && v.Slot == variable.Slot
}
