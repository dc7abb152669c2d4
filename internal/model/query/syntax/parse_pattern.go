package syntax

import "github.com/armp/armp/internal/model/query/value"

// pattern reads a pattern with its path's name, if it has one. It adds its nodes to a count.
func (p *parser) pattern(nodes *int) *Pattern {
	start := p.peek().Start
	pattern := &Pattern{}
	if p.isNameAt(p.position) && p.isAt(p.position+1, "=") {
		pattern.Path = p.newVariable()
		p.expect("=")
	}
	if pattern.Shortest = p.shortestAt(p.position); pattern.Shortest == AllPaths {
		p.chain(pattern, nodes)
	} else {
		p.next()
		p.expect("(")
		p.chain(pattern, nodes)
		p.expect(")")
	}
	pattern.Span = p.since(start)
	return pattern
}

func (p *parser) shortestAt(i int) Shortest {
	switch {
	case p.isAt(i, "shortestPath", "("):
		return OneShortest
	case p.isAt(i, "allShortestPaths", "("):
		return AllShortest
	}
	return AllPaths
}

// chain reads nodes and the relationships between them.
func (p *parser) chain(pattern *Pattern, nodes *int) {
	// The grammar lets a whole chain stand in parentheses, which mean nothing.
	parentheses := 0
	for ; p.is("(", "("); parentheses++ {
		p.next()
	}
	for {
		node := p.node()
		if *nodes++; *nodes > maxPatternNodes {
			fail(node.Span, "a MATCH cannot have more than %d nodes; a long chain can be one relationship with a length, as in -[*200]->", maxPatternNodes)
		}
		pattern.Nodes = append(pattern.Nodes, node)
		if !p.is("-") && !p.is("<", "-") {
			break
		}
		pattern.Relationships = append(pattern.Relationships, p.relationship())
	}
	p.note("a relationship")
	for range parentheses {
		p.expect(")")
	}
}

func (p *parser) node() *NodePattern {
	start := p.peek().Start
	if !p.skip("(") {
		p.failExpecting("a node in parentheses")
	}
	node := &NodePattern{}
	if p.isNameAt(p.position) {
		node.Variable = p.newVariable()
	}
	if p.accept(":") {
		node.Labels, node.AnyLabel = p.labels(false)
	}
	node.Properties = p.properties()
	p.expect(")")
	node.Span = p.since(start)
	return node
}

// labels reads what follows the first colon of :A:B or :A|B.
func (p *parser) labels(barMayEnd bool) (labels []Name, anyLabel bool) {
	for {
		labels = append(labels, p.name("a label"))
		isBar := p.is("|") && (!barMayEnd || !p.startsResultAt(p.position+1))
		if !isBar && !p.is(":") {
			return labels, anyLabel
		}
		if len(labels) > 1 && isBar != anyLabel {
			fail(p.peek().Span, "labels cannot be joined by both : and |; test some of them in WHERE, as in n:A AND n:B|C")
		}
		anyLabel = isBar
		if p.next(); isBar {
			p.skip(":")
		}
	}
}

// startsResultAt tells the result in [x IN list WHERE x:A | x.name] from the label in [x IN list WHERE x:A|B].
func (p *parser) startsResultAt(i int) bool {
	return !p.isVariableAt(i) || p.variables[unquoteName(p.textAt(i))] ||
		p.isAt(i+1, "(") || p.isAt(i+1, "{") || p.isAt(i+1, ".")
}

// properties returns nil if there are none.
func (p *parser) properties() Expr {
	switch {
	case p.is("{"):
		return p.mapLiteral()
	case p.peek().kind == tokenParameter:
		return p.parameter()
	}
	p.note("{")
	return nil
}

func (p *parser) relationship() *RelationshipPattern {
	start := p.peek().Start
	relationship := &RelationshipPattern{}
	left := p.skip("<")
	p.expect("-")
	if p.accept("[") {
		p.relationshipDetail(relationship)
		p.expect("]")
	}
	p.expect("-")
	switch right := p.accept(">"); {
	case right && !left:
		relationship.Direction = Right
	case left && !right:
		relationship.Direction = Left
	}
	relationship.Span = p.since(start)
	return relationship
}

func (p *parser) relationshipDetail(relationship *RelationshipPattern) {
	if p.isNameAt(p.position) {
		relationship.Variable = p.newVariable()
	}
	for more := p.accept(":"); more; {
		relationship.Types = append(relationship.Types, p.name("a relation type"))
		if more = p.accept("|"); more {
			p.skip(":")
		}
	}
	if p.accept("*") {
		relationship.Length = p.length()
	}
	relationship.Properties = p.properties()
}

// length reads what follows the * of a relationship.
func (p *parser) length() *Length {
	length := &Length{Min: 1, Max: Unbounded}
	least, hasLeast := p.bound()
	if hasLeast {
		length.Min, length.Max = least, least
	}
	if p.accept("..") {
		length.Max = Unbounded
		if most, hasMost := p.bound(); hasMost {
			length.Max = most
		}
	}
	return length
}

func (p *parser) bound() (bound int, ok bool) {
	next := p.peek()
	if next.kind == tokenParameter {
		fail(next.Span, "a relationship's length cannot be a parameter; write a number here, and compare length(path) with the parameter in WHERE")
	}
	if next.kind != tokenNumber {
		p.note("a whole number")
		return 0, false
	}
	number := parseNumber("", p.next(), next.Span)
	if number.Kind() != value.KindInt {
		fail(next.Span, "a relationship's length must be a whole number")
	}
	return int(min(number.Int(), Unbounded)), true
}

// startsPatternAt tells a pattern in an expression from arithmetic, such as (a) - -(1) and (a) - [1][0]. A node by itself is no pattern there.
func (p *parser) startsPatternAt(i int) bool {
	if !p.isNodeAt(i) {
		return false
	}
	i = p.after(i)
	if p.isAt(i, "<") {
		i++
	}
	switch {
	case p.isAt(i, "-", "-"):
		return p.isAt(i+2, ">") || p.isNodeAt(i+2)
	case p.isAt(i, "-", "["):
		inside, after := i+2, p.after(i+1)
		if p.isNameAt(inside) {
			inside++
		}
		return p.isAt(inside, ":") || p.isAt(after, "-", ">") || p.isAt(after, "-") && p.isNodeAt(after+1)
	}
	// No arithmetic has ->, so the error had better be a pattern's.
	return p.isAt(i, "-", ">")
}

func (p *parser) isNodeAt(i int) bool {
	if !p.isAt(i, "(") {
		return false
	}
	if i++; p.isVariableAt(i) {
		i++
	}
	for p.isAt(i, ":") || p.isAt(i, "|") {
		if i++; p.isNameAt(i) {
			i++
		}
	}
	if p.isAt(i, "{") || p.kindAt(i) == tokenParameter {
		i = p.after(i)
	}
	return p.isAt(i, ")")
}

// after returns the index that follows a token, or all that it encloses if it is an opening bracket.
func (p *parser) after(i int) int { return max(i, int(p.tokenAt(i).closer)) + 1 }
