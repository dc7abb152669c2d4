package planner

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// placed is the conditions that are tested at one clause.
type placed struct {
	// within is those that a MATCH tests as it goes, and after is those that are tested on the rows that a clause gives.
	within, after []syntax.Expr
}

// placeConditions gives each conjunct of each WHERE to the earliest clause that can test it with the same result.
// There it spares the clauses between some rows, and may let a MATCH start from an index.
func placeConditions(part *syntax.Part, scope *scope) []placed {
	places := make([]placed, len(part.Clauses))
	var moving []syntax.Expr
	hoist := &hoister{scope: scope, work: hoistingWork}
	for i, clause := range slices.Backward(part.Clauses) {
		staying, passable := &places[i].after, i > 0
		switch clause := clause.(type) {
		case *syntax.Match:
			if clause.Optional {
				// These drop no rows, but only decide which have a match.
				places[i].within = conjuncts(clause.Where)
			} else {
				staying, moving = &places[i].within, append(conjuncts(clause.Where), moving...)
			}
		case *syntax.Projection:
			moving = append(conjuncts(clause.Where), moving...)
			// An aggregate with no keys gives a row even when none reaches it.
			passable = passable && clause.Skip == nil && clause.Limit == nil && (len(clause.Keys) > 0 || len(clause.Aggregates) == 0)
		}
		conditions := moving
		moving, hoist.clause = nil, i
		for _, condition := range conditions {
			if passable {
				if moved := hoist.condition(condition); moved != nil {
					moving = append(moving, moved)
					continue
				}
			}
			*staying = append(*staying, condition)
		}
	}
	return places
}

// hoister rewrites expressions so that they can be evaluated before a clause. Its methods return nil for one that cannot be.
//
// A condition that moves meets rows that would never have reached it. So it takes only what no row can make fail, unlike 1 / n.size.
type hoister struct {
	scope  *scope
	clause int
	// work is how many more operands it may look at.
	work int
}

const (
	// hoistingWork keeps the planning of a long condition after many clauses quick. What is left then stays where it is.
	hoistingWork = 2000
	// itemsPerWork is how many items of a list can be looked at in the time that it takes to copy an operand.
	itemsPerWork = 64
)

func (h *hoister) condition(expr syntax.Expr) syntax.Expr {
	switch expr := expr.(type) {
	case *syntax.HasLabels:
		moved := *expr
		if moved.Subject = h.element(expr.Subject); moved.Subject != nil {
			return &moved
		}
	case *syntax.Unary:
		moved := *expr
		moved.Operand = h.operandOf(expr.Operator, expr.Operand)
		if moved.Operand != nil {
			return &moved
		}
	case *syntax.Binary:
		moved := *expr
		moved.Left, moved.Right = h.operandOf(expr.Operator, expr.Left), h.operandOf(expr.Operator, expr.Right)
		_, isList := moved.Right.(*syntax.List)
		if moved.Left != nil && moved.Right != nil && (expr.Operator != value.In || isList || isGiven(moved.Right)) {
			return &moved
		}
	}
	return nil
}

func (h *hoister) operandOf(operator value.Operator, operand syntax.Expr) syntax.Expr {
	if h.work--; h.work < 0 {
		return nil
	}
	switch operator {
	case value.And, value.Or, value.Xor, value.Not:
		return h.condition(operand)
	case value.Equal, value.NotEqual, value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual,
		value.In, value.StartsWith, value.EndsWith, value.Contains, value.IsNull, value.IsNotNull:
		return h.value(operand)
	default:
		return nil
	}
}

func (h *hoister) value(expr syntax.Expr) syntax.Expr {
	switch expr := h.scope.resolve(expr, h.clause).(type) {
	case *syntax.Literal, *syntax.Parameter:
		return expr
	case *syntax.List:
		h.work -= len(expr.Items) / itemsPerWork
		if !slices.ContainsFunc(expr.Items, func(item syntax.Expr) bool { return !isGiven(item) }) {
			return expr
		}
	case *syntax.Variable:
		if h.scope.boundBy[expr.Slot] < h.clause {
			return expr
		}
	case *syntax.Property:
		moved := *expr
		if moved.Subject = h.element(expr.Subject); moved.Subject != nil {
			return &moved
		}
	}
	return nil
}

// element takes only a node or a relationship.
func (h *hoister) element(expr syntax.Expr) syntax.Expr {
	if variable, ok := h.value(expr).(*syntax.Variable); ok && h.scope.elements[variable.Slot] {
		return variable
	}
	return nil
}

// isGiven reports whether an expression is a literal or a parameter.
func isGiven(expr syntax.Expr) bool {
	switch expr.(type) {
	case *syntax.Literal, *syntax.Parameter:
		return true
	}
	return false
}
