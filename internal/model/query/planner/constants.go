package planner

import (
	"math"

	"github.com/armp/armp/internal/model/query/syntax"
)

// findConstants numbers the expressions that have one value throughout a run, but for literals and parameters. It takes one pass, however deep they are.
func findConstants(query *syntax.Query) map[syntax.Expr]int {
	finder := constantFinder{constants: map[syntax.Expr]int{}, levels: map[syntax.Slot]int{}}
	finder.visit(query, 0)
	return finder.constants
}

// constantFinder counts levels of loops over lists. An expression is constant if all of its variables belong to loops inside it.
type constantFinder struct {
	constants map[syntax.Expr]int
	// levels has that of each loop's variable. The variables of clauses are at level 0.
	levels map[syntax.Slot]int
}

// The levels of what reads no variable, and of what is random, which is never constant.
const (
	readsNothing = math.MaxInt
	readsChance  = -1
)

// visit returns the lowest level that a node at some level reads.
func (f constantFinder) visit(node any, level int) int {
	switch node := node.(type) {
	case *syntax.Literal, *syntax.Parameter:
		return readsNothing
	case *syntax.Variable:
		return f.levels[node.Slot]
	}
	lowest, inner := readsNothing, level
	for _, variable := range loopVariables(node) {
		inner, f.levels[variable.Slot] = level+1, level+1
	}
	syntax.Inspect(node, func(child any) bool {
		if child != node {
			lowest = min(lowest, f.visit(child, inner))
		}
		return child == node
	})
	if callsRandom(node) || lowest == readsChance {
		return readsChance
	}
	if subquery, ok := node.(*syntax.Subquery); ok {
		lowest = readsNothing
		for _, slot := range subquery.Imports {
			lowest = min(lowest, f.levels[slot])
		}
	}
	if expr, ok := node.(syntax.Expr); ok && lowest > level {
		f.constants[expr] = len(f.constants)
	}
	return lowest
}
