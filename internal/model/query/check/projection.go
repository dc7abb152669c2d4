package check

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// projection checks a WITH or a RETURN, and returns the scope that follows it.
func (c *checker) projection(p *syntax.Projection, input *scope) *scope {
	nameItems(p)
	refuseColumnNumbers(p.OrderBy)
	if p.Star {
		c.expandStar(p, input)
	}
	g := &grouping{checker: c, projection: p, input: input, lastInput: syntax.Slot(len(c.slots))}
	output := newScope(input.outer)
	// ORDER BY and WHERE see the items, and behind them what came in.
	both := newScope(input)
	var plain, aggregating []*syntax.Item
	for _, item := range p.Items {
		if output.slots[item.Name] != 0 {
			fail(item.Span, "two columns are named %.60s; give one another name with AS", item.Name)
		}
		typ, aggregates := g.check(&item.Expr, input)
		item.Slot = c.newSlot(item.Span, item.Name, typ)
		output.slots[item.Name], both.slots[item.Name] = item.Slot, item.Slot
		if aggregates {
			aggregating = append(aggregating, item)
		} else {
			plain = append(plain, item)
		}
	}
	if len(aggregating) > 0 || p.Distinct {
		g.group(plain, aggregating, both)
	} else {
		for _, key := range p.OrderBy {
			c.expr(&key.Expr, place{scope: both, noAggregates: "in the ORDER BY of rows that are not aggregated"})
		}
		c.condition(&p.Where, place{scope: both, noAggregates: "in WHERE"}, "WHERE")
	}
	c.rowCount(&p.Skip, "SKIP")
	c.rowCount(&p.Limit, "LIMIT")
	return output
}

// expandStar puts the variables before the items, in the order of their names. An item takes the place of the variable whose name it has.
func (c *checker) expandStar(p *syntax.Projection, input *scope) {
	if len(input.slots) == 0 && len(p.Items) == 0 && p.Return && c.level == 0 {
		fail(p.Span, "RETURN * has no variables to return; name one, as in MATCH (n)")
	}
	variables := maps.Clone(input.slots)
	for _, item := range p.Items {
		delete(variables, item.Name)
	}
	var items []*syntax.Item
	unwritten := syntax.Span{Start: p.Start, End: p.Start}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		items = append(items, &syntax.Item{Span: unwritten, Name: name, Expr: &syntax.Variable{Span: unwritten, Name: name}})
	}
	p.Items = append(items, p.Items...)
}

// nameItems refuses an item of WITH that later clauses would have no name for.
func nameItems(p *syntax.Projection) {
	for _, item := range p.Items {
		if item.Aliased || p.Return {
			continue
		}
		variable, ok := item.Expr.(*syntax.Variable)
		if !ok {
			fail(item.Span, "an expression in WITH needs a name, as in %s AS x", quote(item.Expr))
		}
		item.Name = variable.Name
	}
}

// refuseColumnNumbers catches SQL's ORDER BY 2, which here would sort by a constant, and so quietly not at all.
func refuseColumnNumbers(keys []*syntax.SortKey) {
	for _, key := range keys {
		if literal, ok := key.Expr.(*syntax.Literal); ok && literal.Value.Kind() == value.KindInt {
			fail(literal.Span, "ORDER BY takes a column's name or an expression, and not a column's number")
		}
	}
}

// rowCount checks the expression of SKIP or LIMIT, which may be nil.
func (c *checker) rowCount(e *syntax.Expr, keyword string) {
	c.require(e, place{noAggregates: "in " + keyword, constant: keyword}, keyword, value.Integers)
	if literal, ok := (*e).(*syntax.Literal); ok && (literal.Value.IsNull() || literal.Value.Int() < 0) {
		fail(literal.Span, "%s needs an integer that is not negative, but this is %s", keyword, quote(literal))
	}
}
