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

	if expr.Result == syntax.Exists {
		err := r.runUnion(union, in, wanted, func(rows *batch, _ []syntax.Slot) error {
			for _, origin := range rows.origins() {
				wanted.settle(origin)
			}
			return nil
		})
		for row := range out {
			out[row] = value.Bool(wanted.settled != nil && wanted.settled[row])
		}
		return err
	}

	for row := range out {
		out[row] = value.Int(0)
	}
	return r.runUnion(union, in, wanted, func(rows *batch, _ []syntax.Slot) error {
		for _, origin := range rows.origins() {
			out[origin] = value.Int(out[origin].Int() + 1)
		}
		return nil
	})
}
