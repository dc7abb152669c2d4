package syntax

import (
	"cmp"
	"strings"

	"github.com/armp/armp/internal/model/query/value"
)

func (p *parser) expr() Expr { return p.exprBefore(false) }

// exprBefore reads a whole expression, which a comprehension's | may follow if barMayEnd is set.
func (p *parser) exprBefore(barMayEnd bool) Expr {
	outer := p.barMayEnd
	p.barMayEnd = barMayEnd
	e := p.nested(precedenceOr)
	p.barMayEnd = outer
	return e
}

// nested is operation for a rule that may come round to itself. All such recursion passes through it.
func (p *parser) nested(least precedence) Expr {
	if p.nesting++; p.nesting > maxNesting {
		fail(p.peek().Span, "expressions are nested more than %d deep", maxNesting)
	}
	e := p.operation(least)
	p.nesting--
	return e
}

// operation reads operands and the operators between them, for as long as those have at least some precedence.
func (p *parser) operation(least precedence) Expr {
	start := p.peek().Start
	left := p.prefixed(least)
	for {
		operator := p.peekOperator()
		precedence := precedences[operator]
		switch {
		case precedence < least:
			return left
		case precedence == precedenceComparison:
			left = p.comparisons(start, left)
		case operator == value.IsNull:
			p.next()
			if p.accept("NOT") {
				operator = value.IsNotNull
			}
			p.expect("NULL")
			left = &Unary{p.since(start), operator, left}
		default:
			p.expect(string(operator))
			right := p.operation(precedence + 1)
			left = &Binary{p.since(start), operator, left, right}
		}
	}
}

// operatorPhrases has the operators of several words, by their first.
var operatorPhrases = map[string]value.Operator{"STARTS": value.StartsWith, "ENDS": value.EndsWith, "IS": value.IsNull}

// peekOperator returns the operator that starts here, or "". It takes IS NOT NULL for IS NULL.
func (p *parser) peekOperator() value.Operator {
	if kind := p.peek().kind; kind == tokenWord || kind == tokenSymbol {
		text := strings.ToUpper(p.textAt(p.position))
		if operator := cmp.Or(operatorPhrases[text], value.Operator(text)); precedences[operator] != 0 && p.is(text) {
			return operator
		}
	}
	p.note(anOperator)
	return ""
}

// comparisons reads a chain such as a < b <= c, after its first operand, as a < b AND b <= c.
func (p *parser) comparisons(start int, left Expr) Expr {
	var chain Expr
	for leftStart := start; ; {
		operator := value.Operator(p.next())
		first := p.position
		right := p.operation(precedencePredicate)
		comparison := &Binary{p.since(leftStart), operator, left, right}
		if chain == nil {
			chain = comparison
		} else {
			chain = &Binary{p.since(start), value.And, chain, comparison}
		}
		if precedences[p.peekOperator()] != precedenceComparison {
			return chain
		}
		// Check writes to the tree, so each comparison needs its own copy of the operand that they share.
		// Chains inside that operand are then copied twice, and so on, which must have an end.
		leftStart = p.tokenAt(first).Start
		if p.rereadBytes += p.peek().Start - leftStart; p.rereadBytes > min(maxRereads*len(p.text), MaxBytes) {
			fail(p.peek().Span, "too many chains of comparisons are nested; write a < b < c as a < b AND b < c")
		}
		p.position = first
		left = p.operation(precedencePredicate)
	}
}

// prefixed reads an operand with any NOT or sign before it.
func (p *parser) prefixed(least precedence) Expr {
	start := p.peek().Start
	switch {
	case p.is("NOT"):
		if least > precedenceNot {
			fail(p.peek().Span, "NOT and its operand need parentheses here")
		}
		p.next()
		operand := p.nested(precedenceNot)
		return &Unary{p.since(start), value.Not, operand}
	case p.is("-") && p.kindAt(p.position+1) == tokenNumber:
		sign, digits := p.next(), p.next()
		return &Literal{p.since(start), parseNumber(sign, digits, p.since(start))}
	case p.is("-") || p.is("+"):
		sign := value.Operator(p.next())
		operand := p.nested(precedenceSign)
		return &Unary{p.since(start), sign, operand}
	}
	return p.suffixed()
}

// suffixed reads an atom with any keys, indexes and labels after it.
func (p *parser) suffixed() Expr {
	start := p.peek().Start
	e := p.atom()
	for {
		switch {
		case p.skip("."):
			key := p.name("a property's name")
			e = &Property{p.since(start), e, key}
		case p.skip("["):
			e = p.indexOrSlice(start, e)
		case p.skip(":"):
			labels, anyLabel := p.labels(p.barMayEnd)
			e = &HasLabels{p.since(start), e, labels, anyLabel}
		default:
			return e
		}
	}
}

func (p *parser) indexOrSlice(start int, subject Expr) Expr {
	var from, to Expr
	if !p.is("..") {
		from = p.expr()
	}
	if !p.accept("..") {
		p.expect("]")
		return &Index{p.since(start), subject, from}
	}
	if !p.accept("]") {
		to = p.expr()
		p.expect("]")
	}
	return &Slice{p.since(start), subject, from, to}
}
