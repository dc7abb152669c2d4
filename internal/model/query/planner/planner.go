package planner

import (
	"cmp"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/vocab"
)

// Build plans a checked query, whose variables have no slot above a given one.
func Build(query *syntax.Query, lastSlot syntax.Slot, vocabulary vocab.Vocabulary) *Program {
	p := &planner{vocabulary: vocabulary, lastSlot: lastSlot, program: &Program{
		Subqueries: map[*syntax.Subquery]*Union{},
		Constants:  findConstants(query),
	}}
	p.pathsTestedForNull = findPathsTestedForNull(query)
	p.program.Main = p.union(query, nil, everyRow)
	// lesserUses has the subqueries of whose results the expression around them asks less than all.
	lesserUses := map[*syntax.Subquery]use{}
	syntax.Inspect(query, func(node any) bool {
		if subquery, ok := testedForZero(node).(*syntax.Subquery); ok && subquery.Result == syntax.Count {
			lesserUses[subquery] = anyRow
		}
		if subquery, ok := searchedList(node).(*syntax.Subquery); ok && subquery.Result == syntax.Collect {
			lesserUses[subquery] = distinctRows
		}
		if subquery, ok := node.(*syntax.Subquery); ok {
			p.program.Subqueries[subquery] = p.union(subquery.Query, subquery.Imports, cmp.Or(lesserUses[subquery], fullUses[subquery.Result]))
			p.program.subqueryOrder = append(p.program.subqueryOrder, subquery)
		}
		return true
	})
	return p.program
}

// use is what is wanted of a query's rows.
type use int

const (
	everyRow use = iota + 1
	distinctRows
	rowCount
	anyRow
)

var fullUses = map[syntax.SubqueryResult]use{syntax.Collect: everyRow, syntax.Count: rowCount, syntax.Exists: anyRow}

// planner holds what the planning of one query shares.
type planner struct {
	vocabulary vocab.Vocabulary
	program    *Program
	lastSlot   syntax.Slot
	// pathsTestedForNull has those for which any path will do, once their own MATCH is done with them.
	pathsTestedForNull slotSet
}

// newSlot returns a slot that no variable has.
func (p *planner) newSlot() syntax.Slot {
	p.lastSlot++
	return p.lastSlot
}

// union plans a query that sees some variables from outside, and whose rows are put to a given use.
func (p *planner) union(query *syntax.Query, imports []syntax.Slot, purpose use) *Union {
	union := &Union{Distinct: len(query.Parts) > 1 && !query.All && purpose != anyRow, StopsAtFirst: purpose == anyRow}
	for _, part := range query.Parts {
		var columns []syntax.Slot
		if last, ok := part.Clauses[len(part.Clauses)-1].(*syntax.Projection); ok && (purpose == everyRow || purpose == distinctRows || union.Distinct) {
			columns = syntax.SlotsOf(last.Items)
		}
		wanted := needs{slots: slotsOf(columns...), distinct: union.Distinct || purpose == distinctRows || purpose == anyRow, exists: purpose == anyRow}
		union.Branches = append(union.Branches, Branch{p.part(part, imports, wanted), columns})
	}
	return union
}

// needs is what the later clauses of a part ask of the rows that reach them. Its fields are as in a [matchRequest].
type needs struct {
	slots            slotSet
	distinct, exists bool
	first            *firstRows
}

func (n *needs) read(exprs ...syntax.Expr) { maps.Copy(n.slots, reads(exprs...)) }

// readsEveryRow notes a step whose result depends on how many rows reach it, and on which.
func (n *needs) readsEveryRow() { n.distinct, n.exists, n.first = false, false, nil }

// part plans from the last clause to the first, so that each knows what is wanted of it.
func (p *planner) part(part *syntax.Part, imports []syntax.Slot, wanted needs) Plan {
	scope := newScope(part, imports)
	conditions := placeConditions(part, scope)
	var plans []Plan
	for i, clause := range slices.Backward(part.Clauses) {
		if after := conditions[i].after; len(after) > 0 {
			plans = append(plans, Plan{&Filter{after}})
			wanted.filter(after)
		}
		for _, slot := range scope.added[i] {
			delete(scope.bound, slot)
		}
		if isRandom(clause) {
			wanted.readsEveryRow()
		}
		switch clause := clause.(type) {
		case *syntax.Match:
			plans = append(plans, p.matchClause(clause, conditions[i].within, scope.bound, &wanted))
		case *syntax.Unwind:
			plans = append(plans, Plan{&Unwind{clause.List, clause.Variable}})
			wanted.read(clause.List)
			wanted.exists, wanted.first = false, nil
		case *syntax.Projection:
			plans = append(plans, projection(clause, i, scope, &wanted))
		}
		for _, slot := range scope.added[i] {
			delete(wanted.slots, slot)
		}
	}
	slices.Reverse(plans)
	return slices.Concat(plans...)
}

// filter notes a step that tests some conditions.
func (n *needs) filter(conditions []syntax.Expr) {
	n.read(conditions...)
	n.exists, n.first = false, nil
	if slices.ContainsFunc(conditions, func(condition syntax.Expr) bool { return isRandom(condition) }) {
		n.readsEveryRow()
	}
}

func (p *planner) matchClause(clause *syntax.Match, conditions []syntax.Expr, bound slotSet, wanted *needs) Plan {
	plan := p.match(matchRequest{
		clause: clause, conditions: conditions, bound: bound,
		needed: wanted.slots, distinct: wanted.distinct, exists: wanted.exists, first: wanted.first,
	})
	wanted.filter(conditions)
	for _, pattern := range clause.Patterns {
		for _, node := range pattern.Nodes {
			wanted.read(node.Variable, node.Properties)
		}
		for _, relationship := range pattern.Relationships {
			wanted.read(relationship.Variable, relationship.Properties)
		}
	}
	return plan
}

// matchRequest is a MATCH, with what the rest of the query gives it and asks of it. Its sets must be neither kept nor changed.
type matchRequest struct {
	clause *syntax.Match
	// conditions stands in for the clause's WHERE. It has its conjuncts, and those of later clauses that may as well be tested here.
	conditions []syntax.Expr
	// bound has the variables that the rows already have.
	bound slotSet
	// needed has the variables that later clauses read. It leaves out those that only the conditions read.
	needed slotSet
	// distinct is set if it makes no difference how often a row comes, of those that agree in what is needed.
	distinct bool
	// exists is set if all that matters is whether a row has any match.
	exists bool
	// first is set if the rows go straight to a sort by a property of a node, which keeps only the first few.
	first *firstRows
}

// firstRows is ORDER BY node.key LIMIT count. The count is constant, and includes any SKIP.
type firstRows struct {
	node       syntax.Slot
	key        string
	descending bool
	count      syntax.Expr
	// ties is set if further keys decide among the nodes that have one value, and tiesByID if the first of them is the node's ID, ascending.
	ties, tiesByID bool
}
