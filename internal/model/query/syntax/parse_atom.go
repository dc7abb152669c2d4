package syntax

import (
	"strings"

	"github.com/armp/armp/internal/model/query/value"
)

// atom reads an expression that has no operator outside its brackets.
func (p *parser) atom() Expr {
	first := p.peek()
	switch first.kind {
	case tokenNumber:
		return &Literal{first.Span, parseNumber("", p.next(), first.Span)}
	case tokenString:
		return &Literal{first.Span, value.String(unquoteString(p.next(), first.Span))}
	case tokenParameter:
		return p.parameter()
	case tokenWord, tokenQuotedName:
		return p.namedAtom()
	case tokenSymbol, tokenEnd:
	}
	switch {
	case p.is("{"):
		return p.mapLiteral()
	case p.is("["):
		return p.bracketed()
	case p.startsPatternAt(p.position):
		return p.patternPredicate()
	case !p.skip("("):
		p.failExpecting(anExpression)
	}
	e := p.expr()
	if p.is(",") {
		fail(p.peek().Span, `expected ")", but found ","; a list is written in square brackets, as in x IN [1, 2]`)
	}
	p.expect(")")
	return e
}

// namedAtom reads an atom that starts with a keyword or a name.
func (p *parser) namedAtom() Expr {
	first := p.peek().Span
	switch {
	case p.skip("NULL"):
		return &Literal{first, value.Null()}
	case p.skip("TRUE"):
		return &Literal{first, value.Bool(true)}
	case p.skip("FALSE"):
		return &Literal{first, value.Bool(false)}
	case p.is("CASE"):
		return p.caseExpr()
	case p.is("EXISTS", "{"):
		return p.subquery(Exists)
	case p.is("COUNT", "{"):
		return p.subquery(Count)
	case !p.isVariableAt(p.position) || p.is("ORDER", "BY") || (p.is("SKIP") || p.is("LIMIT")) && p.kindAt(p.position+1) == tokenNumber:
		p.failExpecting(anExpression)
	case p.startsCall():
		return p.call()
	}
	return &Variable{Span: first, Name: unquoteName(p.next())}
}

func (p *parser) parameter() Expr {
	at := p.peek().Span
	return &Parameter{at, unquoteName(p.next()[1:])}
}

func (p *parser) mapLiteral() Expr {
	start := p.peek().Start
	p.expect("{")
	m := &Map{}
	p.until("}", func() {
		m.Keys = append(m.Keys, p.name(aKey))
		p.expect(":")
		m.Values = append(m.Values, p.expr())
	})
	m.Span = p.since(start)
	return m
}

// bracketed reads a list, or a comprehension of a list or of a pattern.
func (p *parser) bracketed() Expr {
	start, inside := p.peek().Start, p.position+1
	hasComma, hasBar := p.encloses(","), p.encloses("|")
	patternStart := inside
	if p.isVariableAt(inside) && p.isAt(inside+1, "=") {
		patternStart += 2
	}
	p.expect("[")
	switch {
	case p.isVariableAt(inside) && p.isAt(inside+1, "IN") && !hasComma:
		return p.comprehension(start, "]")
	case hasBar && !hasComma && (p.startsPatternAt(patternStart) || p.shortestAt(patternStart) != AllPaths):
		return p.patternComprehension(start)
	}
	list := &List{}
	p.until("]", func() { list.Items = append(list.Items, p.expr()) })
	list.Span = p.since(start)
	return list
}

// encloses reports whether a symbol is within the brackets that open here, and within no others.
func (p *parser) encloses(symbol string) bool {
	for i := p.position + 1; i < int(p.peek().closer); i = p.after(i) {
		if p.isAt(i, symbol) {
			return true
		}
	}
	return false
}

// comprehension reads what follows its opening bracket.
func (p *parser) comprehension(start int, closer string) Expr {
	c := &Comprehension{Variable: p.newVariable()}
	p.expect("IN")
	c.List = p.exprBefore(true)
	if p.accept("WHERE") {
		c.Where = p.exprBefore(true)
	}
	c.Result = p.optional("|")
	p.expect(closer)
	c.Span = p.since(start)
	return c
}

func (p *parser) caseExpr() Expr {
	start := p.peek().Start
	p.expect("CASE")
	c := &Case{}
	if !p.accept("WHEN") {
		c.Subject = p.expr()
		p.expect("WHEN")
	}
	for more := true; more; more = p.accept("WHEN") {
		c.When = append(c.When, p.expr())
		p.expect("THEN")
		c.Then = append(c.Then, p.expr())
	}
	c.Else = p.optional("ELSE")
	p.expect("END")
	c.Span = p.since(start)
	return c
}

// startsCall reports whether the name here, with any that dots join to it, is a function's.
func (p *parser) startsCall() bool {
	i := p.position + 1
	for p.isAt(i, ".") && p.isNameAt(i+1) {
		i += 2
	}
	return p.isAt(i, "(")
}

// call reads a call, or one of the forms that look like one but bring in a variable.
func (p *parser) call() Expr {
	first := p.peek().Span
	if p.shortestAt(p.position) != AllPaths {
		fail(first, "a shortest path is found by MATCH, as in MATCH p = %s((a)-[*]-(b))", p.next())
	}
	var spelling strings.Builder
	for !p.skip("(") {
		spelling.WriteString(unquoteName(p.next()))
	}
	name := strings.ToLower(spelling.String())
	switch name {
	case string(All), string(Any), string(None), string(Single):
		return p.quantifier(first.Start, Quantity(name))
	case "reduce":
		return p.reduce(first.Start)
	case "filter", "extract":
		return p.comprehension(first.Start, ")")
	}
	call := &Call{Name: name, Spelling: spelling.String(), Distinct: p.skip("DISTINCT")}
	readArgument := func() { call.Arguments = append(call.Arguments, p.expr()) }
	switch {
	case name != "count":
		p.until(")", readArgument)
	case !call.Distinct && p.accept("*"):
		p.expect(")")
	default:
		p.commaSeparated(readArgument)
		p.expect(")")
	}
	call.Span = p.since(first.Start)
	return call
}

func (p *parser) quantifier(start int, quantity Quantity) Expr {
	q := &Quantifier{Quantity: quantity, Variable: p.newVariable()}
	p.expect("IN")
	q.List = p.expr()
	p.expect("WHERE")
	q.Where = p.expr()
	p.expect(")")
	q.Span = p.since(start)
	return q
}

func (p *parser) reduce(start int) Expr {
	r := &Reduce{Accumulator: p.newVariable()}
	p.expect("=")
	r.Initial = p.expr()
	p.expect(",")
	r.Variable = p.newVariable()
	p.expect("IN")
	r.List = p.exprBefore(true)
	p.expect("|")
	r.Step = p.expr()
	p.expect(")")
	r.Span = p.since(start)
	return r
}
