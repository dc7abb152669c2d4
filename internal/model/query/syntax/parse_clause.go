package syntax

// query reads parts joined by UNION. A subquery needs no RETURN, unless it has several parts.
func (p *parser) query(isSubquery bool) *Query {
	start := p.peek().Start
	query := &Query{Parts: []*Part{p.part(isSubquery)}}
	for {
		union := p.peek().Span
		if !p.accept("UNION") {
			break
		}
		all := p.accept("ALL")
		if len(query.Parts) > 1 && all != query.All {
			fail(p.since(union.Start), "a query cannot have both UNION and UNION ALL")
		}
		if clauses := query.Parts[0].Clauses; !isReturn(clauses[len(clauses)-1]) {
			fail(union, "expected RETURN before UNION")
		}
		query.All = all
		query.Parts = append(query.Parts, p.part(false))
	}
	query.Span = p.since(start)
	return query
}

func (p *parser) part(mayLackReturn bool) *Part {
	start := p.peek().Start
	part := &Part{}
	for returned := false; !returned; {
		clause := p.clause()
		if clause == nil && mayLackReturn && len(part.Clauses) > 0 {
			break
		}
		if clause == nil {
			p.failExpecting("RETURN")
		}
		part.Clauses = append(part.Clauses, clause)
		returned = isReturn(clause)
	}
	part.Span = p.since(start)
	return part
}

func isReturn(clause Clause) bool {
	projection, ok := clause.(*Projection)
	return ok && projection.Return
}

// clause returns nil if none starts here.
func (p *parser) clause() Clause {
	start := p.peek().Start
	switch {
	case p.accept("MATCH"):
		return p.match(start, false)
	case p.accept("OPTIONAL MATCH"):
		return p.match(start, true)
	case p.accept("UNWIND"):
		return p.unwind(start)
	case p.accept("WITH"):
		return p.projection(start, false)
	case p.accept("RETURN"):
		return p.projection(start, true)
	}
	return nil
}

// endClause counts a clause that has been read, and returns its span.
func (p *parser) endClause(start int) Span {
	if p.clauses++; p.clauses > maxClauses {
		fail(p.since(start), "the query has more than %d clauses", maxClauses)
	}
	return p.since(start)
}

// match reads what follows MATCH.
func (p *parser) match(start int, optional bool) *Match {
	match := &Match{Optional: optional}
	nodes := 0
	p.commaSeparated(func() { match.Patterns = append(match.Patterns, p.pattern(&nodes)) })
	match.Where = p.optional("WHERE")
	match.Span = p.endClause(start)
	return match
}

func (p *parser) unwind(start int) *Unwind {
	list := p.expr()
	p.expect("AS")
	variable := p.newVariable()
	return &Unwind{Span: p.endClause(start), List: list, Variable: variable}
}

// projection reads what follows WITH or RETURN.
func (p *parser) projection(start int, isReturn bool) *Projection {
	projection := &Projection{Return: isReturn}
	projection.Distinct = p.skip("DISTINCT")
	projection.Star = p.skip("*")
	if !projection.Star || p.accept(",") {
		p.commaSeparated(func() { projection.Items = append(projection.Items, p.item()) })
	}
	if p.accept("ORDER BY") {
		p.commaSeparated(func() { projection.OrderBy = append(projection.OrderBy, p.sortKey()) })
	}
	projection.Skip = p.optional("SKIP")
	projection.Limit = p.optional("LIMIT")
	if !isReturn {
		projection.Where = p.optional("WHERE")
	}
	projection.Span = p.endClause(start)
	return projection
}

func (p *parser) item() *Item {
	start := p.peek().Start
	item := &Item{Expr: p.expr()}
	item.Span = p.since(start)
	item.Name = p.text[item.Start:item.End]
	if variable, ok := item.Expr.(*Variable); ok && variable.Span == item.Span {
		item.Name = variable.Name
	}
	if p.accept("AS") {
		item.Name, item.Aliased = p.newVariable().Name, true
		item.Span = p.since(start)
	}
	return item
}

func (p *parser) sortKey() *SortKey {
	key := &SortKey{Expr: p.expr()}
	if !p.accept("ASC") && !p.skip("ASCENDING") {
		key.Descending = p.accept("DESC") || p.skip("DESCENDING")
	}
	return key
}

// optional reads a keyword and its expression, or returns nil if the keyword is not next.
func (p *parser) optional(keyword string) Expr {
	if !p.accept(keyword) {
		return nil
	}
	return p.expr()
}
