package planner

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/relations"
)

// hop is a relationship pattern, with the nodes on either side of it.
type hop struct {
	pattern               *syntax.Pattern
	left, right, variable *syntax.Variable
	// chain leads from left to right.
	chain reach.Chain
	// isList is set if it has a *, and isGiven if its variable was bound before the MATCH.
	isList, isGiven bool
	isTaken         bool
	// isScouted is set once a walk has found the hop's ends, without regard to the hops that overlap it.
	isScouted bool
	// types has those of its forms, and overlaps the other hops that could match one of its relations.
	types    map[string]bool
	overlaps []*hop
	// origin is set once a walk from that end has found the other end of a search for shortest paths.
	origin *syntax.Variable
}

func (m *matcher) addHop(pattern *syntax.Pattern, index int, left, right *syntax.Variable) *hop {
	written := pattern.Relationships[index]
	h := &hop{
		pattern: pattern, left: left, right: right,
		variable: named(written.Variable, written.Span, "relation", len(m.hops)),
		chain:    reach.Chain{Forms: m.formsOf(written), Min: 1, Max: 1},
		isList:   written.Length != nil, isGiven: m.bound[written.Variable.Slot],
	}
	h.chain.Acyclic = len(h.chain.Forms) == 1 && m.vocabulary.Acyclic(h.chain.Forms[0].Type)
	m.hops = append(m.hops, h)
	if !h.isList {
		for _, equality := range equalities(h.variable, written.Properties) {
			m.require(equality)
		}
		return h
	}

	h.chain.Min, h.chain.Max = written.Length.Min, written.Length.Max
	each := m.newVariable("each", written.Span)
	for _, equality := range equalities(each, written.Properties) {
		all := forAll(each, h.variable, equality)
		m.requireAlong(h, newCondition(all), newWayTest(all, false))
	}
	return h
}

// formsOf returns the forms that lead from a relationship pattern's left to its right.
func (m *matcher) formsOf(written *syntax.RelationshipPattern) []relations.Form {
	var forms []relations.Form
	if len(written.Types) == 0 {
		forms = append(forms, relations.Form{Direction: relations.Down})
	}
	for _, name := range written.Types {
		// No relation has a name that cannot be a type's, so such a name matches none.
		if form, err := m.vocabulary.ParseForm(name.Text); err == nil {
			forms = append(forms, form)
		}
	}
	switch written.Direction {
	case syntax.Right:
	case syntax.Left:
		forms = reach.Reversed(forms)
	case syntax.Either:
		forms = append(forms, reach.Reversed(forms)...)
	}
	slices.SortFunc(forms, func(a, b relations.Form) int {
		return cmp.Or(cmp.Compare(a.Direction, b.Direction), cmp.Compare(a.Type, b.Type))
	})
	return slices.Compact(forms)
}

func (h *hop) isShortest() bool { return h.pattern.Shortest != syntax.AllPaths }

// isWalk reports whether the hop's relationships are a list that is yet to be found.
func (h *hop) isWalk() bool { return h.isList && !h.isGiven }

func (h *hop) touches(node *syntax.Variable) bool { return h.left == node || h.right == node }

// leadsDownTo reports whether the hop can only go from sources to targets on its way to a node.
func (h *hop) leadsDownTo(node *syntax.Variable) bool {
	return h.left == node && reach.AllLead(h.chain.Forms, relations.Up) || h.right == node && reach.AllLead(h.chain.Forms, relations.Down)
}

func (h *hop) isOpen() bool { return !h.isTaken }

// isBackward reports whether a hop is better taken from its right. Between two bound nodes it goes up, where it can.
func (m *matcher) isBackward(h *hop) bool {
	switch {
	case h.origin != nil:
		return h.origin == h.right
	case m.bound[h.left.Slot] && m.bound[h.right.Slot]:
		return h.leadsDownTo(h.right)
	}
	return m.bound[h.right.Slot]
}

// legOf returns a hop as it would be taken now.
func (m *matcher) legOf(h *hop) Leg {
	leg := Leg{From: h.left, To: h.right, Chain: h.chain, IsList: h.isList, Avoid: h.avoided()}
	if m.isBackward(h) {
		leg.From, leg.To, leg.Chain.Forms, leg.Backward = h.right, h.left, reach.Reversed(h.chain.Forms), true
	}
	leg.ToIsBound = m.bound[leg.To.Slot]
	return leg
}

// nextHop returns the best hop to take from what is bound, or nil. That is the one likely to leave the fewest rows.
func (m *matcher) nextHop() (best *hop) {
	var bestScore []int
	for _, h := range m.hops {
		// Given relationships tell their own ends, unless there may be none.
		tellsEnds := h.isGiven && h.chain.Min > 0
		waits := h.isScouted && slices.ContainsFunc(h.overlaps, (*hop).isOpen)
		if h.isTaken || h.isShortest() || waits || !tellsEnds && !m.bound[h.left.Slot] && !m.bound[h.right.Slot] {
			continue
		}
		from, to := h.left, h.right
		if m.isBackward(h) {
			from, to = to, from
		}
		score := []int{oneIf(h.isGiven), oneIf(m.bound[to.Slot]), oneIf(!h.isList), int(m.selectionOf(to).rank), oneIf(h.leadsDownTo(from))}
		if best == nil || slices.Compare(score, bestScore) > 0 {
			best, bestScore = h, score
		}
	}
	return best
}

// takeHop adds the step of a hop, or else one that should come before it.
func (m *matcher) takeHop(h *hop) {
	if node := m.lookupBefore(h); node != nil {
		m.scan(node)
		return
	}
	leg := m.legOf(h)
	if m.isWorthScouting(h) {
		m.plan = append(m.plan, m.walk(leg, m.wayTests(h), m.live()))
		m.bound[leg.To.Slot], h.isScouted = true, true
		return
	}
	onward := m.onwardForms(h, leg)
	tests := m.claimWayTests(h)
	h.isTaken = true
	live := m.live()
	if h.isGiven || live[h.variable.Slot] {
		leg.Relationship = h.variable
	}
	switch {
	case h.isGiven:
		m.plan = append(m.plan, &Retrace{Leg: leg, FromIsBound: m.bound[leg.From.Slot]})
	case h.isList:
		step := m.walk(leg, tests, live)
		step.Onward = onward
		m.plan = append(m.plan, step)
	default:
		m.plan = append(m.plan, &Expand{leg})
	}
	m.bound[h.left.Slot], m.bound[h.right.Slot] = true, true
	if leg.Relationship != nil {
		m.bound[h.variable.Slot] = true
	}
}
