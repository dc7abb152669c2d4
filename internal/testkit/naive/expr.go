package naive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// place is what an expression sees.
type place struct {
	scope *scope
	// group has the rows that an aggregate goes over.
	group []row
}

func (p place) with(name string, value any) place { return place{p.scope.with(name, value), p.group} }

func (e *evaluator) eval(expr syntax.Expr, at place) any {
	e.spend(1)
	switch expr := expr.(type) {
	case *syntax.Literal:
		return literal(expr.Value)
	case *syntax.Parameter:
		return e.parameters[expr.Name]
	case *syntax.Variable:
		value, found := at.scope.lookup(expr.Name)
		if !found {
			return e.leaveOpen("a variable that is matched after its use")
		}
		return value
	case *syntax.List:
		return e.evalAll(expr.Items, at)
	case *syntax.Map:
		members := object{}
		for i, key := range expr.Keys {
			members[key.Text] = e.eval(expr.Values[i], at)
		}
		return members
	case *syntax.Property:
		return e.property(e.eval(expr.Subject, at), expr.Key.Text)
	case *syntax.Index:
		return e.index(e.eval(expr.Subject, at), e.eval(expr.Index, at))
	case *syntax.Slice:
		return e.slice(expr, at)
	case *syntax.HasLabels:
		return e.hasLabels(e.eval(expr.Subject, at), expr.Labels, expr.AnyLabel)
	case *syntax.Unary:
		return e.unary(string(expr.Operator), e.eval(expr.Operand, at))
	case *syntax.Binary:
		return e.binary(expr, at)
	case *syntax.Call:
		if isAggregate(expr) {
			return e.aggregate(expr, at)
		}
		return e.call(expr.Name, e.evalAll(expr.Arguments, at))
	case *syntax.Case:
		return e.choose(expr, at)
	case *syntax.Comprehension:
		return e.comprehension(expr, at)
	case *syntax.Quantifier:
		return e.quantify(expr, at)
	case *syntax.Reduce:
		return e.reduce(expr, at)
	case *syntax.Subquery:
		return e.subquery(expr, at)
	}
	return e.leaveOpen(fmt.Sprintf("a %T", expr))
}

func (e *evaluator) evalAll(exprs []syntax.Expr, at place) list {
	return mapped(exprs, func(expr syntax.Expr) any { return e.eval(expr, at) })
}

// holds reports whether a condition is true, or there is none.
func (e *evaluator) holds(condition syntax.Expr, at place) bool {
	return condition == nil || e.truth(e.eval(condition, at)) == true
}

func literal(v value.Value) any {
	switch v.Kind() { //nolint:exhaustive // No other kind has a literal.
	case value.KindBool:
		return v.IsTrue()
	case value.KindInt:
		return v.Int()
	case value.KindFloat:
		return v.Float()
	case value.KindString:
		return v.Text()
	}
	return nil
}

func (e *evaluator) property(subject any, key string) any {
	switch subject := subject.(type) {
	case nil:
		return nil
	case relations.Entity:
		return e.entityProperty(subject, key)
	case relations.Link:
		return e.properties[subject][key]
	case object:
		return subject[key]
	case date:
		if field := slices.Index([]string{"year", "month", "day"}, key); field >= 0 {
			return e.toInteger(strings.Split(string(subject), "-")[field])
		}
	}
	return e.fail("no property", subject, key)
}

func (e *evaluator) index(subject, index any) any {
	switch {
	case subject == nil || index == nil:
		return nil
	case is[string](index):
		return e.property(subject, index.(string))
	case !is[int64](index):
		return e.fail("not an index", index)
	}
	items := e.itemsInOrder(subject)
	if i := fromStart(index.(int64), items); i >= 0 && i < len(items) {
		return items[i]
	}
	return nil
}

// fromStart reads an index that counts from the end if it is negative.
func fromStart(index int64, items list) int {
	if index < 0 {
		return int(index) + len(items)
	}
	return int(index)
}

func (e *evaluator) slice(expr *syntax.Slice, at place) any {
	subject := e.eval(expr.Subject, at)
	if subject == nil {
		return nil
	}
	items := e.itemsInOrder(subject)
	bounds := []int{0, len(items)}
	for i, bound := range []syntax.Expr{expr.From, expr.To} {
		if bound == nil {
			continue
		}
		switch index := e.eval(bound, at).(type) {
		case nil:
			return nil
		case int64:
			bounds[i] = min(max(fromStart(index, items), 0), len(items))
		default:
			return e.fail("not an index", index)
		}
	}
	return items[bounds[0]:max(bounds[0], bounds[1])]
}

func (e *evaluator) hasLabels(subject any, labels []syntax.Name, anyWillDo bool) any {
	truths := mapped(labels, func(label syntax.Name) any {
		switch subject := subject.(type) {
		case nil:
			return nil
		case relations.Entity:
			return e.hasLabel(subject, folded(label))
		case relations.Link:
			return subject.Type == folded(label)
		}
		return e.fail("no labels", subject)
	})
	if anyWillDo {
		return anyOf(truths...)
	}
	return allOf(truths...)
}

// folded is right for a name of ASCII letters, digits and underscores.
func folded(name syntax.Name) string { return strings.ToUpper(name.Text) }

func (e *evaluator) choose(expr *syntax.Case, at place) any {
	for i, when := range expr.When {
		chosen := e.eval(when, at)
		if expr.Subject != nil {
			chosen = e.equals(e.eval(expr.Subject, at), chosen)
		}
		if e.truth(chosen) == true {
			return e.eval(expr.Then[i], at)
		}
	}
	if expr.Else == nil {
		return nil
	}
	return e.eval(expr.Else, at)
}
