package planner

import "github.com/armp/armp/internal/model/query/syntax"

// scope says where the variables of a part come from.
type scope struct {
	// bound has them all at first. The planner takes those of each clause out as it goes back.
	bound slotSet
	// added has those that each clause brings in.
	added [][]syntax.Slot
	// boundBy has the index of that clause, or -1 for a variable from outside.
	boundBy map[syntax.Slot]int
	// elements has those that a pattern of the part binds to a node or to one relationship.
	elements slotSet
	// definitions has the expression of each one that a projection computes from a single row.
	definitions map[syntax.Slot]syntax.Expr
}

func newScope(part *syntax.Part, imports []syntax.Slot) *scope {
	s := &scope{
		bound: slotsOf(imports...), added: make([][]syntax.Slot, len(part.Clauses)),
		boundBy: map[syntax.Slot]int{}, elements: slotSet{}, definitions: map[syntax.Slot]syntax.Expr{},
	}
	for _, slot := range imports {
		s.boundBy[slot] = -1
	}
	for i, clause := range part.Clauses {
		switch clause := clause.(type) {
		case *syntax.Match:
			for _, pattern := range clause.Patterns {
				s.addPattern(i, pattern)
			}
		case *syntax.Unwind:
			s.add(i, clause.Variable.Slot, false)
		case *syntax.Projection:
			s.define(i, clause.Keys)
			for _, aggregate := range clause.Aggregates {
				s.add(i, aggregate.Slot, false)
			}
			s.define(i, clause.Items)
		}
	}
	return s
}

func (s *scope) add(clause int, slot syntax.Slot, element bool) {
	if !s.bound[slot] {
		s.bound[slot], s.boundBy[slot], s.elements[slot] = true, clause, element
		s.added[clause] = append(s.added[clause], slot)
	}
}

func (s *scope) addPattern(clause int, pattern *syntax.Pattern) {
	if pattern.Path != nil {
		s.add(clause, pattern.Path.Slot, false)
	}
	for _, node := range pattern.Nodes {
		s.add(clause, node.Variable.Slot, true)
	}
	for _, relationship := range pattern.Relationships {
		s.add(clause, relationship.Variable.Slot, relationship.Length == nil)
	}
}

func (s *scope) define(clause int, items []*syntax.Item) {
	for _, item := range items {
		alias, ok := item.Expr.(*syntax.Variable)
		s.add(clause, item.Slot, ok && s.elements[alias.Slot])
		s.definitions[item.Slot] = item.Expr
	}
}

// resolve returns the definition of a variable that a clause computes, and any other expression as it is.
func (s *scope) resolve(expr syntax.Expr, clause int) syntax.Expr {
	for {
		variable, ok := expr.(*syntax.Variable)
		if !ok || s.boundBy[variable.Slot] != clause || s.definitions[variable.Slot] == nil {
			return expr
		}
		expr = s.definitions[variable.Slot]
	}
}

// mayFail reports whether some row could make an expression of a clause fail. It knows of only the plainest that cannot.
func (s *scope) mayFail(expr syntax.Expr, clause int) bool {
	var subject syntax.Expr
	switch expr := s.resolve(expr, clause).(type) {
	case *syntax.Variable:
		return false
	case *syntax.Property:
		subject = expr.Subject
	case *syntax.Call:
		if expr.Name == "id" {
			subject = expr.Arguments[0]
		}
	}
	variable, ok := subject.(*syntax.Variable)
	return !ok || !s.elements[variable.Slot]
}
