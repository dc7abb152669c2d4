package randomquery

import (
	"fmt"
	"slices"
	"strings"
)

var (
	typeLists = []string{
		":CONTAINS", ":CONTAINS", ":CONTAINS", ":contains", ":FEEDS", ":FEEDS", ":FED_BY", ":IS_CONTAINED_BY", ":CONTAINS|FEEDS", ":MANAGES|ZONES|:CONTAINS",
		":FEEDS|FED_BY", ":CONTAINS|CONTAINS", ":INVERSE_OF_ZONES|IS_MANAGED_BY|FEEDS", ":NOTHING|FEEDS",
	}
	lengths    = []string{"*", "*", "*", "*0..", "*2..", "*0..1", "*0..2", "*..2", "*1..2", "*..3", "*2", "*2..3", "*1", "*0", "*3..4", "*2..1"}
	arrows     = []string{"-%s->", "-%s->", "<-%s-", "-%s-"}
	nodeMaps   = []string{"{level: @level}", "{level: @level}", "{name: @name}", "{active: true}", "{misc: @misc}", "{entityType: 'ROOM'}", "{assetType: 'PUMP', active: false}"}
	linkMaps   = []string{"{weight: 1}", "{weight: @weight}"}
	joinedMaps = []string{"{level: @integer}", "{load: @number}", "{entityId: @text}"}
)

// matching draws the patterns of one MATCH.
type matching struct {
	*generator
	// before has the variables from before the MATCH.
	before []variable
	// anonymous is set where no variable may be brought in.
	anonymous bool
	// onlyNew is set if no relationship from before may be used.
	onlyNew bool
}

func (g *generator) matching() *matching { return &matching{generator: g, before: g.scope} }

func (g *generator) match() string {
	m, keyword := g.matching(), "MATCH "
	if g.chance(5) || g.available(node) && g.chance(35) {
		keyword = "OPTIONAL MATCH "
	}
	// Of two searches for shortest paths, it would be open which a condition on both decides first.
	searched := false
	patterns := several(pick(g.rng, []int{1, 1, 1, 1, 2}), ", ", func() string {
		if !searched && g.chance(12) {
			searched = true
			return m.shortest()
		}
		return m.pattern(pick(g.rng, []int{0, 0, 1, 1, 1, 1, 2, 2, 3}), g.chance(70))
	})
	where := g.where(40)
	if where == "" && slices.ContainsFunc(g.scope[len(m.before):], func(v variable) bool { return v.kind == path || v.kind == links }) && g.chance(40) {
		where = " WHERE " + g.expandOne(pathConditions)
	}
	return keyword + patterns + where
}

func (g *generator) where(percent int) string {
	if !g.chance(percent) {
		return ""
	}
	return " WHERE " + g.condition()
}

// innerPattern is for a subquery or a comprehension.
func (g *generator) innerPattern() string {
	return g.matching().pattern(pick(g.rng, []int{1, 1, 1, 2}), g.chance(90))
}

// barePattern is for a pattern that stands as a predicate.
func (g *generator) barePattern() string {
	m := g.matching()
	m.anonymous = true
	return m.pattern(pick(g.rng, []int{1, 1, 1, 2}), true)
}

// pattern has some relationships. If it is to be joined, one of its nodes is one that is in scope, if there is any.
func (m *matching) pattern(relationships int, joined bool) string {
	joint, joinAt := m.variable(node), m.rng.IntN(relationships+1)
	var text strings.Builder
	for i := range relationships + 1 {
		if i > 0 {
			text.WriteString(m.relationship(m.chance(35), true))
		}
		if joined && i == joinAt {
			text.WriteString(m.node(joint))
		} else {
			text.WriteString(m.anyNode())
		}
	}
	if !m.anonymous && m.chance(15) {
		return m.declare(path) + " = " + text.String()
	}
	return text.String()
}

func (m *matching) shortest() string {
	function := m.oneOf("shortestPath", "allShortestPaths")
	m.onlyNew = true // A shortest path finds its own relationships.
	from := m.node(m.variable(node))
	between := m.relationship(true, function != "shortestPath")
	to := m.anyNode()
	return fmt.Sprintf("%s = %s(%s%s%s)", m.declare(path), function, from, between, to)
}

func (m *matching) anyNode() string {
	if m.chance(6) {
		return m.node(m.variable(node))
	}
	return m.node("")
}

// node uses a variable that is in scope, or else may bring one in.
func (m *matching) node(name string) string {
	var details string
	if !m.available(node) || name == "" && m.chance(60) || m.chance(10) {
		details = m.nodeDetails()
	}
	if name == "" && !m.anonymous && (!m.available(node) || m.chance(75)) {
		name = m.declare(node)
	}
	return "(" + name + details + ")"
}

func (m *matching) nodeDetails() string {
	if m.chance(8) || len(m.entities) > largeTenant && !m.available(node) && m.chance(30) {
		entity := m.entity()
		return fmt.Sprintf("%s {entityId: %s}", m.oneOf("", ":"+entity.Type), m.constantText(entity.ID))
	}
	var labels string
	if m.chance(35) {
		labels = m.expand(m.oneOf(":@label", ":@label", ":@label", ":@label", ":ASSET:@label", ":@label|@label"))
	}
	return labels + m.properties(8, nodeMaps, joinedMaps)
}

func (m *matching) relationship(variableLength, mayName bool) string {
	details, k := "", link
	if m.chance(60) {
		details = m.oneOf(typeLists...)
	}
	if variableLength {
		details, k = details+m.oneOf(lengths...), links
	}
	details += m.properties(4, linkMaps, []string{"{weight: @integer}"})
	old := m.variable(k)
	switch {
	case !mayName:
	case !m.onlyNew && slices.Contains(m.before, variable{old, k}) && m.chance(20):
		details, m.onlyNew = old+details, true // None may be used twice.
	case !m.anonymous && m.chance(30):
		details = m.declare(k) + details
	}
	if details != "" {
		details = "[" + details + "]"
	}
	return fmt.Sprintf(m.oneOf(arrows...), details)
}

// properties may return a map, of constants, of what was there before the MATCH, or of the nodes to its left.
func (m *matching) properties(percent int, constant, joined []string) string {
	if !m.chance(percent) {
		return ""
	}
	if len(m.scope) == 0 || m.chance(50) {
		return " " + m.expandOne(constant)
	}
	defer func(scope []variable, depth int) { m.scope, m.depth = scope, depth }(m.scope, m.depth)
	isOwnWay := func(v variable) bool { return v.kind != node && !slices.Contains(m.before, v) }
	m.scope, m.depth = slices.DeleteFunc(slices.Clone(m.scope), isOwnWay), 0
	return " " + m.expandOne(joined)
}
