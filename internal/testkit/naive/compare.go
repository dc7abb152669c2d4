package naive

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/armp/armp/relations"
)

// allOf is AND over true, false and null.
func allOf(truths ...any) any {
	switch {
	case slices.Contains(truths, false):
		return false
	case slices.Contains(truths, nil):
		return nil
	}
	return true
}

// anyOf is OR over true, false and null.
func anyOf(truths ...any) any { return not(allOf(mapped(truths, not)...)) }

func not(truth any) any {
	if truth == nil {
		return nil
	}
	return truth == false
}

// equals is the operator =.
func (e *evaluator) equals(a, b any) any {
	e.spend(1)
	switch {
	case a == nil || b == nil:
		return nil
	case family(a) != family(b) || isNaN(a) || isNaN(b):
		return false
	}
	switch a := a.(type) {
	case list, bag:
		if len(e.items(a)) != len(e.items(b)) {
			return false
		}
		var truths list
		others := e.itemsInOrder(b)
		for i, item := range e.itemsInOrder(a) {
			truths = append(truths, e.equals(item, others[i]))
		}
		return allOf(truths...)
	case object:
		keys, other := sortedKeys(a), b.(object)
		if !slices.Equal(keys, sortedKeys(other)) {
			return false
		}
		return allOf(mapped(keys, func(key string) any { return e.equals(a[key], other[key]) })...)
	}
	return e.order(a, b) == 0
}

// compare is an operator such as <, which holds of some of the signs that [cmp.Compare] returns.
func (e *evaluator) compare(a, b any, signs ...int) any {
	if a == nil || family(a) != family(b) {
		return nil
	}
	switch a.(type) {
	case int64, float64, string, bool, date:
		return !isNaN(a) && !isNaN(b) && slices.Contains(signs, e.order(a, b))
	case list, bag:
		left, right := e.itemsInOrder(a), e.itemsInOrder(b)
		for i := range min(len(left), len(right)) {
			if isNaN(left[i]) || isNaN(right[i]) {
				return e.leaveOpen("the comparison of lists with NaN")
			}
			if e.compare(left[i], right[i], 0) != true {
				return e.compare(left[i], right[i], signs...)
			}
		}
		return slices.Contains(signs, cmp.Compare(len(left), len(right)))
	}
	if slices.Contains(signs, 0) && e.equals(a, b) == true {
		return e.leaveOpen("whether a value that has no order is at most itself")
	}
	return nil
}

// family numbers the kinds of value in the order of ORDER BY.
func family(value any) int {
	switch value.(type) {
	case object:
		return 0
	case relations.Entity:
		return 1
	case relations.Link:
		return 2
	case list, bag:
		return 3
	case path:
		return 4
	case date:
		return 5
	case string:
		return 6
	case bool:
		return 7
	case int64, float64:
		return 8
	}
	return 9
}

// order is that of ORDER BY, as -1, 0 or 1.
func (e *evaluator) order(a, b any) int {
	if family(a) != family(b) {
		return cmp.Compare(family(a), family(b))
	}
	switch a := a.(type) {
	case object:
		if e.equivalence(a) != e.equivalence(b) {
			e.leaveOpen("the order of maps")
		}
	case relations.Entity:
		return a.Compare(b.(relations.Entity))
	case relations.Link:
		return a.Compare(b.(relations.Link))
	case list, bag:
		return slices.CompareFunc(e.itemsInOrder(a), e.itemsInOrder(b), e.order)
	case path:
		return e.order(e.route(a).elements(), e.route(b.(path)).elements())
	case date:
		return cmp.Compare(a, b.(date))
	case string:
		return cmp.Compare(a, b.(string))
	case bool:
		return orderBooleans(a, b.(bool))
	case int64, float64:
		if isNaN(a) || isNaN(b) {
			return orderBooleans(isNaN(a), isNaN(b))
		}
		return exactly(a).Cmp(exactly(b))
	}
	return 0
}

func orderBooleans(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func exactly(number any) *big.Float {
	if integer, ok := number.(int64); ok {
		return new(big.Float).SetInt64(integer)
	}
	return big.NewFloat(number.(float64))
}
