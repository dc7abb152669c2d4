package warn

import (
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// shape tells the expressions that give nodes or relationships, alone or in lists, from all others. Those have the zero shape.
type shape struct {
	kind value.Kind
	// lists is how many lists deep they are.
	lists int
}

var (
	aNode         = shape{kind: value.KindNode}
	aRelationship = shape{kind: value.KindRelationship}
)

func (s shape) list() shape {
	if s == (shape{}) {
		return s
	}
	return shape{s.kind, s.lists + 1}
}

func (s shape) element() shape {
	if s.lists == 0 {
		return shape{}
	}
	return shape{s.kind, s.lists - 1}
}

// shapes works out the shape of each expression once.
type shapes struct {
	// variables has the way to each variable's shape, from what binds it.
	variables map[syntax.Slot]func() shape
	known     map[syntax.Expr]shape
}

func shapesIn(query *syntax.Query) shapes {
	s := shapes{map[syntax.Slot]func() shape{}, map[syntax.Expr]shape{}}
	var sources []syntax.Expr
	bindElement := func(variable *syntax.Variable, list syntax.Expr) {
		s.variables[variable.Slot] = func() shape { return s.of(list).element() }
		sources = append(sources, list)
	}
	syntax.Inspect(query, func(node any) bool {
		switch node := node.(type) {
		case *syntax.NodePattern:
			s.variables[node.Variable.Slot] = func() shape { return aNode }
		case *syntax.RelationshipPattern:
			s.variables[node.Variable.Slot] = func() shape { return shapeOfRelationships(node) }
		case *syntax.Projection:
			for _, items := range [][]*syntax.Item{node.Keys, node.Aggregates, node.Items} {
				for _, item := range items {
					s.variables[item.Slot] = func() shape { return s.of(item.Expr) }
					sources = append(sources, item.Expr)
				}
			}
		case *syntax.Unwind:
			bindElement(node.Variable, node.List)
		case *syntax.Comprehension:
			bindElement(node.Variable, node.List)
		case *syntax.Quantifier:
			bindElement(node.Variable, node.List)
		case *syntax.Reduce:
			bindElement(node.Variable, node.List)
		}
		return true
	})
	// In the order of the text, each finds the earlier ones known. So a long chain of variables takes no deep recursion.
	for _, source := range sources {
		s.of(source)
	}
	return s
}

func shapeOfRelationships(pattern *syntax.RelationshipPattern) shape {
	if pattern.Length != nil {
		return aRelationship.list()
	}
	return aRelationship
}

func (s shapes) of(expr syntax.Expr) shape {
	found, ok := s.known[expr]
	if !ok {
		found = s.infer(expr)
		s.known[expr] = found
	}
	return found
}

func (s shapes) infer(expr syntax.Expr) shape {
	switch expr := expr.(type) {
	case *syntax.Variable:
		if bound, ok := s.variables[expr.Slot]; ok {
			return bound()
		}
	case *syntax.List:
		return s.common(expr.Items...).list()
	case *syntax.Index:
		return s.of(expr.Subject).element()
	case *syntax.Slice:
		return s.of(expr.Subject)
	case *syntax.Binary:
		if expr.Operator == value.Add {
			return s.common(expr.Left, expr.Right)
		}
	case *syntax.Case:
		return s.common(append([]syntax.Expr{expr.Else}, expr.Then...)...)
	case *syntax.Comprehension:
		if expr.Result == nil {
			return s.of(expr.List)
		}
		return s.of(expr.Result).list()
	case *syntax.Subquery:
		if expr.Result == syntax.Collect {
			clauses := expr.Query.Parts[0].Clauses
			return s.of(clauses[len(clauses)-1].(*syntax.Projection).Items[0].Expr).list()
		}
	case *syntax.Call:
		return s.ofCall(expr)
	}
	return shape{}
}

func (s shapes) ofCall(call *syntax.Call) shape {
	switch call.Name {
	case "startnode", "endnode":
		return aNode
	case "nodes":
		return aNode.list()
	case "relationships":
		return aRelationship.list()
	case "collect":
		return s.common(call.Arguments...).list()
	case "head", "last":
		return s.common(call.Arguments...).element()
	case "coalesce", "tail", "reverse", "min", "max", "properties": // The keys of properties(n) are n's.
		return s.common(call.Arguments...)
	}
	return shape{}
}

// common returns the shape that some expressions share, leaving aside those that are absent or null.
func (s shapes) common(exprs ...syntax.Expr) (shared shape) {
	for _, expr := range exprs {
		if expr == nil || isNull(expr) {
			continue
		}
		next := s.of(expr)
		if next == (shape{}) || shared != (shape{}) && next != shared {
			return shape{}
		}
		shared = next
	}
	return shared
}
