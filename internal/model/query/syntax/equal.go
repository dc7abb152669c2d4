package syntax

import (
	"math"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// Equal reports whether two expressions are the same but for their places in the text, their spacing and their parentheses.
// Once they are checked, the variables that they take from outside are compared by their slots.
func Equal(a, b Expr) bool {
	var c comparer
	return c.equal(a, b, func(Slot) bool { return true })
}

type comparer struct {
	// stack has the children of the nodes that are being compared, so that a node costs no allocation.
	stack []any
}

// equal compares two nodes. Variables that the nodes bring in themselves have slots of their own, so only their names
// can agree. isFree tells those of a from the others.
func (c *comparer) equal(a, b any, isFree func(Slot) bool) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) || !sameButForChildren(a, b) {
		return false
	}
	switch a := a.(type) {
	case *Variable:
		b := b.(*Variable)
		if a.Slot != 0 && isFree(a.Slot) {
			return a.Slot == b.Slot
		}
		return a.Name == b.Name && c.equal(a.Replaces, b.Replaces, func(Slot) bool { return false })
	case *Comprehension:
		isFree = except(isFree, a.Variable)
	case *Quantifier:
		isFree = except(isFree, a.Variable)
	case *Reduce:
		isFree = except(except(isFree, a.Variable), a.Accumulator)
	case *Subquery:
		wasFree := isFree
		isFree = func(slot Slot) bool {
			_, imported := slices.BinarySearch(a.Imports, slot)
			return imported && wasFree(slot)
		}
	}
	height := len(c.stack)
	same := slices.EqualFunc(c.pushChildren(a), c.pushChildren(b), func(a, b any) bool { return c.equal(a, b, isFree) })
	c.stack = c.stack[:height]
	return same
}

func except(isFree func(Slot) bool, bound *Variable) func(Slot) bool {
	return func(slot Slot) bool { return slot != bound.Slot && isFree(slot) }
}

func (c *comparer) pushChildren(node any) []any {
	height := len(c.stack)
	children{
		expr:  func(e *Expr) { c.stack = append(c.stack, *e) },
		other: func(child any) { c.stack = append(c.stack, child) },
	}.of(node)
	return c.stack[height:]
}

// sameButForChildren compares two nodes of one type.
func sameButForChildren(a, b any) bool {
	switch a := a.(type) {
	case *Query:
		return a.All == b.(*Query).All
	case *Match:
		return a.Optional == b.(*Match).Optional
	case *Projection:
		b := b.(*Projection)
		return a.Return == b.Return && a.Distinct == b.Distinct && a.Star == b.Star &&
			slices.EqualFunc(a.OrderBy, b.OrderBy, func(a, b *SortKey) bool { return a.Descending == b.Descending })
	case *Item:
		b := b.(*Item)
		return a.Name == b.Name || !a.Aliased && !b.Aliased
	case *Pattern:
		return a.Shortest == b.(*Pattern).Shortest
	case *NodePattern:
		b := b.(*NodePattern)
		return a.AnyLabel == b.AnyLabel && sameNames(a.Labels, b.Labels)
	case *RelationshipPattern:
		b := b.(*RelationshipPattern)
		return a.Direction == b.Direction && sameNames(a.Types, b.Types) && reflect.DeepEqual(a.Length, b.Length)
	case *Literal:
		return sameLiteral(a.Value, b.(*Literal).Value)
	case *Parameter:
		return a.Name == b.(*Parameter).Name
	case *Map:
		return sameNames(a.Keys, b.(*Map).Keys)
	case *Property:
		return a.Key.Text == b.(*Property).Key.Text
	case *HasLabels:
		b := b.(*HasLabels)
		return a.AnyLabel == b.AnyLabel && sameNames(a.Labels, b.Labels)
	case *Unary:
		return a.Operator == b.(*Unary).Operator
	case *Binary:
		return a.Operator == b.(*Binary).Operator
	case *Call:
		b := b.(*Call)
		return a.Name == b.Name && a.Distinct == b.Distinct
	case *Quantifier:
		return a.Quantity == b.(*Quantifier).Quantity
	case *Subquery:
		b := b.(*Subquery)
		return a.Result == b.Result && len(a.Imports) == len(b.Imports)
	}
	return true
}

func sameNames(a, b []Name) bool {
	return slices.EqualFunc(a, b, func(a, b Name) bool { return a.Text == b.Text })
}

// sameLiteral is stricter than the language's equality, since 1 and 1.0 give different answers.
func sameLiteral(a, b value.Value) bool {
	switch kind := a.Kind(); {
	case kind != b.Kind():
		return false
	case kind == value.KindInt:
		return a.Int() == b.Int()
	case kind == value.KindFloat:
		return math.Float64bits(a.Float()) == math.Float64bits(b.Float())
	case kind == value.KindString:
		return a.Text() == b.Text()
	case kind == value.KindBool:
		return a.IsTrue() == b.IsTrue()
	default:
		return kind == value.KindNull
	}
}
