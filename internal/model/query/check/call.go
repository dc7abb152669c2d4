package check

import (
	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// call checks a call. In the place of an aggregate it puts the variable that will hold its result.
func (c *checker) call(slot *syntax.Expr, call *syntax.Call, at place) staticType {
	f, err := function.Lookup(call.Name)
	failIf(err, call.Span)
	failIf(f.CheckCount(len(call.Arguments)), call.Span)
	switch {
	case f.IsAggregate():
		return c.aggregate(slot, call, f, at)
	case call.Distinct:
		fail(call.Span, "DISTINCT is only for aggregates, such as count(), and %s() is not one", call.Spelling)
	case f.Random && at.inAggregate:
		fail(call.Span, "%s() cannot be used inside an aggregate; compute it in an earlier WITH", call.Spelling)
	case call.Name == "exists":
		*slot = c.exists(call, at)
		return booleanType
	}
	c.arguments(call, f, at)
	c.info.UsesClock = c.info.UsesClock || f.ReadsClock(len(call.Arguments))
	c.info.UsesRandom = c.info.UsesRandom || f.Random
	return typeOf(f.Result)
}

func failIf(err error, at syntax.Span) {
	if err != nil {
		fail(at, "%v", err)
	}
}

func (c *checker) arguments(call *syntax.Call, f *function.Function, at place) {
	for i := range call.Arguments {
		typ := c.expr(&call.Arguments[i], at)
		failIf(f.CheckArgument(i, typ.kinds), call.Arguments[i].At())
	}
}

// exists returns what exists() comes to, so that the planner has only one form of each test to know.
func (c *checker) exists(call *syntax.Call, at place) syntax.Expr {
	if pattern, ok := call.Arguments[0].(*syntax.Subquery); ok && pattern.Bare {
		c.subquery(pattern, at)
		return pattern
	}
	c.expr(&call.Arguments[0], at)
	return &syntax.Unary{Span: call.Span, Operator: value.IsNotNull, Operand: call.Arguments[0]}
}

func (c *checker) aggregate(slot *syntax.Expr, call *syntax.Call, f *function.Function, at place) staticType {
	g := at.grouping
	if g == nil {
		fail(call.Span, "%s() is an aggregate, which cannot be used %s; compute it in a WITH or a RETURN, and name it with AS", call.Spelling, at.noAggregates)
	}
	c.arguments(call, f, place{scope: g.input, noAggregates: "inside another", inAggregate: true})
	typ := typeOf(f.Result)
	item := c.findItem(g.projection.Aggregates, call)
	if item == nil && g.closed {
		fail(call.Span, "ORDER BY can use only the aggregates that its WITH or RETURN computes; add %s to that", quote(call))
	}
	if item == nil {
		item = &syntax.Item{Span: call.Span, Expr: call, Name: syntax.Format(call), Slot: c.newSlot(call.Span, "", typ)}
		g.projection.Aggregates = append(g.projection.Aggregates, item)
	}
	g.uses++
	*slot = readOf(item.Slot, call)
	return typ
}
