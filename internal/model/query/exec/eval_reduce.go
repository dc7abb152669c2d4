package exec

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// reduce takes the first item of every row's list at once, then the second, and so on. The column holds the accumulators.
func (r *run) reduce(expr *syntax.Reduce, in *batch, out []value.Value) error {
	lists, err := r.evalLists(expr.List, in)
	if err != nil {
		return err
	}
	if err := r.readAhead(expr, in, lists); err != nil {
		return err
	}
	rows := slices.DeleteFunc(in.allRows(), func(row int32) bool { return lists[row].IsNull() })
	if err := r.evalAt(expr.Initial, in, rows, out); err != nil {
		return err
	}
	mark, bytes := r.meter.Mark(), sizeAt(out, rows)
	for place := 0; ; place++ {
		rows = slices.DeleteFunc(rows, func(row int32) bool { return len(lists[row].List()) == place })
		if len(rows) == 0 {
			return nil
		}
		bytes -= sizeAt(out, rows)
		if err := r.reduceStep(expr, in, rows, lists, place, out); err != nil {
			return err
		}
		// The earlier accumulators are garbage now.
		bytes += sizeAt(out, rows)
		r.meter.Rewind(mark)
		if err := r.meter.Borrow(bytes); err != nil {
			return err
		}
	}
}

// readAhead has a remote graph read at once what the steps of a reduce would ask for an item at a time. The graph keeps it.
func (r *run) readAhead(expr *syntax.Reduce, in *batch, lists []value.Value) error {
	if !r.graph.Remote() {
		return nil
	}
	for _, part := range planner.ItemReads(expr) {
		err := r.eachItem(in, lists, expr.Variable, nil, func(items *batch) error {
			_, err := r.eval(part, items)
			return err
		})
		// The step may guard against the item that was at fault. If it does not, it will meet that itself.
		if _, atFault := errors.AsType[*syntax.Error](err); err != nil && !atFault {
			return err
		}
	}
	return nil
}

func (r *run) reduceStep(expr *syntax.Reduce, in *batch, rows []int32, lists []value.Value, place int, accumulators []value.Value) error {
	step := in.subset(rows)
	defer step.release()
	items := step.newColumn()
	for i, row := range rows {
		items[i] = lists[row].List()[place]
	}
	step.bind(expr.Variable.Slot, items)
	step.bind(expr.Accumulator.Slot, gather(step.newColumn(), accumulators, rows))
	results, err := r.eval(expr.Step, step)
	if err != nil {
		return err
	}
	for i, row := range rows {
		accumulators[row] = results[i]
	}
	return nil
}

func sizeAt(values []value.Value, rows []int32) (bytes int) {
	for _, row := range rows {
		bytes += value.Size(values[row])
	}
	return bytes
}
