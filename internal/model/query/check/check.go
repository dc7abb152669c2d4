// Package check finds the faults that a query's text alone shows, and prepares its tree for the planner. It does no I/O.
//
// It gives each variable a slot, folds labels and types, spells out *, and splits a projection that aggregates into
// its keys, its aggregates and what is computed from those. It refuses a value's kind only where no graph could make it right.
package check

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/query/syntax"
)

// Info is what is known of a query before it runs.
type Info struct {
	Columns []string
	// Slots is the highest slot.
	Slots int
	// Parameters has the first use of each parameter.
	Parameters []*syntax.Parameter
	// UsesClock and UsesRandom are set if the answer may depend on more than the graph and the parameters.
	UsesClock, UsesRandom bool
}

// Query checks a query that has just been parsed, and fills in its tree. Its error is a [*syntax.Error], after which the tree is of no use.
func Query(query *syntax.Query) (info Info, err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *syntax.Error:
			info, err = Info{}, fault
		default:
			panic(fault)
		}
	}()
	c := checker{parameters: map[string]bool{}}
	c.info.Columns = c.query(query, nil)
	c.info.Slots = len(c.slots)
	return c.info, nil
}

// fail ends the check at its first fault, as the parser does.
func fail(at syntax.Span, format string, args ...any) { panic(syntax.Errorf(at, format, args...)) }

type checker struct {
	info Info
	// slots describes each slot, from slot 1 on.
	slots      []slotInfo
	parameters map[string]bool
	// level is the number of subqueries around what is being checked.
	level int
	// comparedBytes counts towards maxComparedBytes.
	comparedBytes int
}

// query returns the names of the columns. A subquery has the scope around it as outer.
func (c *checker) query(query *syntax.Query, outer *scope) (columns []string) {
	for i, part := range query.Parts {
		switch last := c.part(part, outer); {
		case last == nil:
		case i == 0:
			columns = namesOf(last.Items)
		default:
			alignColumns(last, columns)
		}
	}
	return columns
}

// part returns the part's RETURN, or nil.
func (c *checker) part(part *syntax.Part, outer *scope) (last *syntax.Projection) {
	s := newScope(outer)
	for _, clause := range part.Clauses {
		switch clause := clause.(type) {
		case *syntax.Match:
			c.match(clause, s, false)
		case *syntax.Unwind:
			list := c.expr(&clause.List, place{scope: s, noAggregates: "in UNWIND"})
			c.requireNew(clause.Variable, s)
			c.declare(clause.Variable, list.unwound(), s)
		case *syntax.Projection:
			if s = c.projection(clause, s); clause.Return {
				last = clause
			}
		}
	}
	return last
}

// alignColumns puts the items of a later part of a UNION in the order of the first part's columns.
func alignColumns(projection *syntax.Projection, columns []string) {
	byName := make(map[string]*syntax.Item, len(columns))
	for _, item := range projection.Items {
		byName[item.Name] = item
	}
	aligned := make([]*syntax.Item, len(columns))
	for i, column := range columns {
		aligned[i] = byName[column]
	}
	if len(aligned) != len(projection.Items) || slices.Contains(aligned, nil) {
		fail(projection.Span, "the parts of a UNION must have the same columns, but the first has (%.200s) and this one (%.200s); name them with AS",
			strings.Join(columns, ", "), strings.Join(namesOf(projection.Items), ", "))
	}
	projection.Items = aligned
}

func namesOf(items []*syntax.Item) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = item.Name
	}
	return names
}
