package syntax

// Inspect calls visit for a node and, if that returns true, inspects each of the node's children.
//
// A node is a [*Query], a [*Part], a [Clause], an [*Item], a [*Pattern], a [*NodePattern], a [*RelationshipPattern] or an [Expr].
// A [*Variable] is visited where it is brought in, as well as where it is used. A nil [Expr] is not visited.
func Inspect(node any, visit func(node any) bool) {
	if node == nil || !visit(node) {
		return
	}
	children{
		expr:  func(e *Expr) { Inspect(*e, visit) },
		other: func(child any) { Inspect(child, visit) },
	}.of(node)
}

// children is the one place that knows what each kind of node contains.
type children struct {
	// expr takes each place that holds an expression, even if it holds nil.
	expr func(*Expr)
	// other takes each of the other children that is there.
	other func(any)
}

func (c children) of(node any) {
	switch n := node.(type) {
	case *Query:
		each(n.Parts, c.other)
	case *Part:
		each(n.Clauses, c.other)
	case *Match:
		each(n.Patterns, c.other)
		c.expr(&n.Where)
	case *Unwind:
		c.expr(&n.List)
		c.variable(n.Variable)
	case *Projection:
		c.ofProjection(n)
	case *Item:
		c.expr(&n.Expr)
	case *Pattern:
		c.variable(n.Path)
		for i, node := range n.Nodes {
			if i > 0 {
				c.other(n.Relationships[i-1])
			}
			c.other(node)
		}
	case *NodePattern:
		c.variable(n.Variable)
		c.expr(&n.Properties)
	case *RelationshipPattern:
		c.variable(n.Variable)
		c.expr(&n.Properties)
	case Expr:
		c.ofExpr(n)
	}
}

func (c children) ofProjection(p *Projection) {
	each(p.Keys, c.other)
	each(p.Aggregates, c.other)
	each(p.Items, c.other)
	for _, key := range p.OrderBy {
		c.expr(&key.Expr)
	}
	c.expr(&p.Skip)
	c.expr(&p.Limit)
	c.expr(&p.Where)
}

func (c children) ofExpr(e Expr) {
	switch e := e.(type) {
	case *List:
		c.exprs(e.Items)
	case *Map:
		c.exprs(e.Values)
	case *Property:
		c.expr(&e.Subject)
	case *Index:
		c.expr(&e.Subject)
		c.expr(&e.Index)
	case *Slice:
		c.expr(&e.Subject)
		c.expr(&e.From)
		c.expr(&e.To)
	case *HasLabels:
		c.expr(&e.Subject)
	case *Unary:
		c.expr(&e.Operand)
	case *Binary:
		c.expr(&e.Left)
		c.expr(&e.Right)
	case *Call:
		c.exprs(e.Arguments)
	case *Case:
		c.expr(&e.Subject)
		for i := range e.When {
			c.expr(&e.When[i])
			c.expr(&e.Then[i])
		}
		c.expr(&e.Else)
	case *Comprehension:
		c.variable(e.Variable)
		c.expr(&e.List)
		c.expr(&e.Where)
		c.expr(&e.Result)
	case *Quantifier:
		c.variable(e.Variable)
		c.expr(&e.List)
		c.expr(&e.Where)
	case *Reduce:
		c.variable(e.Accumulator)
		c.expr(&e.Initial)
		c.variable(e.Variable)
		c.expr(&e.List)
		c.expr(&e.Step)
	case *Subquery:
		c.other(e.Query)
	}
}

func (c children) exprs(list []Expr) {
	for i := range list {
		c.expr(&list[i])
	}
}

func (c children) variable(v *Variable) {
	if v != nil {
		c.other(v)
	}
}

func each[T any](nodes []T, visit func(any)) {
	for _, node := range nodes {
		visit(node)
	}
}
