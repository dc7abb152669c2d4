// Package randomquery draws queries that cover the language, and tenants for them to ask.
//
// A query is valid, and its expressions have the right types. It leans towards the shapes that a planner treats specially.
package randomquery

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// Query uses neither the clock nor chance.
type Query struct {
	Text       string
	Parameters map[string]json.RawMessage
	// MayFail is set for the few that have a value of any type where only some will do.
	MayFail bool
}

// String returns the text, and then any parameters.
func (q Query) String() string {
	if len(q.Parameters) == 0 {
		return q.Text
	}
	return fmt.Sprintf("%s\nwith %s", q.Text, q.Parameters)
}

// largeTenant is the number of entities past which most patterns are too much work for a naive evaluator, unless they start from few nodes.
const largeTenant = 100

// New returns a query about an [Estate], which may name some of its entities.
func New(rng *rand.Rand, entities []relations.Entity) Query {
	g := &generator{rng: rng, entities: entities, query: Query{Parameters: map[string]json.RawMessage{}}}
	g.careless, g.depth = g.chance(8), pick(rng, []int{0, 1, 1, 2, 2, 3})
	switch {
	case g.chance(15), len(entities) > largeTenant && g.chance(40):
		g.query.Text = g.expandOne(questions)
	case g.chance(8):
		g.query.Text = g.union()
	default:
		g.query.Text = g.clauses(pick(rng, []int{1, 1, 1, 2, 2, 3, 4})) + " " + g.projection("RETURN")
	}
	return g.query
}

type generator struct {
	rng      *rand.Rand
	entities []relations.Entity
	query    Query
	// careless allows the wrong types that [Query.MayFail] tells of.
	careless bool
	// depth is how much further expressions may nest.
	depth int

	// scope has the variables, the latest last. The first of them, as many as imported, are from outside the subquery in hand.
	scope    []variable
	imported int
	aliases  int
}

type variable struct {
	name string
	kind kind
}

func (g *generator) chance(percent int) bool { return g.rng.IntN(100) < percent }

func (g *generator) oneOf(texts ...string) string { return pick(g.rng, texts) }

// several joins some texts.
func several(count int, separator string, text func() string) string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = text()
	}
	return strings.Join(texts, separator)
}

// declare brings in a variable. It takes the first name that is free, so names come back once they have left the scope.
func (g *generator) declare(k kind) string {
	for i := 0; ; i++ {
		name := fmt.Sprintf("%c%d", k[0], i)
		if !slices.ContainsFunc(g.scope, func(v variable) bool { return v.name == name }) {
			g.scope = append(slices.Clip(g.scope), variable{name, k})
			return name
		}
	}
}

// variable returns the name of one in scope, more often a late one, or "" if there is none of that kind.
func (g *generator) variable(k kind) string {
	fitting := slices.DeleteFunc(slices.Clone(g.scope), func(v variable) bool { return v.kind != k })
	if len(fitting) == 0 {
		return ""
	}
	return fitting[max(g.rng.IntN(len(fitting)), g.rng.IntN(len(fitting)))].name
}

// constant returns some JSON as a literal, or as a parameter.
func (g *generator) constant(text string) string {
	// An object's keys, and an integer past 64 bits, are not written so in a query.
	if len(text) < 20 && !strings.Contains(text, "{") && g.chance(75) {
		return text
	}
	name := fmt.Sprint("p", len(g.query.Parameters))
	g.query.Parameters[name] = json.RawMessage(text)
	return "$" + name
}

func (g *generator) entity() relations.Entity {
	if len(g.entities) == 0 || g.chance(5) {
		return randomEntity(g.rng, len(g.entities))
	}
	return pick(g.rng, g.entities)
}

func (g *generator) constantText(text string) string {
	quoted, _ := json.Marshal(text) // A string always has JSON.
	return g.constant(string(quoted))
}
