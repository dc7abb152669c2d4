package syntax

import "github.com/armp/armp/internal/model/query/value"

// Expr is an expression: a pointer to one of the types in this file.
type Expr interface {
	At() Span
	expr()
}

// Literal is null, a boolean, a number or a string.
type Literal struct {
	Span
	Value value.Value
}

// Parameter is $name.
type Parameter struct {
	Span
	Name string
}

// Variable is a use of a variable, or the place that brings it in.
type Variable struct {
	Span
	Name string
	// Slot is set by check.
	Slot Slot
	// Replaces is set, in place of Name, where check has a slot read instead of an expression that was
	// computed earlier, such as an aggregate. It is for [Format] to print, and is no part of the tree.
	Replaces Expr
}

// List is [a, b].
type List struct {
	Span
	Items []Expr
}

// Map is {a: 1}. Keys and Values are in the order of the text.
type Map struct {
	Span
	Keys   []Name
	Values []Expr
}

// Property is subject.key.
type Property struct {
	Span
	Subject Expr
	Key     Name
}

// Index is subject[index].
type Index struct {
	Span
	Subject, Index Expr
}

// Slice is subject[from..to]. Either bound may be nil.
type Slice struct {
	Span
	Subject, From, To Expr
}

// HasLabels is subject:A:B or subject:A|B.
type HasLabels struct {
	Span
	Subject Expr
	Labels  []Name
	// AnyLabel is set if one of the labels is enough.
	AnyLabel bool
}

// Unary is an operator with one operand.
type Unary struct {
	Span
	Operator value.Operator
	Operand  Expr
}

// Binary is an operator with two operands. A chain such as a < b < c is read as a < b AND b < c.
type Binary struct {
	Span
	Operator    value.Operator
	Left, Right Expr
}

// Call is a call of a function, which may be an aggregate. count(*) has no arguments.
type Call struct {
	Span
	// Name is in lower case, with any namespace, as in point.distance.
	Name string
	// Spelling is the name as it was written.
	Spelling  string
	Distinct  bool
	Arguments []Expr
}

// Case is CASE. Subject and Else may be nil.
type Case struct {
	Span
	Subject    Expr
	When, Then []Expr
	Else       Expr
}

// Comprehension is [variable IN list WHERE where | result]. Where and Result may be nil.
type Comprehension struct {
	Span
	Variable            *Variable
	List, Where, Result Expr
}

// Quantifier is all, any, none or single, of (variable IN list WHERE where).
type Quantifier struct {
	Span
	Quantity    Quantity
	Variable    *Variable
	List, Where Expr
}

// Quantity is the name of a [Quantifier].
type Quantity string

// The quantifiers.
const (
	All    Quantity = "all"
	Any    Quantity = "any"
	None   Quantity = "none"
	Single Quantity = "single"
)

// Reduce is reduce(accumulator = initial, variable IN list | step).
type Reduce struct {
	Span
	Accumulator, Variable *Variable
	Initial, List, Step   Expr
}

// Subquery is a query inside an expression, which sees the variables around it.
//
// A pattern that stands as a predicate is read as EXISTS { MATCH pattern }, and a pattern
// comprehension as a subquery that collects, of a MATCH and a RETURN with one item.
type Subquery struct {
	Span
	Result SubqueryResult
	Query  *Query
	// Bare is set for a pattern that stands by itself, which may bring in no variable.
	Bare bool
	// Imports is set by check. It has the slots from outside that the query reads, in ascending order.
	// They stay visible in all of it, whatever its own WITH clauses pass on.
	Imports []Slot
}

// SubqueryResult is what a [Subquery] makes of its rows.
type SubqueryResult uint8

// The results of a subquery.
const (
	Exists SubqueryResult = iota
	Count
	Collect
)

func (*Literal) expr()       {}
func (*Parameter) expr()     {}
func (*Variable) expr()      {}
func (*List) expr()          {}
func (*Map) expr()           {}
func (*Property) expr()      {}
func (*Index) expr()         {}
func (*Slice) expr()         {}
func (*HasLabels) expr()     {}
func (*Unary) expr()         {}
func (*Binary) expr()        {}
func (*Call) expr()          {}
func (*Case) expr()          {}
func (*Comprehension) expr() {}
func (*Quantifier) expr()    {}
func (*Reduce) expr()        {}
func (*Subquery) expr()      {}
