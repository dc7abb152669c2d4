package value

import (
	"cmp"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// Names says which entity a node stands for.
type Names interface {
	Entity(node Node) relations.Entity
}

// ranks orders the kinds. Integers and floats are ordered together.
var ranks = [kindCount]int{
	KindMap:          1,
	KindNode:         2,
	KindRelationship: 3,
	KindList:         4,
	KindPath:         5,
	KindPoint:        6,
	KindDateTime:     7,
	KindDate:         8,
	KindDuration:     9,
	KindString:       10,
	KindBool:         11,
	KindInt:          12,
	KindFloat:        12,
	KindNull:         13,
}

// Order is the order of ORDER BY, min and max, in which any two values have a place. NaN is the last number, and null is last of all.
// It is 0 just if the two are [Equivalent]. Names may be nil if neither value has a node or a relationship in it.
func Order(a, b Value, names Names) int {
	if a.kind == KindInt && b.kind == KindInt {
		return cmp.Compare(a.Int(), b.Int())
	}
	if ranks[a.kind] != ranks[b.kind] {
		return cmp.Compare(ranks[a.kind], ranks[b.kind])
	}
	switch a.kind {
	case KindInt, KindFloat:
		return orderNumbers(a, b)
	case KindNode:
		return orderNodes(a.Node(), b.Node(), names)
	case KindRelationship:
		return orderRelationships(a.Relationship(), b.Relationship(), names)
	case KindList, KindPath:
		return slices.CompareFunc(a.List(), b.List(), func(a, b Value) int { return Order(a, b, names) })
	case KindMap:
		return slices.CompareFunc(a.Map(), b.Map(), func(a, b Entry) int {
			if order := strings.Compare(a.Key, b.Key); order != 0 {
				return order
			}
			return Order(a.Value, b.Value, names)
		})
	default:
		return orderScalars(a, b)
	}
}

func orderNumbers(a, b Value) int {
	switch o := compareNumbers(a, b); {
	case o == same, a.isNaN() && b.isNaN():
		return 0
	case o == less, b.isNaN():
		return -1
	default:
		return 1
	}
}

func orderNodes(a, b Node, names Names) int {
	if a == b {
		return 0
	}
	return names.Entity(a).Compare(names.Entity(b))
}

func orderRelationships(a, b Relationship, names Names) int {
	return cmp.Or(orderNodes(a.Source, b.Source, names), strings.Compare(a.Type, b.Type), orderNodes(a.Target, b.Target, names))
}

// Equivalent reports whether DISTINCT and grouping take two values for one. It is [Equals], but that null is null and NaN is NaN.
func Equivalent(a, b Value) bool {
	if a.kind != b.kind {
		return a.IsNumber() && b.IsNumber() && compareNumbers(a, b) == same
	}
	switch a.kind {
	case KindNull, KindBool, KindInt, KindNode, KindDate:
		return a.bits == b.bits
	case KindString, KindRelationship:
		return a.bits == b.bits && a.Text() == b.Text()
	case KindFloat:
		return orderNumbers(a, b) == 0
	case KindList, KindPath:
		return slices.EqualFunc(a.List(), b.List(), Equivalent)
	case KindMap:
		return slices.EqualFunc(a.Map(), b.Map(), func(a, b Entry) bool { return a.Key == b.Key && Equivalent(a.Value, b.Value) })
	default:
		return orderScalars(a, b) == 0
	}
}

// identical reports whether two values are copies of one. It is a short cut: values may be equivalent and not identical.
func identical(a, b Value) bool {
	return a.bits == b.bits && a.data == b.data && a.length == b.length && a.kind == b.kind
}
