package syntax

import "github.com/armp/armp/internal/model/query/value"

// precedence says how tightly an operator binds. Operators of one precedence group to the left, but comparisons form a chain.
type precedence int

const (
	precedenceOr precedence = iota + 1
	precedenceXor
	precedenceAnd
	precedenceNot
	precedenceComparison
	precedencePredicate
	precedenceSum
	precedenceProduct
	precedencePower
	precedenceSign
	precedenceAtom
)

// precedences has each operator that follows an operand.
var precedences = map[value.Operator]precedence{
	value.Or:             precedenceOr,
	value.Xor:            precedenceXor,
	value.And:            precedenceAnd,
	value.Equal:          precedenceComparison,
	value.NotEqual:       precedenceComparison,
	value.Less:           precedenceComparison,
	value.LessOrEqual:    precedenceComparison,
	value.Greater:        precedenceComparison,
	value.GreaterOrEqual: precedenceComparison,
	value.In:             precedencePredicate,
	value.StartsWith:     precedencePredicate,
	value.EndsWith:       precedencePredicate,
	value.Contains:       precedencePredicate,
	value.Matches:        precedencePredicate,
	value.IsNull:         precedencePredicate,
	value.IsNotNull:      precedencePredicate,
	value.Add:            precedenceSum,
	value.Subtract:       precedenceSum,
	value.Multiply:       precedenceProduct,
	value.Divide:         precedenceProduct,
	value.Modulo:         precedenceProduct,
	value.Power:          precedencePower,
}

// precedenceOf returns the precedence of an expression's outermost operator.
func precedenceOf(e Expr) precedence {
	switch e := e.(type) {
	case *Binary:
		return precedences[e.Operator]
	case *Unary:
		if e.Operator == value.Not {
			return precedenceNot
		}
		if e.Operator == value.Add || e.Operator == value.Subtract {
			return precedenceSign
		}
		return precedencePredicate
	case *Literal:
		if isNumber(e) {
			return precedenceSign // It may be negative.
		}
	case *Variable:
		if e.Replaces != nil {
			return precedenceOf(e.Replaces)
		}
	}
	return precedenceAtom
}

func isNumber(e Expr) bool {
	literal, ok := e.(*Literal)
	return ok && (literal.Value.Kind() == value.KindInt || literal.Value.Kind() == value.KindFloat)
}
