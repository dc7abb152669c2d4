package naive

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// query runs a query, or a subquery that sees the variables around it.
func (e *evaluator) query(query *syntax.Query, outer *scope) table {
	if len(query.Parts) == 1 {
		return e.part(query.Parts[0], outer)
	}
	var names []string
	var rows []row
	for _, part := range query.Parts {
		result := e.part(part, outer)
		if names == nil {
			names = result.names
		}
		for _, r := range e.kept(result) {
			rows = append(rows, row{values: mapped(names, func(name string) any {
				value, _ := r.scope.lookup(name)
				return value
			})})
		}
	}
	if !query.All {
		rows = e.distinct(rows)
	}
	return whole(names, rows)
}

func (e *evaluator) part(part *syntax.Part, outer *scope) table {
	result := whole(nil, []row{{place: place{scope: outer}}})
	for _, clause := range part.Clauses {
		names, rows := slices.Clone(result.names), e.kept(result)
		switch clause := clause.(type) {
		case *syntax.Match:
			result = whole(append(names, variablesOf(clause)...), e.match(clause, rows))
		case *syntax.Unwind:
			result = whole(append(names, clause.Variable.Name), e.unwind(clause, rows))
		case *syntax.Projection:
			result = e.project(clause, names, rows, outer)
		}
	}
	return result
}

func (e *evaluator) unwind(clause *syntax.Unwind, rows []row) (results []row) {
	rank := 0
	for _, tie := range whole(nil, rows).ties() {
		rank++
		for _, r := range tie.rows {
			source := e.eval(clause.List, r.place)
			if source == nil {
				continue
			}
			for _, item := range e.items(source) {
				e.spend(1)
				if len(tie.rows) == 1 && !is[bag](source) {
					rank++
				}
				results = append(results, row{place: r.with(clause.Variable.Name, item), rank: rank})
			}
		}
	}
	return results
}
