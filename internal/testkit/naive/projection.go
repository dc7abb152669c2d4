package naive

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

func (e *evaluator) project(clause *syntax.Projection, names []string, rows []row, outer *scope) table {
	names, exprs := columnsOf(clause, names)
	if keys := slices.DeleteFunc(slices.Clone(exprs), hasAggregate); len(keys) < len(exprs) {
		rows = e.groupBy(keys, rows, outer)
	}
	// ORDER BY and WHERE see the new variables in front of the old ones.
	rows = mapped(rows, func(r row) row {
		r.values = e.evalAll(exprs, r.place)
		r.scope = withAll(r.scope, names, r.values)
		return r
	})
	if clause.Distinct {
		rows = e.distinct(rows)
	}
	result := whole(names, e.sort(clause.OrderBy, rows))
	if clause.Skip != nil {
		result.from = min(e.rowCount(clause.Skip), len(rows))
	}
	if clause.Limit != nil {
		result.to = result.from + min(e.rowCount(clause.Limit), len(rows)-result.from)
	}
	if clause.Where != nil {
		if result.to-result.from < len(rows) {
			result = e.withVerdicts(result, clause.Where)
		}
		result = whole(names, slices.DeleteFunc(e.kept(result), func(r row) bool { return !e.holds(clause.Where, r.place) }))
	}
	for i, r := range result.rows {
		result.rows[i].place = place{scope: withAll(outer, names, r.values)}
	}
	return result
}

// withVerdicts adds to each row's values whether it meets a condition. That may read old variables, and so tell apart rows that look the same.
func (e *evaluator) withVerdicts(t table, condition syntax.Expr) table {
	for _, tie := range t.ties() {
		for i, r := range tie.rows {
			tie.rows[i].values = slices.Concat(r.values, list{e.holds(condition, r.place)})
		}
	}
	return t
}

func columnsOf(clause *syntax.Projection, variables []string) (names []string, exprs []syntax.Expr) {
	if clause.Star {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(variables))) {
			names, exprs = append(names, name), append(exprs, &syntax.Variable{Name: name})
		}
	}
	for _, item := range clause.Items {
		name := item.Name
		if variable, ok := item.Expr.(*syntax.Variable); ok && !item.Aliased && !clause.Return {
			name = variable.Name
		}
		names, exprs = append(names, name), append(exprs, item.Expr)
	}
	return names, exprs
}

func withAll(s *scope, names []string, values list) *scope {
	for i, name := range names {
		s = s.with(name, values[i])
	}
	return s
}

// groupBy returns the first row of each group. With no keys there is one group, even of no rows.
func (e *evaluator) groupBy(keys []syntax.Expr, rows []row, outer *scope) []row {
	if len(keys) == 0 {
		return []row{{place: place{outer, rows}}}
	}
	keyed := mapped(rows, func(r row) row {
		r.values = e.evalAll(keys, r.place)
		return r
	})
	return mapped(e.groups(keyed), func(group []row) row { return row{place: place{group[0].scope, group}, rank: group[0].rank} })
}

// sort is stable, so rows tie only if they did before.
func (e *evaluator) sort(keys []*syntax.SortKey, rows []row) []row {
	type keyed struct {
		row
		keys list
	}
	order := func(a, b keyed) int {
		e.spend(1)
		for i, key := range keys {
			if sign := e.order(a.keys[i], b.keys[i]); sign != 0 && key.Descending {
				return -sign
			} else if sign != 0 {
				return sign
			}
		}
		return cmp.Compare(a.rank, b.rank)
	}
	all := mapped(rows, func(r row) keyed {
		return keyed{r, mapped(keys, func(key *syntax.SortKey) any { return e.eval(key.Expr, r.place) })}
	})
	slices.SortStableFunc(all, order)
	sorted, rank := make([]row, len(all)), 0
	for i, r := range all {
		if i > 0 && order(all[i-1], r) != 0 {
			rank++
		}
		sorted[i] = row{r.place, rank, r.values}
	}
	return sorted
}

func (e *evaluator) rowCount(expr syntax.Expr) int {
	count, ok := e.eval(expr, place{}).(int64)
	if !ok || count < 0 {
		e.fail("not a number of rows")
		return 0
	}
	return int(count)
}
