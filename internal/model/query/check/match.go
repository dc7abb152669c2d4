package check

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/typename"
)

// match checks a MATCH, and adds its variables to a scope. A bare one is a pattern that stands as a condition, and may bring in none.
func (c *checker) match(match *syntax.Match, s *scope, bare bool) {
	// All the variables come first, since a map of properties may use one that stands after it.
	b := binder{checker: c, scope: s, bare: bare}
	for _, pattern := range match.Patterns {
		b.pattern(pattern)
	}
	for _, properties := range b.properties {
		if parameter, ok := (*properties).(*syntax.Parameter); ok {
			fail(parameter.Span, "a parameter cannot stand for a pattern's whole map; give each key, as in {name: %s.name}", quote(parameter))
		}
		c.expr(properties, place{scope: s, noAggregates: "in a pattern"})
	}
	c.condition(&match.Where, place{scope: s, noAggregates: "in WHERE"}, "WHERE")
}

// binder gives slots to the nodes, relationships and paths of one MATCH.
type binder struct {
	*checker
	scope *scope
	bare  bool
	// relationships and properties have those of the patterns so far.
	relationships []syntax.Slot
	properties    []*syntax.Expr
}

func (b *binder) pattern(pattern *syntax.Pattern) {
	if pattern.Shortest != syntax.AllPaths {
		b.shortest(pattern)
	}
	for i, node := range pattern.Nodes {
		if i > 0 {
			b.relationship(pattern.Relationships[i-1])
		}
		node.Variable = b.bind(node.Variable, node.Span, typeOf(value.Nodes), "a node")
		fold(node.Labels)
		b.properties = append(b.properties, &node.Properties)
	}
	if pattern.Path != nil {
		b.requireNew(pattern.Path, b.scope)
		b.declare(pattern.Path, typeOf(value.Paths), b.scope)
	}
}

func (b *binder) shortest(pattern *syntax.Pattern) {
	if len(pattern.Relationships) != 1 {
		fail(pattern.Span, "a shortest path needs two nodes with one relationship between them, as in shortestPath((a)-[*]-(b))")
	}
	if v := pattern.Relationships[0].Variable; v != nil {
		b.requireNew(v, b.scope)
	}
}

func (b *binder) relationship(r *syntax.RelationshipPattern) {
	if r.Length == nil {
		r.Variable = b.bind(r.Variable, r.Span, typeOf(value.Relationships), "a relationship")
	} else {
		r.Variable = b.bind(r.Variable, r.Span, listOf(value.Relationships), "a list of relationships")
	}
	if slices.Contains(b.relationships, r.Variable.Slot) {
		fail(r.Variable.Span, "%s stands twice in one MATCH, which never uses a relationship twice; give this one another name", quote(r.Variable))
	}
	fold(r.Types)
	b.relationships = append(b.relationships, r.Variable.Slot)
	b.properties = append(b.properties, &r.Properties)
}

// bind returns the variable of a node or a relationship, with its slot. It makes one with no name if there is none.
func (b *binder) bind(v *syntax.Variable, at syntax.Span, typ staticType, what string) *syntax.Variable {
	if v == nil {
		return &syntax.Variable{Span: at, Slot: b.newSlot(at, "", typ)}
	}
	switch v.Slot = b.scope.find(v.Name); {
	case v.Slot == 0 && b.bare:
		fail(v.Span, "the variable %s is not defined, and a pattern that stands as a condition cannot bring one in; leave it out, or write EXISTS { pattern }", quote(v))
	case v.Slot == 0:
		b.declare(v, typ, b.scope)
	case !b.slot(v.Slot).typ.mayBe(typ.kinds):
		fail(v.Span, "%s is already %s, so it cannot be %s here", quote(v), b.slot(v.Slot).typ.kinds, what)
	}
	return v
}

// fold folds labels or relation types. One that folds to nothing is left as it is, to match nothing and be warned of by its name.
func fold(names []syntax.Name) {
	for i := range names {
		names[i].Text = cmp.Or(typename.Fold(names[i].Text), names[i].Text)
	}
}
