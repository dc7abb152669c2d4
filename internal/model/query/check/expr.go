package check

import (
	"fmt"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// place is where an expression stands, which decides what it may use.
type place struct {
	scope *scope
	// grouping takes the aggregates. If it is nil there may be none, and noAggregates names the place, as in "in WHERE".
	grouping     *grouping
	noAggregates string
	// constant is SKIP or LIMIT in those, which are evaluated once, before there are rows.
	constant    string
	inAggregate bool
}

// expr checks an expression, which it may replace, and returns its type. That of nil is null.
func (c *checker) expr(slot *syntax.Expr, at place) staticType {
	switch e := (*slot).(type) {
	case *syntax.Literal:
		return typeOf(value.KindsOf(e.Value.Kind()))
	case *syntax.Parameter:
		if !c.parameters[e.Name] {
			c.parameters[e.Name] = true
			c.info.Parameters = append(c.info.Parameters, e)
		}
		return anyType
	case *syntax.Variable:
		return c.resolve(e, at)
	case *syntax.List:
		return listOf(c.each(e.Items, at).kinds)
	case *syntax.Map:
		c.each(e.Values, at)
		return typeOf(value.Maps)
	case *syntax.Property:
		return c.property(e, at)
	case *syntax.Index:
		return c.index(e, at)
	case *syntax.Slice:
		list := c.require(&e.Subject, at, "a slice", value.Lists)
		c.require(&e.From, at, "a slice's bound", value.Integers)
		c.require(&e.To, at, "a slice's bound", value.Integers)
		return listOf(list.items)
	case *syntax.HasLabels:
		c.require(&e.Subject, at, "a test of labels", value.Nodes|value.Relationships)
		fold(e.Labels)
		return booleanType
	case *syntax.Unary:
		return c.unary(e, at)
	case *syntax.Binary:
		return c.binary(e, at)
	case *syntax.Call:
		return c.call(slot, e, at)
	case *syntax.Case:
		return c.caseExpr(e, at)
	case *syntax.Comprehension:
		return c.comprehension(e, at)
	case *syntax.Quantifier:
		inside := c.iterate(e.Variable, &e.List, at, string(e.Quantity)+"()")
		c.condition(&e.Where, inside, "WHERE")
		return booleanType
	case *syntax.Reduce:
		return c.reduce(e, at)
	case *syntax.Subquery:
		if e.Bare {
			fail(e.Span, "a pattern by itself can only be a condition; write EXISTS { pattern } for a boolean, COUNT { pattern } for a number, or [p = pattern | p] for its paths")
		}
		return c.subquery(e, at)
	}
	return nullType
}

// each checks several expressions, and returns a type that covers them all.
func (c *checker) each(list []syntax.Expr, at place) (union staticType) {
	for i := range list {
		union = union.or(c.expr(&list[i], at))
	}
	return union
}

func (c *checker) property(e *syntax.Property, at place) staticType {
	subject := c.expr(&e.Subject, at)
	if !subject.mayBe(propertyKinds) {
		advice := ""
		if subject.kinds&^value.Nulls == value.Lists {
			advice = fmt.Sprintf("; for that of each item, write [x IN %s | x.%.60s]", quote(e.Subject), syntax.QuoteName(e.Key.Text))
		}
		fail(e.Span, "%s is %s, which has no properties%s", quote(e.Subject), subject.kinds, advice)
	}
	return anyType
}

func (c *checker) index(e *syntax.Index, at place) staticType {
	subject := c.require(&e.Subject, at, "an index", value.Lists|keyedKinds)
	switch {
	case !subject.mayBe(keyedKinds):
		c.require(&e.Index, at, "a list's index", value.Integers)
		return subject.item()
	case !subject.mayBe(value.Lists):
		c.require(&e.Index, at, "a look-up by key", value.Strings)
	default:
		c.expr(&e.Index, at)
	}
	return anyType
}

func (c *checker) unary(e *syntax.Unary, at place) staticType {
	if e.Operator == value.Add || e.Operator == value.Subtract {
		const signed = value.Numbers | value.Durations
		return typeOf(c.require(&e.Operand, at, "a sign", signed).kinds&signed | value.Nulls)
	}
	if e.Operator == value.Not {
		c.condition(&e.Operand, at, "NOT")
	} else {
		c.expr(&e.Operand, at)
	}
	return booleanType
}

func (c *checker) binary(e *syntax.Binary, at place) staticType {
	if e.Operator == value.And || e.Operator == value.Or || e.Operator == value.Xor {
		c.condition(&e.Left, at, string(e.Operator))
		c.condition(&e.Right, at, string(e.Operator))
		return booleanType
	}
	left, right := c.expr(&e.Left, at), c.expr(&e.Right, at)
	result := value.ResultKinds(e.Operator, left.kinds, right.kinds)
	if result == 0 && e.Operator == value.In {
		fail(e.Right.At(), "IN needs a list, such as [%s], but this is %s", quote(e.Right), right.kinds)
	}
	if result == 0 {
		fail(e.Span, "the operator %s does not work on %s and %s", e.Operator, left.kinds, right.kinds)
	}
	return typeOf(result)
}

func (c *checker) caseExpr(e *syntax.Case, at place) (result staticType) {
	c.expr(&e.Subject, at)
	for i := range e.When {
		if e.Subject == nil {
			c.condition(&e.When[i], at, "WHEN")
		} else {
			c.expr(&e.When[i], at)
		}
		result = result.or(c.expr(&e.Then[i], at))
	}
	return result.or(c.expr(&e.Else, at))
}

// iterate checks a list, and returns the place of the expressions that are evaluated for each of its items.
func (c *checker) iterate(item *syntax.Variable, list *syntax.Expr, at place, user string) (inside place) {
	typ := c.require(list, at, user, value.Lists)
	at.scope, at.grouping, at.noAggregates = newScope(at.scope), nil, "for each item of a list"
	c.declare(item, typ.item(), at.scope)
	return at
}

func (c *checker) comprehension(e *syntax.Comprehension, at place) staticType {
	inside := c.iterate(e.Variable, &e.List, at, "a comprehension")
	c.condition(&e.Where, inside, "WHERE")
	if e.Result == nil {
		return listOf(c.slot(e.Variable.Slot).typ.kinds)
	}
	return listOf(c.expr(&e.Result, inside).kinds)
}

func (c *checker) reduce(e *syntax.Reduce, at place) staticType {
	if e.Accumulator.Name == e.Variable.Name {
		fail(e.Variable.Span, "the variable %s is already the accumulator; give this one another name", quote(e.Variable))
	}
	initial := c.expr(&e.Initial, at)
	inside := c.iterate(e.Variable, &e.List, at, "reduce()")
	// A step may change the accumulator's kind.
	c.declare(e.Accumulator, anyType, inside.scope)
	return initial.or(c.expr(&e.Step, inside))
}
