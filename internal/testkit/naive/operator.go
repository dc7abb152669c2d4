package naive

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/query/syntax"
)

// truth returns a value that must be true, false or null.
func (e *evaluator) truth(value any) any {
	if value != nil && !is[bool](value) {
		return e.fail("not a boolean", value)
	}
	return value
}

func (e *evaluator) unary(operator string, operand any) any {
	switch operator {
	case "IS NULL":
		return operand == nil
	case "IS NOT NULL":
		return operand != nil
	case "NOT":
		return not(e.truth(operand))
	case "-":
		return e.arithmetic("*", operand, int64(-1))
	}
	return e.arithmetic("*", operand, int64(1))
}

func (e *evaluator) binary(expr *syntax.Binary, at place) any {
	operator, a := string(expr.Operator), e.eval(expr.Left, at)
	if operator == "AND" && a == false || operator == "OR" && a == true {
		return a
	}
	b := e.eval(expr.Right, at)
	switch operator {
	case "AND":
		return allOf(e.truth(a), e.truth(b))
	case "OR":
		return anyOf(e.truth(a), e.truth(b))
	case "XOR":
		return not(e.equals(e.truth(a), e.truth(b)))
	case "=":
		return e.equals(a, b)
	case "<>":
		return not(e.equals(a, b))
	case "<":
		return e.compare(a, b, -1)
	case "<=":
		return e.compare(a, b, -1, 0)
	case ">":
		return e.compare(a, b, 1)
	case ">=":
		return e.compare(a, b, 0, 1)
	case "IN":
		if b == nil {
			return nil
		}
		return anyOf(mapped(e.items(b), func(item any) any { return e.equals(a, item) })...)
	case "STARTS WITH":
		return testStrings(a, b, strings.HasPrefix)
	case "ENDS WITH":
		return testStrings(a, b, strings.HasSuffix)
	case "CONTAINS":
		return testStrings(a, b, strings.Contains)
	case "=~":
		return testStrings(a, b, e.matches)
	case "+":
		return e.add(a, b)
	}
	return e.arithmetic(operator, a, b)
}

func testStrings(a, b any, test func(a, b string) bool) any {
	if !is[string](a) || !is[string](b) {
		return nil
	}
	return test(a.(string), b.(string))
}

func (e *evaluator) matches(text, expression string) bool {
	e.spend(20)
	matched, err := regexp.MatchString("^(?:"+expression+")$", text)
	if err != nil {
		e.fail("not a regular expression", expression)
	}
	return matched
}

func (e *evaluator) add(a, b any) any {
	asItems := func(value any) list {
		if isList(value) {
			return e.items(value)
		}
		return list{value}
	}
	switch {
	case a == nil || b == nil:
		return nil
	case isList(a) || isList(b):
		items := slices.Concat(asItems(a), asItems(b))
		e.spend(len(items))
		return like(items, a, b)
	case is[string](a) && is[string](b):
		e.spend(len(a.(string)) + len(b.(string)))
		return a.(string) + b.(string)
	}
	return e.arithmetic("+", a, b)
}

func (e *evaluator) arithmetic(operator string, a, b any) any {
	switch {
	case a == nil || b == nil:
		return nil
	case !isNumber(a) || !isNumber(b):
		return e.fail(operator, a, b)
	case operator == "^":
		return math.Pow(toFloat(a), toFloat(b))
	case is[int64](a) && is[int64](b):
		return e.integerArithmetic(operator, big.NewInt(a.(int64)), big.NewInt(b.(int64)))
	}
	switch x, y := toFloat(a), toFloat(b); operator {
	case "+":
		return x + y
	case "-":
		return x - y
	case "*":
		return x * y
	case "/":
		return x / y
	default:
		return math.Mod(x, y)
	}
}

var integerOperators = map[string]func(result, a, b *big.Int) *big.Int{
	"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "%": (*big.Int).Rem,
}

func (e *evaluator) integerArithmetic(operator string, a, b *big.Int) any {
	if b.Sign() == 0 && (operator == "/" || operator == "%") {
		return e.fail("division by zero")
	}
	result := integerOperators[operator](new(big.Int), a, b)
	if !result.IsInt64() {
		return e.fail("overflow", result)
	}
	return result.Int64()
}
