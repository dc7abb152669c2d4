package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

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

// limitScan tells a scan of the sort that its rows go to, if nothing in between can drop one.
func (m *matcher) limitScan() {
	first := m.request.first
	if first == nil || len(m.plan) == 0 || m.request.clause.Optional {
		return
	}
	if s, ok := m.plan[len(m.plan)-1].(*Scan); ok && s.Node.Slot == first.node && s.Join == nil && len(s.Tests) == 0 {
		s.First = &First{Key: first.key, Descending: first.descending, Ties: first.ties, TiesByID: first.tiesByID, Count: first.count}
	}
}
