package exec

import (
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// subquery runs a query once for all the rows of a batch, and sorts its rows out by their origins.
func (r *run) subquery(expr *syntax.Subquery, in *batch, out []value.Value) error {
	union, wanted := r.program.Subqueries[expr], &demand{open: in.rows}
	if expr.Result == syntax.Collect {
		results := newCollector(out, r.meter)
		err := r.runUnion(union, in, wanted, func(rows *batch, slots []syntax.Slot) error {
			return results.add(rows.origins(), rows.column(slots[0]))
		})
		if err != nil {
			return err
		}
		return results.finish()
	}

	counts := make([]int64, in.rows)
	err := r.runUnion(union, in, wanted, func(rows *batch, _ []syntax.Slot) error {
		for _, origin := range rows.origins() {
			if counts[origin]++; union.StopsAtFirst {
				wanted.settle(origin)
			}
		}
		return nil
	})
	for row, count := range counts {
		if out[row] = value.Int(count); expr.Result == syntax.Exists {
			out[row] = value.Bool(count > 0)
		}
	}
	return err
}
