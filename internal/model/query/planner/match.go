package planner

import (
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// matcher plans one MATCH. It binds one variable after another, and tests each condition as soon as its variables are bound.
type matcher struct {
	*planner
	request matchRequest
	plan    Plan
	bound   slotSet

	// nodes has each node variable once, and hops each relationship pattern, in the order of the text.
	nodes []*syntax.Variable
	hops  []*hop
	// paths has the named paths that are yet to be built, and pending the conditions that are yet to be tested.
	paths   []*namedPath
	pending []*condition
}

// namedPath is a pattern that has a variable.
type namedPath struct {
	variable *syntax.Variable
	nodes    []*syntax.Variable
	hops     []*hop
}

// match plans a MATCH or an OPTIONAL MATCH, with all of its conditions.
func (p *planner) match(request matchRequest) Plan {
	m := &matcher{planner: p, request: request, bound: request.bound.with(nil)}
	for _, pattern := range request.clause.Patterns {
		m.addPattern(pattern)
	}
	m.noteOverlaps()
	m.addConditions()

	m.requireBoundNodes()
	for m.settle(); m.advance(); {
		m.settle()
	}
	// A condition that calls rand() is for whole rows.
	m.filter(func(*condition) bool { return true })
	m.limitScan()
	aimWalks(m.plan)

	if !request.clause.Optional {
		return m.plan
	}
	optional := &Optional{Plan: m.plan}
	for _, slot := range m.bound.sorted() {
		if request.needed[slot] && !request.bound[slot] {
			optional.Slots = append(optional.Slots, slot)
		}
	}
	return Plan{optional}
}

func (m *matcher) addPattern(pattern *syntax.Pattern) {
	path := &namedPath{variable: pattern.Path}
	for _, node := range pattern.Nodes {
		path.nodes = append(path.nodes, m.addNode(node))
	}
	for i := range pattern.Relationships {
		path.hops = append(path.hops, m.addHop(pattern, i, path.nodes[i], path.nodes[i+1]))
	}
	if pattern.Path != nil {
		m.paths = append(m.paths, path)
	}
}

func (m *matcher) addNode(node *syntax.NodePattern) *syntax.Variable {
	variable := m.node(node.Variable.Slot)
	if variable == nil {
		variable = named(node.Variable, node.Span, "node", len(m.nodes))
		m.nodes = append(m.nodes, variable)
	}
	if len(node.Labels) > 0 {
		m.require(&syntax.HasLabels{Span: node.Span, Subject: variable, Labels: node.Labels, AnyLabel: node.AnyLabel})
	}
	for _, equality := range equalities(variable, node.Properties) {
		m.require(equality)
	}
	return variable
}

// node returns the node variable that has a slot, or nil.
func (m *matcher) node(slot syntax.Slot) *syntax.Variable {
	if i := slices.IndexFunc(m.nodes, func(v *syntax.Variable) bool { return v.Slot == slot }); i >= 0 {
		return m.nodes[i]
	}
	return nil
}

// named returns a variable under a name that a plan can show. One that has none is called after its kind and place.
func named(variable *syntax.Variable, at syntax.Span, kind string, index int) *syntax.Variable {
	if variable.Name != "" {
		return variable
	}
	return &syntax.Variable{Span: at, Name: fmt.Sprint(kind, index+1), Slot: variable.Slot}
}

// requireBoundNodes checks the bound variables that stand alone in a pattern. The step of a hop checks its own ends.
func (m *matcher) requireBoundNodes() {
	for _, node := range m.nodes {
		if m.bound[node.Slot] && !slices.ContainsFunc(m.hops, func(h *hop) bool { return h.touches(node) }) {
			m.plan = append(m.plan, &RequireNode{node})
		}
	}
}

// advance adds the steps that bind the next variable, and reports whether there was one.
// A search for shortest paths comes last, since it must know all that their conditions read.
func (m *matcher) advance() bool {
	if h := m.nextHop(); h != nil {
		m.takeHop(h)
	} else if node := m.nextStart(); node != nil {
		m.scan(node)
	} else if h := m.nextShortest(); h != nil {
		m.takeShortest(h)
	} else {
		return false
	}
	return true
}

// settle tests the conditions and builds the paths whose variables are all bound.
func (m *matcher) settle() {
	isReady := func(c *condition) bool { return !c.random && m.areBound(c.reads) }
	m.filter(isReady)
	steps := len(m.plan)
	m.paths = slices.DeleteFunc(m.paths, func(path *namedPath) bool {
		if !m.bound[path.nodes[0].Slot] || slices.ContainsFunc(path.hops, (*hop).isOpen) {
			return false
		}
		if m.read()[path.variable.Slot] {
			step := &BuildPath{Path: path.variable, Start: path.nodes[0].Slot}
			for _, h := range m.hopsReadThrough(path) {
				step.Relationships = append(step.Relationships, h.variable.Slot)
			}
			m.plan = append(m.plan, step)
			m.bound[path.variable.Slot] = true
		}
		return true
	})
	if len(m.plan) > steps {
		m.filter(isReady)
	}
}

// filter adds a step that tests some of the pending conditions.
func (m *matcher) filter(isDue func(*condition) bool) {
	if due := m.claim(isDue); len(due) > 0 {
		m.plan = append(m.plan, &Filter{due})
	}
}

// read returns the variables that a later clause or a pending condition reads.
func (m *matcher) read() slotSet { return m.request.needed.with(m.readByConditions()) }

// hopsReadThrough returns a path's hops, or none if nothing will look into it. Its first node alone then stands in for it.
func (m *matcher) hopsReadThrough(path *namedPath) []*hop {
	slot := path.variable.Slot
	if m.request.needed[slot] && !m.pathsTestedForNull[slot] || m.readByConditions()[slot] {
		return path.hops
	}
	return nil
}

func (m *matcher) readByConditions() slotSet {
	read := slotSet{}
	for _, c := range m.pending {
		slots := c.reads
		// A condition that a walk is sure to test on its way will not need the walk's result.
		if c.along != nil && c.along.hop.isOpen() && m.areBound(c.along.reads) {
			slots = c.along.reads
		}
		for _, slot := range slots {
			read[slot] = true
		}
	}
	return read
}

// live returns the variables that anything after the steps so far reads.
func (m *matcher) live() slotSet {
	live := m.read()
	for _, path := range m.paths {
		if live[path.variable.Slot] {
			live[path.nodes[0].Slot] = true
			for _, h := range m.hopsReadThrough(path) {
				live[h.variable.Slot] = true
			}
		}
	}
	for _, h := range m.hops {
		if h.isOpen() {
			live[h.left.Slot], live[h.right.Slot], live[h.variable.Slot] = true, true, true
			for _, slot := range h.avoided() {
				live[slot] = true
			}
		}
	}
	return live
}
