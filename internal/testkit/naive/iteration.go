package naive

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

func (e *evaluator) comprehension(expr *syntax.Comprehension, at place) any {
	source := e.eval(expr.List, at)
	if source == nil {
		return nil
	}
	var results list
	for _, item := range e.items(source) {
		inner := at.with(expr.Variable.Name, item)
		if !e.holds(expr.Where, inner) {
			continue
		}
		if expr.Result != nil {
			item = e.eval(expr.Result, inner)
		}
		results = append(results, item)
	}
	return like(results, source)
}

func (e *evaluator) quantify(expr *syntax.Quantifier, at place) any {
	source := e.eval(expr.List, at)
	if source == nil {
		return nil
	}
	truths := mapped(e.items(source), func(item any) any { return e.truth(e.eval(expr.Where, at.with(expr.Variable.Name, item))) })
	switch expr.Quantity {
	case syntax.All:
		return allOf(truths...)
	case syntax.Any:
		return anyOf(truths...)
	case syntax.None:
		return not(anyOf(truths...))
	case syntax.Single:
	}
	first := slices.Index(truths, true)
	switch {
	case slices.Contains(truths[first+1:], true):
		return false
	case slices.Contains(truths, nil):
		return nil
	}
	return first >= 0
}

func (e *evaluator) reduce(expr *syntax.Reduce, at place) any {
	result, source := e.eval(expr.Initial, at), e.eval(expr.List, at)
	if source == nil {
		return nil
	}
	for _, item := range e.itemsInOrder(source) {
		result = e.eval(expr.Step, at.with(expr.Accumulator.Name, result).with(expr.Variable.Name, item))
	}
	return result
}

func (e *evaluator) subquery(expr *syntax.Subquery, at place) any {
	result := e.query(expr.Query, at.scope)
	switch expr.Result {
	case syntax.Exists:
		return result.to > result.from
	case syntax.Count:
		return int64(result.to - result.from)
	case syntax.Collect:
	}
	return e.collect(e.kept(result))
}
