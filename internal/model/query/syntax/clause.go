// Package syntax reads the text of a query into a tree. It does no I/O.
//
// Package check then fills in the fields that are marked so. From there on the tree never changes, and any number of runs may share it.
package syntax

// Slot is the column of a row that holds a variable. Slots count from 1, and each belongs to one variable in the whole query.
type Slot int

// Query is one or more parts, joined by UNION. Check puts the items of each part's RETURN in the same order.
type Query struct {
	Span
	Parts []*Part
	// All is set for UNION ALL.
	All bool
}

// Part is a query with no UNION. Its last clause is a RETURN, though a subquery's need not be.
type Part struct {
	Span
	Clauses []Clause
}

// Clause is a [*Match], an [*Unwind] or a [*Projection].
type Clause interface {
	At() Span
	clause()
}

// Match is MATCH or OPTIONAL MATCH.
type Match struct {
	Span
	Optional bool
	Patterns []*Pattern
	// Where may be nil.
	Where Expr
}

// Unwind is UNWIND.
type Unwind struct {
	Span
	List     Expr
	Variable *Variable
}

// Projection is WITH or RETURN. What it does not have is nil.
//
// Once checked, it is evaluated in this order: Keys and Aggregates, Items, Distinct, OrderBy, Skip, Limit and Where.
type Projection struct {
	Span
	Return, Distinct bool
	// Star is set by *. Check then puts the variables that it stands for among the items.
	Star        bool
	Items       []*Item
	OrderBy     []*SortKey
	Skip, Limit Expr
	Where       Expr

	// If the projection aggregates, check sets these: what it groups by, and the calls of aggregate functions, each a [*Call].
	// It rewrites all the other expressions to read their slots, and no earlier ones but a subquery's imports. It also clears
	// Distinct, since groups differ anyway. With Distinct alone, OrderBy and Where read the items, and without it earlier slots too.
	Keys, Aggregates []*Item
}

// Item is a value that a projection computes.
type Item struct {
	Span
	Expr Expr
	// Name is its alias, or else its text.
	Name    string
	Aliased bool
	// Slot is set by check. It is always a new one, even if the expression is only a variable.
	Slot Slot
}

// SlotsOf returns the slots of some items.
func SlotsOf(items []*Item) []Slot {
	slots := make([]Slot, len(items))
	for i, item := range items {
		slots[i] = item.Slot
	}
	return slots
}

// SortKey is one expression of ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
}

func (*Match) clause()      {}
func (*Unwind) clause()     {}
func (*Projection) clause() {}
