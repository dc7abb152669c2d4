package check

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

func (c *checker) subquery(e *syntax.Subquery, at place) staticType {
	if at.constant != "" {
		fail(e.Span, "%s cannot depend on a subquery; use a number or a parameter", at.constant)
	}
	c.level++
	clauses := e.Query.Parts[0].Clauses
	typ := booleanType
	switch {
	case e.Bare:
		c.match(clauses[0].(*syntax.Match), newScope(at.scope), true)
	case e.Result == syntax.Collect:
		s := newScope(at.scope)
		c.match(clauses[0].(*syntax.Match), s, false)
		item := clauses[1].(*syntax.Projection).Items[0]
		result := c.expr(&item.Expr, place{scope: s, noAggregates: "for each match of a pattern"})
		item.Slot = c.newSlot(item.Span, "", result)
		typ = listOf(result.kinds)
	case e.Result == syntax.Count:
		typ = typeOf(value.Integers)
		fallthrough
	default:
		c.query(e.Query, at.scope)
	}
	c.level--
	c.setImports(e, c.level)
	return typ
}

// setImports sets the Imports of the subqueries in a node that stands at some level. It returns the slots in the node, with repeats.
func (c *checker) setImports(node any, level int) (slots []syntax.Slot) {
	syntax.Inspect(node, func(node any) bool {
		switch node := node.(type) {
		case *syntax.Variable:
			slots = append(slots, node.Slot)
		case *syntax.Subquery:
			imports := slices.DeleteFunc(c.setImports(node.Query, level+1), func(slot syntax.Slot) bool { return c.slot(slot).level > level })
			slices.Sort(imports)
			node.Imports = slices.Clone(slices.Compact(imports))
			slots = append(slots, node.Imports...)
			return false
		}
		return true
	})
	return slots
}
