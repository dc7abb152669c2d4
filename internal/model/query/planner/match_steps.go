package planner

import (
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// Scan continues each row with each node that meets some conditions.
type Scan struct {
	Node *syntax.Variable
	// A node has all of Labels, and one of AnyLabel if that has any.
	Labels, AnyLabel []string
	Comparisons      []Comparison
	// Tests has the other conditions that read only the node.
	Tests []syntax.Expr
	// Join and First may be nil.
	Join  *Join
	First *First
}

// Comparison is a condition in the form node.Key Operator Value. The value is constant, or nil for IS NOT NULL.
type Comparison struct {
	// Expr is the condition as it was written.
	Expr     syntax.Expr
	Key      string
	Operator value.Operator
	Value    syntax.Expr
	// OfNames is set if the value is what id() gives, or a list of such. The comparison then has only their IDs, and a test has the rest.
	OfNames bool
}

// Join keeps for each row the nodes for which OfNode = OfRow, or with AnyOf, OfNode IN OfRow.
type Join struct {
	OfNode, OfRow syntax.Expr
	AnyOf         bool
	// Key is set if OfNode is that property of the node. If it is id(node), Key is [graph.EntityIDKey] and OfNames is set.
	Key     string
	OfNames bool
}

// First lets a scan leave out all but the nodes that ORDER BY node.Key LIMIT Count would keep. Its flags are those of a [graph.First].
type First struct {
	Key                        string
	Descending, Ties, TiesByID bool
	Count                      syntax.Expr
}

// RequireNode keeps the rows in which a variable is a node.
type RequireNode struct{ Node *syntax.Variable }

// Leg is a relationship pattern, in the direction in which it is taken.
type Leg struct {
	From, To *syntax.Variable
	// ToIsBound is set if the leg must arrive at the node that To has. Otherwise it binds To.
	ToIsBound bool
	Chain     reach.Chain
	// Relationship is nil if nothing reads it. It is a list if IsList is set, and that is in the order of the text even if the leg is Backward.
	Relationship     *syntax.Variable
	IsList, Backward bool
	// Avoid has variables whose relationships the leg must not take. Each is a relationship or a list of them.
	Avoid []syntax.Slot
}

// Expand continues each row with each relation that leaves one of its nodes.
type Expand struct{ Leg }

// Retrace keeps the rows whose relationship, or list of them, fits a pattern, and binds its ends.
type Retrace struct {
	Leg
	FromIsBound bool
}

// Walk continues each row along a chain of relations.
type Walk struct {
	Leg
	Goal  Goal
	Tests []WayTest
	// Inputs has the variables that decide which relations it may take.
	Inputs []syntax.Slot
	// EndLabel, if set, lets it leave out ends that lack that label. A later step still tests for it.
	EndLabel string

	// Pools lets a walk to [EachEnd] leave out an end that it has given an earlier row, if the two rows agree in Inputs and in Kept.
	Pools bool
	Kept  []syntax.Slot

	// Onward, if set, has the forms of a walk to [EachTrail] and of the hops in line with it. Only those hops read its relationships, in order
	// to avoid them, and they can meet one only on a loop. So from a start that leads to none, it may give each end once, with no relationships.
	Onward []relations.Form

	// A search for shortest paths binds Path, unless that is nil, and considers only the paths that meet its Conditions.
	Path       *syntax.Variable
	Conditions []syntax.Expr
	// FromStart is set if many rows in turn have one start.
	FromStart bool
}

// Goal is what a [Walk] makes a row for.
type Goal uint8

// The goals. A search for shortest paths has both of its ends bound.
const (
	EachTrail Goal = iota
	EachEnd
	OneShortest
	AllShortest
)

// WayTest is a condition on each relationship that a walk takes, or on each node that it comes to.
type WayTest struct {
	Variable  *syntax.Variable
	OfNodes   bool
	Condition syntax.Expr
}

// BuildPath binds a path to a node and the relationships that lead on from it. Each of those variables is a relationship or a list of them.
type BuildPath struct {
	Path          *syntax.Variable
	Start         syntax.Slot
	Relationships []syntax.Slot
}

// Optional continues each row with those that a plan makes of it, or else once with nulls. It passes on only Slots of what the plan binds.
type Optional struct {
	Plan  Plan
	Slots []syntax.Slot
}
