package syntax

import "strconv"

// structure writes a node that is not an expression.
func (p *printer) structure(node any) {
	switch n := node.(type) {
	case *Query:
		if n.All {
			join(p, n.Parts, " UNION ALL ")
		} else {
			join(p, n.Parts, " UNION ")
		}
	case *Part:
		join(p, n.Clauses, " ")
	case *Match:
		if n.Optional {
			p.print("OPTIONAL ")
		}
		p.print("MATCH ")
		join(p, n.Patterns, ", ")
		p.optional(" WHERE ", n.Where)
	case *Unwind:
		p.print("UNWIND ", n.List, " AS ", n.Variable)
	case *Projection:
		p.projection(n)
	case *Item:
		p.print(n.Expr)
		if n.Aliased {
			p.print(" AS ", quoteVariable(n.Name))
		}
	case *SortKey:
		p.print(n.Expr)
		if n.Descending {
			p.print(" DESC")
		}
	case *Pattern:
		p.pattern(n)
	case *NodePattern:
		p.print("(")
		start := len(p.text)
		p.variable(n.Variable)
		p.labels(n.Labels, n.AnyLabel)
		p.properties(n.Properties, start)
		p.print(")")
	case *RelationshipPattern:
		p.relationship(n)
	}
}

func (p *printer) projection(n *Projection) {
	if n.Return {
		p.print("RETURN ")
	} else {
		p.print("WITH ")
	}
	if n.Distinct {
		p.print("DISTINCT ")
	}
	if n.Star {
		p.print("*")
		if len(n.Items) > 0 {
			p.print(", ")
		}
	}
	join(p, n.Items, ", ")
	if len(n.OrderBy) > 0 {
		p.print(" ORDER BY ")
		join(p, n.OrderBy, ", ")
	}
	p.optional(" SKIP ", n.Skip)
	p.optional(" LIMIT ", n.Limit)
	p.optional(" WHERE ", n.Where)
}

func (p *printer) pattern(n *Pattern) {
	if n.Path != nil && n.Path.Name != "" {
		p.print(n.Path, " = ")
	}
	switch n.Shortest {
	case AllPaths:
		p.chain(n)
		return
	case OneShortest:
		p.print("shortestPath(")
	case AllShortest:
		p.print("allShortestPaths(")
	}
	p.chain(n)
	p.print(")")
}

func (p *printer) chain(n *Pattern) {
	p.print(n.Nodes[0])
	for i, relationship := range n.Relationships {
		p.print(relationship, n.Nodes[i+1])
	}
}

func (p *printer) relationship(n *RelationshipPattern) {
	if n.Direction == Left {
		p.print("<")
	}
	p.print("-")
	if n.Variable != nil && n.Variable.Name != "" || len(n.Types) > 0 || n.Length != nil || n.Properties != nil {
		p.print("[")
		start := len(p.text)
		p.variable(n.Variable)
		p.labels(n.Types, true)
		if n.Length != nil {
			p.length(*n.Length)
		}
		p.properties(n.Properties, start)
		p.print("]")
	}
	p.print("-")
	if n.Direction == Right {
		p.print(">")
	}
}

func (p *printer) length(length Length) {
	least, most := strconv.Itoa(length.Min), strconv.Itoa(length.Max)
	switch {
	case length.Min == length.Max:
		p.print("*", least)
	case length.Max != Unbounded:
		p.print("*", least, "..", most)
	case length.Min != 1:
		p.print("*", least, "..")
	default:
		p.print("*")
	}
}

func (p *printer) variable(v *Variable) {
	if v != nil {
		p.print(v)
	}
}

func (p *printer) labels(labels []Name, anyLabel bool) {
	for i, label := range labels {
		if i > 0 && anyLabel {
			p.print("|", QuoteName(label.Text))
		} else {
			p.print(":", QuoteName(label.Text))
		}
	}
}

// properties writes a pattern's map, after a space if anything has been written since start.
func (p *printer) properties(e Expr, start int) {
	if e != nil && len(p.text) > start {
		p.print(" ")
	}
	p.print(e)
}
