package syntax

// Pattern is a chain of nodes, with a relationship between each two.
type Pattern struct {
	Span
	// Path is the variable that names it, or nil.
	Path          *Variable
	Shortest      Shortest
	Nodes         []*NodePattern
	Relationships []*RelationshipPattern
}

// Shortest says which of a pattern's paths between two nodes are kept.
type Shortest uint8

// A pattern keeps all of its paths, unless it is in shortestPath or allShortestPaths.
const (
	AllPaths Shortest = iota
	OneShortest
	AllShortest
)

// NodePattern is a node in a pattern.
type NodePattern struct {
	Span
	// Variable is nil if it has none, until check gives it one with no name.
	Variable *Variable
	Labels   []Name
	// AnyLabel is set for :A|B, where one of the labels is enough.
	AnyLabel bool
	// Properties is a [*Map] or a [*Parameter], or nil. Check refuses a parameter.
	Properties Expr
}

// RelationshipPattern is a relationship in a pattern, or a chain of them.
type RelationshipPattern struct {
	Span
	// Variable is nil if it has none, until check gives it one with no name.
	Variable *Variable
	// Types is empty if any will do. A name may be a passive one.
	Types     []Name
	Direction Direction
	// Length is nil unless it has a *. Its variable is then a list.
	Length *Length
	// Properties is as in a [NodePattern].
	Properties Expr
}

// Direction is the way that a relationship's arrow points.
type Direction uint8

// The directions.
const (
	Either Direction = iota
	Right
	Left
)

// Length is the least and the most relationships in a chain.
type Length struct{ Min, Max int }

// Unbounded is the Max of a [Length] that has none.
const Unbounded = 1<<31 - 1

// Name is a label, a relationship's type or a property's key.
type Name struct {
	Span
	// Text is as it was written, without backticks. Check folds that of a label or a type.
	Text string
}
