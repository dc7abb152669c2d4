package naive

import (
	"iter"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/relations"
)

// attempt is a match of some patterns, or of the start of them.
type attempt struct {
	scope *scope
	// finished has the path of each pattern before the one in hand, and path what there is of that one.
	finished []path
	path     path
	// taken has the links of those finished paths that others must keep off. A shortest path is not among them.
	taken list
}

// match returns rows that all tie.
func (e *evaluator) match(clause *syntax.Match, rows []row) (results []row) {
	for _, r := range rows {
		var matches []attempt
		e.matchPatterns(clause.Patterns, attempt{scope: r.scope}, func(a attempt) {
			if e.holds(clause.Where, place{scope: a.scope}) {
				matches = append(matches, a)
			}
		})
		for i := range clause.Patterns {
			matches = e.keepShortest(clause.Patterns, i, matches)
		}
		if len(matches) == 0 && clause.Optional {
			matches = []attempt{{scope: withNulls(r.scope, variablesOf(clause))}}
		}
		for _, a := range matches {
			results = append(results, row{place: place{scope: a.scope}})
		}
	}
	return results
}

func variablesOf(clause *syntax.Match) (names []string) {
	add := func(variable *syntax.Variable) {
		if variable != nil {
			names = append(names, variable.Name)
		}
	}
	for _, pattern := range clause.Patterns {
		add(pattern.Path)
		for _, node := range pattern.Nodes {
			add(node.Variable)
		}
		for _, relationship := range pattern.Relationships {
			add(relationship.Variable)
		}
	}
	return names
}

func withNulls(s *scope, names []string) *scope {
	for _, name := range names {
		if _, bound := s.lookup(name); !bound {
			s = s.with(name, nil)
		}
	}
	return s
}

func (e *evaluator) matchPatterns(patterns []*syntax.Pattern, a attempt, found func(attempt)) {
	if len(patterns) == 0 {
		found(a)
		return
	}
	pattern, taken := patterns[0], a.taken
	if pattern.Shortest != syntax.AllPaths {
		a.taken = nil
	}
	for _, start := range e.starts(pattern.Nodes[0], a.scope) {
		a.path = path{nodes: list{start}}
		e.matchFrom(pattern, 0, a, func(a attempt) {
			if e.bind(&a, pattern.Path, a.path) {
				a.finished, a.taken = append(slices.Clip(a.finished), a.path), taken
				if pattern.Shortest == syntax.AllPaths {
					a.taken = slices.Concat(taken, a.path.links)
				}
				e.matchPatterns(patterns[1:], a, found)
			}
		})
	}
}

// starts returns the entities that a node is worth trying on.
func (e *evaluator) starts(node *syntax.NodePattern, s *scope) []relations.Entity {
	if node.Variable == nil {
		return e.entities
	}
	value, bound := s.lookup(node.Variable.Name)
	switch entity, ok := value.(relations.Entity); {
	case !bound:
		return e.entities
	case ok:
		return []relations.Entity{entity}
	case value != nil:
		e.fail("not a node", value)
	}
	return nil
}

// matchFrom matches the rest of a pattern, from one of its nodes, which the attempt's path ends at.
func (e *evaluator) matchFrom(pattern *syntax.Pattern, index int, a attempt, found func(attempt)) {
	e.spend(1)
	node, entity := pattern.Nodes[index], a.path.end()
	if e.hasLabels(entity, node.Labels, node.AnyLabel) != true || !e.bind(&a, node.Variable, entity) || !e.hasProperties(entity, node.Properties, a.scope) {
		return
	}
	if index == len(pattern.Relationships) {
		found(a)
		return
	}
	relationship, length := pattern.Relationships[index], syntax.Length{Min: 1, Max: 1}
	if relationship.Length != nil {
		length = *relationship.Length
	}
	e.walk(relationship, length, a, func(longer attempt) {
		links := longer.path.links[len(a.path.links):]
		var value any = links
		if relationship.Length == nil {
			value = links[0]
		}
		if e.bind(&longer, relationship.Variable, value) {
			e.matchFrom(pattern, index+1, longer, found)
		}
	})
}

// walk finds every way to extend an attempt by links that it has not used.
func (e *evaluator) walk(relationship *syntax.RelationshipPattern, length syntax.Length, a attempt, found func(attempt)) {
	if length.Min <= 0 && length.Max >= 0 {
		found(a)
	}
	if length.Max <= 0 {
		return
	}
	for link, far := range e.steps(relationship, a.path.end()) {
		if !slices.Contains(a.path.links, link) && !slices.Contains(a.taken, link) && e.hasProperties(link, relationship.Properties, a.scope) {
			longer := a
			longer.path = a.path.extended(link, far)
			e.walk(relationship, syntax.Length{Min: length.Min - 1, Max: length.Max - 1}, longer, found)
		}
	}
}

// steps has each of an entity's links whose type and direction fit, with its far end.
func (e *evaluator) steps(relationship *syntax.RelationshipPattern, near relations.Entity) iter.Seq2[any, relations.Entity] {
	return func(yield func(any, relations.Entity) bool) {
		for _, link := range e.links[near] {
			e.spend(1)
			forward, far := link.Source == near, link.Source
			if forward {
				far = link.Target
			}
			points := func(right bool) bool {
				return relationship.Direction == syntax.Either || right == (relationship.Direction == syntax.Right)
			}
			fits := len(relationship.Types) == 0 && points(forward) || slices.ContainsFunc(relationship.Types, func(name syntax.Name) bool {
				active, direction := e.tenant.Form(folded(name))
				return active == link.Type && points(forward == (direction == relations.Down))
			})
			if fits && !yield(link, far) {
				return
			}
		}
	}
}

// bind gives a variable a value, and reports false if it has another already.
func (e *evaluator) bind(a *attempt, variable *syntax.Variable, value any) bool {
	if variable == nil {
		return true
	}
	if old, bound := a.scope.lookup(variable.Name); bound {
		return e.equals(old, value) == true
	}
	a.scope = a.scope.with(variable.Name, value)
	return true
}

func (e *evaluator) hasProperties(subject any, properties syntax.Expr, s *scope) bool {
	if properties == nil {
		return true
	}
	wanted := e.eval(properties, place{scope: s}).(object)
	return !slices.ContainsFunc(sortedKeys(wanted), func(key string) bool { return e.equals(e.property(subject, key), wanted[key]) != true })
}
