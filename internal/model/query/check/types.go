package check

import (
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// staticType is what the text tells of an expression's value. Any value may be null, whatever its kinds.
type staticType struct {
	kinds value.Kinds
	// items has the kinds of its items, should it be a list.
	items value.Kinds
}

var (
	anyType     = typeOf(value.AnyKind)
	booleanType = typeOf(value.Booleans)
	nullType    = staticType{kinds: value.Nulls}
)

// The kinds that have keys to look up, and with them those that have fields, such as a date's year.
const (
	keyedKinds    = value.Nodes | value.Relationships | value.Maps
	propertyKinds = keyedKinds | value.Dates | value.DateTimes | value.Durations | value.Points
)

func typeOf(kinds value.Kinds) staticType {
	if kinds.Has(value.KindList) {
		return listOf(value.AnyKind).or(staticType{kinds: kinds})
	}
	return staticType{kinds: kinds}
}

func listOf(items value.Kinds) staticType { return staticType{value.Lists, items} }

func (t staticType) or(other staticType) staticType {
	return staticType{t.kinds | other.kinds, t.items | other.items}
}

// item returns the type of a list's items.
func (t staticType) item() staticType { return typeOf(t.items | value.Nulls) }

// unwound returns the type of what UNWIND gives, which takes a value that is not a list as a list of one.
func (t staticType) unwound() staticType { return t.item().or(typeOf(t.kinds &^ value.Lists)) }

// mayBe reports whether a value could be of one of some kinds. Null will do for any, but only if the value can be nothing else.
func (t staticType) mayBe(kinds value.Kinds) bool {
	return t.kinds&kinds&^value.Nulls != 0 || t.kinds&^value.Nulls == 0
}

// require checks an expression, and refuses it if it cannot be of any of the kinds that its user takes.
func (c *checker) require(e *syntax.Expr, at place, user string, kinds value.Kinds) staticType {
	typ := c.expr(e, at)
	if !typ.mayBe(kinds) {
		fail((*e).At(), "%s needs %s, but %s is %s", user, kinds, quote(*e), typ.kinds)
	}
	return typ
}

// condition checks an expression, if it is not nil, that must be true, false or null. Only there may a pattern stand by itself.
func (c *checker) condition(e *syntax.Expr, at place, user string) {
	if pattern, ok := (*e).(*syntax.Subquery); ok && pattern.Bare {
		c.subquery(pattern, at)
	} else if *e != nil {
		c.require(e, at, user, value.Booleans)
	}
}
