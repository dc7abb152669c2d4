package syntax

// subquery reads EXISTS { } or COUNT { }, which holds a query, or only what would follow a MATCH.
func (p *parser) subquery(result SubqueryResult) Expr {
	start := p.peek().Start
	defer p.enterSubquery()()
	p.next()
	p.expect("{")
	var query *Query
	if p.is("(") || p.isAt(p.position+1, "=") || p.shortestAt(p.position) != AllPaths {
		match := p.match(p.peek().Start, false)
		query = queryOf(match.Span, match)
	} else {
		p.note("a pattern")
		query = p.query(true)
	}
	p.expect("}")
	return &Subquery{Span: p.since(start), Result: result, Query: query}
}

// patternPredicate reads a pattern that stands as a condition.
func (p *parser) patternPredicate() Expr {
	defer p.enterSubquery()()
	pattern := p.pattern(new(int))
	match := &Match{Span: p.endClause(pattern.Start), Patterns: []*Pattern{pattern}}
	return &Subquery{Span: match.Span, Result: Exists, Query: queryOf(match.Span, match), Bare: true}
}

// patternComprehension reads what follows the bracket of [(a)-->(b) WHERE condition | result].
func (p *parser) patternComprehension(start int) Expr {
	defer p.enterSubquery()()
	pattern := p.pattern(new(int))
	match := &Match{Patterns: []*Pattern{pattern}}
	if p.accept("WHERE") {
		match.Where = p.exprBefore(true)
	}
	match.Span = p.endClause(pattern.Start)
	p.expect("|")
	result := p.expr()
	at := result.At()
	projection := &Projection{Span: at, Return: true, Items: []*Item{{Span: at, Expr: result, Name: p.text[at.Start:at.End]}}}
	p.expect("]")
	return &Subquery{Span: p.since(start), Result: Collect, Query: queryOf(p.since(start), match, projection)}
}

func (p *parser) enterSubquery() (leave func()) {
	if p.subqueryNesting++; p.subqueryNesting > maxSubqueryNesting {
		fail(p.peek().Span, "subqueries are nested more than %d deep", maxSubqueryNesting)
	}
	return func() { p.subqueryNesting-- }
}

func queryOf(at Span, clauses ...Clause) *Query {
	return &Query{Span: at, Parts: []*Part{{Span: at, Clauses: clauses}}}
}
