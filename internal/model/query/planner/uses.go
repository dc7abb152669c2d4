package planner

import (
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// What is in this file finds the values of which a query asks less than all, so that a walk need not go along every path to make them.

// testedForZero returns the operand of a comparison such as n > 0 or n >= 1, which tells only whether a count is zero. For any other node it returns nil.
func testedForZero(node any) syntax.Expr {
	comparison, ok := node.(*syntax.Binary)
	if !ok {
		return nil
	}
	count, operator, bound := comparison.Left, comparison.Operator, comparison.Right
	if _, isSwapped := count.(*syntax.Literal); isSwapped {
		if operator, ok = mirrored[operator]; !ok {
			return nil
		}
		count, bound = bound, count
	}
	literal, ok := bound.(*syntax.Literal)
	if !ok || literal.Value.Kind() != value.KindInt {
		return nil
	}
	switch operator {
	case value.Equal, value.NotEqual, value.Greater, value.LessOrEqual:
		ok = literal.Value.Int() == 0
	case value.Less, value.GreaterOrEqual:
		ok = literal.Value.Int() == 1
	default:
		ok = false
	}
	if !ok {
		return nil
	}
	return count
}

// searchedList returns the list in x IN list or size(list) > 0, to which a repeated item makes no difference. For any other node it returns nil.
func searchedList(node any) syntax.Expr {
	if in, ok := node.(*syntax.Binary); ok && in.Operator == value.In {
		return in.Right
	}
	if call, ok := testedForZero(node).(*syntax.Call); ok && call.Name == "size" {
		return call.Arguments[0]
	}
	return nil
}

// testedForNull returns the operand of x IS NULL, x IS NOT NULL or count(x). For any other node it returns nil.
func testedForNull(node any) syntax.Expr {
	switch node := node.(type) {
	case *syntax.Unary:
		if node.Operator == value.IsNull || node.Operator == value.IsNotNull {
			return node.Operand
		}
	case *syntax.Call:
		if node.Name == "count" && !node.Distinct && len(node.Arguments) == 1 {
			return node.Arguments[0]
		}
	}
	return nil
}

// findPathsTestedForNull returns the named paths of which no later clause asks more than whether they are null.
func findPathsTestedForNull(query *syntax.Query) slotSet {
	paths := slotSet{}
	// pathOf has the path that each variable is another name for, and harmless the mentions that do not look into one.
	pathOf, harmless := map[syntax.Slot]syntax.Slot{}, map[syntax.Expr]bool{}
	lastClauses := map[syntax.Clause]bool{}
	syntax.Inspect(query, func(node any) bool {
		switch node := node.(type) {
		case *syntax.Part:
			lastClauses[node.Clauses[len(node.Clauses)-1]] = true
		case *syntax.Match:
			for _, mention := range ownPathMentions(node) {
				paths[mention.Slot], pathOf[mention.Slot], harmless[mention] = true, mention.Slot, true
			}
		case *syntax.Projection:
			if lastClauses[node] || node.Distinct || len(node.Aggregates) > 0 {
				break
			}
			for _, item := range node.Items {
				if passed, ok := item.Expr.(*syntax.Variable); ok && paths[pathOf[passed.Slot]] {
					pathOf[item.Slot], harmless[passed] = pathOf[passed.Slot], true
				}
			}
		case *syntax.Variable:
			if !harmless[node] {
				delete(paths, pathOf[node.Slot])
			}
		default:
			harmless[testedForNull(node)] = true
		}
		return true
	})
	return paths
}

// ownPathMentions returns each mention in a MATCH of a path that it names. Its planner sees for itself what those need.
func ownPathMentions(clause *syntax.Match) (mentions []*syntax.Variable) {
	own := slotSet{}
	for _, pattern := range clause.Patterns {
		if pattern.Path != nil {
			own[pattern.Path.Slot] = true
		}
	}
	if len(own) == 0 {
		return nil
	}
	syntax.Inspect(clause, func(node any) bool {
		if variable, ok := node.(*syntax.Variable); ok && own[variable.Slot] {
			mentions = append(mentions, variable)
		}
		return true
	})
	return mentions
}
