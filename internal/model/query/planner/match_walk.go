package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// lookupBefore returns a node to look up by its ID before a walk, or nil. That is the far end, which spares the walk
// all that does not lead there, or a node that the walk must know in order to test its way.
func (m *matcher) lookupBefore(h *hop) *syntax.Variable {
	if !h.isWalk() {
		return nil
	}
	wanted := []syntax.Slot{h.left.Slot, h.right.Slot}
	for _, c := range m.pending {
		if c.along != nil && c.along.hop == h {
			wanted = append(wanted, c.along.reads...)
		}
	}
	for _, slot := range sortedOnce(wanted) {
		if node := m.node(slot); m.isOneNode(node) {
			return node
		}
	}
	return nil
}

// isWayTest reports whether a walk along a hop could now test a condition at each step.
func (m *matcher) isWayTest(h *hop, c *condition) bool {
	return c.along != nil && c.along.hop == h && m.areBound(c.along.reads)
}

func (m *matcher) wayTests(h *hop) (tests []*alongHop) {
	for _, c := range m.pending {
		if m.isWayTest(h, c) {
			tests = append(tests, c.along)
		}
	}
	return tests
}

func (m *matcher) claimWayTests(h *hop) []*alongHop {
	tests := m.wayTests(h)
	m.claim(func(c *condition) bool { return m.isWayTest(h, c) })
	return tests
}

// walk returns the step for a hop of variable length. It goes breadth first if nothing can tell two trails with the same ends apart.
func (m *matcher) walk(leg Leg, tests []*alongHop, live slotSet) *Walk {
	step := newWalk(leg, tests)
	if m.repeatsMatter() || leg.Relationship != nil {
		return step
	}
	step.Goal, step.Pools = EachEnd, !leg.ToIsBound
	step.Kept = slices.DeleteFunc(live.sorted(), func(slot syntax.Slot) bool { return !m.bound[slot] })
	return step
}

func (m *matcher) repeatsMatter() bool {
	return !m.request.distinct && !m.request.exists || slices.ContainsFunc(m.pending, func(c *condition) bool { return c.random })
}

func newWalk(leg Leg, tests []*alongHop) *Walk {
	step, inputs := &Walk{Leg: leg}, slices.Clone(leg.Avoid)
	for _, along := range tests {
		step.Tests = append(step.Tests, along.test)
		inputs = append(inputs, along.reads...)
	}
	step.Inputs = sortedOnce(inputs)
	return step
}

func sortedOnce(slots []syntax.Slot) []syntax.Slot {
	slices.Sort(slots)
	return slices.Compact(slots)
}

// isLeftToShortest reports whether an unbound node is only the far end of a search for shortest paths, whose other end is bound.
func (m *matcher) isLeftToShortest(node *syntax.Variable) bool {
	isEnd := false
	for _, h := range m.hops {
		if h.touches(node) && !h.isShortest() {
			return false
		}
		isEnd = isEnd || h.touches(node) && (m.bound[h.left.Slot] || m.bound[h.right.Slot])
	}
	// A few nodes are quicker to find first, and to search for from both ends.
	return isEnd && m.selectionOf(node).rank < byList
}

// nextShortest returns the search for shortest paths to work on next, or nil. All of them get their ends before any is made.
func (m *matcher) nextShortest() *hop {
	var first *hop
	for _, h := range m.hops {
		switch {
		case h.isTaken:
		case m.bound[h.left.Slot] != m.bound[h.right.Slot]:
			return h
		case first == nil:
			first = h
		}
	}
	return first
}

// takeShortest adds the step that finds a search's far ends, or else the search itself.
func (m *matcher) takeShortest(h *hop) {
	leg := m.legOf(h)
	if !leg.ToIsBound {
		leg.Chain.Min = min(leg.Chain.Min, 1)
		step := newWalk(leg, m.wayTests(h))
		step.Goal = EachEnd
		m.plan = append(m.plan, step)
		m.bound[leg.To.Slot], h.origin = true, leg.From
		return
	}

	step := newWalk(leg, m.claimWayTests(h))
	step.Goal, step.FromStart = OneShortest, h.origin != nil
	if h.pattern.Shortest == syntax.AllShortest {
		step.Goal = AllShortest
	}
	h.isTaken = true

	read := m.read()
	if path := h.pattern.Path; path != nil {
		m.paths = slices.DeleteFunc(m.paths, func(other *namedPath) bool { return other.variable == path })
		if read[path.Slot] {
			step.Path = path
		}
	}
	if read[h.variable.Slot] {
		step.Relationship = h.variable
	}
	for _, variable := range []*syntax.Variable{step.Path, step.Relationship} {
		if variable != nil {
			m.bound[variable.Slot] = true
		}
	}
	// The conditions on the path decide which is the shortest, so the search tests them itself.
	step.Conditions = m.claim(func(c *condition) bool {
		return !c.afterwards && m.areBound(c.reads) && (c.isAbout(step.Path) || c.isAbout(step.Relationship))
	})
	m.plan = append(m.plan, step)
}
