package check

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// maxComparedBytes bounds the search for expressions that a projection has computed already, which is quadratic.
const maxComparedBytes = 8 << 20

// grouping checks a projection that aggregates or is DISTINCT. Many rows become one there, so what is evaluated
// afterwards can no longer read the variables that came in, but only the values that the rows had in common.
type grouping struct {
	*checker
	projection *syntax.Projection
	// input is the scope before the projection, and lastInput the highest slot then.
	input     *scope
	lastInput syntax.Slot
	// uses counts the calls of aggregates so far. Once the grouping is closed, it takes no new ones.
	uses   int
	closed bool
	// keys has the common values that depend on what came in, and simpleKeys those of them that are variables or their properties.
	keys, simpleKeys []*syntax.Item
}

// check checks an expression in which aggregates may stand, and reports whether any does.
func (g *grouping) check(e *syntax.Expr, s *scope) (typ staticType, aggregates bool) {
	before := g.uses
	typ = g.expr(e, place{scope: s, grouping: g})
	return typ, g.uses > before
}

// group rewrites all that is evaluated after the rows are merged. It takes the checked items, and the scope of ORDER BY and WHERE.
func (g *grouping) group(plain, aggregating []*syntax.Item, s *scope) {
	p := g.projection
	for _, item := range plain {
		// If an item only passes a variable on, its name stands for that variable, so that expressions of it compare equal to the keys.
		if variable, ok := item.Expr.(*syntax.Variable); ok {
			s.slots[item.Name] = variable.Slot
		}
		if len(aggregating) == 0 {
			g.addKey(item)
			continue
		}
		key := &syntax.Item{Span: item.Span, Expr: item.Expr, Name: item.Name, Slot: g.newSlot(item.Span, "", g.slot(item.Slot).typ)}
		p.Keys = append(p.Keys, key)
		g.addKey(key)
		item.Expr = readOf(key.Slot, key.Expr)
	}
	for _, item := range aggregating {
		item.Expr = g.readKeys(item.Expr, true)
		// Groups differ in their keys, and every key is an item.
		p.Distinct = false
	}
	g.closed = true
	for _, key := range p.OrderBy {
		_, aggregates := g.check(&key.Expr, s)
		key.Expr = g.readKeys(key.Expr, aggregates)
	}
	g.condition(&p.Where, place{scope: s, noAggregates: "in WHERE"}, "WHERE")
	p.Where = g.readKeys(p.Where, false)
}

func (g *grouping) addKey(key *syntax.Item) {
	readsInput := false
	syntax.Inspect(key.Expr, func(node any) bool {
		variable, ok := node.(*syntax.Variable)
		readsInput = readsInput || ok && g.isInput(variable.Slot)
		return !readsInput
	})
	if !readsInput {
		return
	}
	g.keys = append(g.keys, key)
	if isSimple(key.Expr) {
		g.simpleKeys = append(g.simpleKeys, key)
	}
}

// isInput reports whether a slot came in with the rows. One from outside a subquery did not, and is the same in them all.
func (g *grouping) isInput(slot syntax.Slot) bool {
	return slot <= g.lastInput && g.slot(slot).level == g.level
}

func isSimple(e syntax.Expr) bool {
	if property, ok := e.(*syntax.Property); ok {
		return isSimple(property.Subject)
	}
	_, ok := e.(*syntax.Variable)
	return ok
}

// readKeys makes an expression read the keys in place of what came in. Beside an aggregate, the grammar allows only the simple ones.
func (g *grouping) readKeys(e syntax.Expr, besideAggregate bool) syntax.Expr {
	keys := g.keys
	if besideAggregate {
		keys = g.simpleKeys
	}
	e = syntax.Rewrite(e, func(e syntax.Expr) syntax.Expr {
		if key := g.findItem(keys, e); key != nil {
			return readOf(key.Slot, e)
		}
		if variable, ok := e.(*syntax.Variable); ok && g.isInput(variable.Slot) {
			g.refuseInput(variable, besideAggregate)
		}
		return nil
	})
	g.setImports(e, g.level)
	return e
}

func (g *grouping) refuseInput(v *syntax.Variable, besideAggregate bool) {
	switch {
	case besideAggregate:
		fail(v.Span, "%s may differ among the rows of a group; make it, or the property that is read, a column of its own, or move it inside the aggregate", quote(v))
	case g.projection.Distinct:
		fail(v.Span, "%s cannot be used after DISTINCT, which keeps only its columns; add what is needed to those", quote(v))
	default:
		fail(v.Span, "%s cannot be used after an aggregate, which keeps only its columns; add what is needed to those", quote(v))
	}
}

// findItem returns the item that computes an expression, or nil.
func (c *checker) findItem(items []*syntax.Item, e syntax.Expr) *syntax.Item {
	at := e.At()
	i := slices.IndexFunc(items, func(item *syntax.Item) bool {
		if c.comparedBytes += 1 + min(at.End-at.Start, item.End-item.Start); c.comparedBytes > maxComparedBytes {
			fail(at, "the query has too many columns and aggregates; compute fewer of them at once")
		}
		return syntax.Equal(item.Expr, e)
	})
	if i < 0 {
		return nil
	}
	return items[i]
}

// readOf returns a read of the slot in which an expression's value is by now.
func readOf(slot syntax.Slot, e syntax.Expr) syntax.Expr {
	if variable, ok := e.(*syntax.Variable); ok {
		return &syntax.Variable{Span: e.At(), Name: variable.Name, Slot: slot, Replaces: variable.Replaces}
	}
	return &syntax.Variable{Span: e.At(), Slot: slot, Replaces: e}
}
