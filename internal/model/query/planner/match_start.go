package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// IDKey is the property by which a graph looks a node up, with no scan.
const IDKey = "entityId"

// rank says how few nodes are likely to meet a variable's conditions. The higher, the fewer.
type rank int

const (
	anyNode rank = iota
	byLabel
	byRange
	byList
	byEquality
	byIDList
	byID
	// A join outranks all that is constant, which would be matched over again for each row.
	byJoin
	byJoinedID
)

// mirrored has the comparisons, each with the one that says the same with its operands swapped.
var mirrored = map[value.Operator]value.Operator{
	value.Equal: value.Equal, value.NotEqual: value.NotEqual,
	value.Less: value.Greater, value.LessOrEqual: value.GreaterOrEqual,
	value.Greater: value.Less, value.GreaterOrEqual: value.LessOrEqual,
}

// selection is a way to find a variable's nodes with no relationship to follow.
type selection struct {
	scan *Scan
	rank rank
	// used has the conditions that the scan tests.
	used []*condition
}

// nextStart returns the unbound node that is the best to start from, or nil. It leaves out those that a search for shortest paths can reach.
func (m *matcher) nextStart() (best *syntax.Variable) {
	var bestScore []int
	for _, node := range m.nodes {
		if m.bound[node.Slot] || m.isLeftToShortest(node) {
			continue
		}
		s := m.selectionOf(node)
		// Where ranks tie, the top of a hierarchy has fewer nodes. But from one known node, the way up is the shorter.
		isTarget := slices.ContainsFunc(m.hops, func(h *hop) bool { return h.leadsDownTo(node) })
		score := []int{int(s.rank), oneIf(len(s.scan.Labels) > 0), oneIf(isTarget == (s.rank >= byIDList))}
		if best == nil || slices.Compare(score, bestScore) > 0 {
			best, bestScore = node, score
		}
	}
	return best
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// scan adds the step that binds a node by its selection.
func (m *matcher) scan(node *syntax.Variable) {
	s := m.selectionOf(node)
	m.claim(func(c *condition) bool { return c.isAbout(node) && slices.Contains(s.used, c) })
	m.plan = append(m.plan, s.scan)
	m.bound[node.Slot] = true
}

// isOneNode reports whether a node is unbound, and picked out by its ID.
func (m *matcher) isOneNode(node *syntax.Variable) bool {
	if node == nil || m.bound[node.Slot] {
		return false
	}
	s := m.selectionOf(node)
	return s.rank == byID || s.rank == byJoinedID && !s.scan.Join.AnyOf
}

// selectionOf returns the scan that tests as many of the pending conditions on a node as one can.
func (m *matcher) selectionOf(node *syntax.Variable) selection {
	s := selection{scan: &Scan{Node: node}}
	var joined *condition
	joinRank := anyNode
	for _, c := range m.pending[:min(len(m.pending), weighedConditions)] {
		switch {
		case c.random || !c.isAbout(node):
		case len(c.reads) == 1:
			s.rank = max(s.rank, s.scan.add(c))
			s.used = append(s.used, c)
		default:
			if join := m.joinOn(node, c); join != nil && join.rank() > joinRank {
				s.scan.Join, joined, joinRank = join, c, join.rank()
			}
		}
	}
	switch {
	case joined == nil:
	case s.rank == byID && joinRank == byJoin:
		// One node needs no table.
		s.scan.Join = nil
	default:
		s.rank, s.used = joinRank, append(s.used, joined)
	}
	return s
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
		swapped, isComparison := mirrored[e.Operator]
		if key, ok := keyOf(node, e.Left); ok && len(c.right) == 0 {
			return Comparison{e, key, e.Operator, e.Right}, isComparison || e.Operator == value.In || e.Operator == value.StartsWith
		}
		if key, ok := keyOf(node, e.Right); ok && len(c.left) == 0 {
			return Comparison{e, key, swapped, e.Left}, isComparison
		}
	}
	return Comparison{}, false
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
	case c.Operator == value.NotEqual, c.Operator == value.IsNotNull, c.Key == "entityType", c.Key == "assetType":
		return byLabel
	case c.Operator == value.Equal && c.Key == IDKey:
		return byID
	case c.Operator == value.In && c.Key == IDKey:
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
	join.Key, _ = keyOf(node, join.OfNode)
	return join
}

func (j *Join) rank() rank {
	if j.Key == IDKey {
		return byJoinedID
	}
	return byJoin
}

// limitScan tells a scan of the sort that its rows go to, if nothing in between can drop one.
func (m *matcher) limitScan() {
	first := m.request.first
	if first == nil || len(m.plan) == 0 || m.request.clause.Optional {
		return
	}
	if s, ok := m.plan[len(m.plan)-1].(*Scan); ok && s.Node.Slot == first.node && s.Join == nil && len(s.Tests) == 0 {
		s.First = &First{Key: first.key, Descending: first.descending, Ties: first.ties, Count: first.count}
	}
}
