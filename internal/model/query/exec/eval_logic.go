package exec

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// What is in this file evaluates a later operand only for the rows that the earlier ones have left undecided.
// So a guard such as n.size > 0 AND 10 / n.size > 1 works, and a costly test can follow a cheap one.

// filter returns the rows of which all the conditions are true. The slice lasts as long as the batch.
func (r *run) filter(conditions []syntax.Expr, in *batch) ([]int32, error) {
	rows := in.allRows()
	for _, condition := range conditions {
		var err error
		if rows, err = r.keepTrue(condition, in, rows); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// keepTrue returns those of some rows of which a condition is true, in the same slice.
func (r *run) keepTrue(condition syntax.Expr, in *batch, rows []int32) ([]int32, error) {
	some := in.subset(rows)
	defer some.release()
	defer r.meter.Rewind(r.meter.Mark())
	truths, err := r.test(condition, some)
	if err != nil {
		return nil, err
	}
	kept := rows[:0]
	for i, row := range rows {
		if truths[i].IsTrue() {
			kept = append(kept, row)
		}
	}
	return kept, nil
}

// test is eval for an expression that must be true, false or null.
func (r *run) test(condition syntax.Expr, in *batch) ([]value.Value, error) {
	truths, err := r.eval(condition, in)
	if err != nil {
		return nil, err
	}
	for _, truth := range truths {
		if truth.Kind() != value.KindBool && !truth.IsNull() {
			return nil, syntax.Errorf(condition.At(), "a condition must be true, false or null, but this is %s", truth.Kind())
		}
	}
	return truths, nil
}

// shortCircuit evaluates AND or OR, given its left side.
func (r *run) shortCircuit(expr *syntax.Binary, left []value.Value, in *batch, out []value.Value) error {
	decisive := expr.Operator == value.Or
	undecided := in.newIndexes()[:0]
	for row, truth := range left {
		if truth.Kind() != value.KindBool || truth.IsTrue() != decisive {
			undecided = append(undecided, int32(row))
		}
	}
	copy(out, left)
	if err := r.evalAt(expr.Right, in, undecided, out); err != nil {
		return err
	}
	for _, row := range undecided {
		if left[row].Kind() == value.KindBool && out[row].Kind() == value.KindBool {
			continue // The right side is the result.
		}
		var err error
		if out[row], err = value.Apply(expr.Operator, left[row], out[row], r.meter); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) coalesce(arguments []syntax.Expr, in *batch, out []value.Value) error {
	rows := in.allRows()
	for _, argument := range arguments {
		if err := r.evalAt(argument, in, rows, out); err != nil {
			return err
		}
		rows = slices.DeleteFunc(rows, func(row int32) bool { return !out[row].IsNull() })
	}
	return nil
}

// choose evaluates CASE.
func (r *run) choose(expr *syntax.Case, in *batch, out []value.Value) error {
	var subjects []value.Value
	if expr.Subject != nil {
		var err error
		if subjects, err = r.eval(expr.Subject, in); err != nil {
			return err
		}
	}
	undecided, room := in.allRows(), in.newIndexes()
	for i, when := range expr.When {
		chosen, rest, err := r.partition(when, subjects, in, undecided, room[:0])
		if err != nil {
			return err
		}
		if err := r.evalAt(expr.Then[i], in, chosen, out); err != nil {
			return err
		}
		undecided = rest
	}
	if expr.Else == nil {
		return nil
	}
	return r.evalAt(expr.Else, in, undecided, out)
}

// partition appends to chosen those of some rows to which a WHEN applies, and leaves the rest in the rows' own slice.
func (r *run) partition(when syntax.Expr, subjects []value.Value, in *batch, rows, chosen []int32) (_, rest []int32, err error) {
	some := in.subset(rows)
	defer some.release()
	var truths []value.Value
	if subjects == nil {
		truths, err = r.test(when, some)
	} else if truths, err = r.eval(when, some); err == nil {
		candidates := truths
		truths = some.newColumn()
		err = value.ApplyColumns(value.Equal, gather(some.newColumn(), subjects, rows), candidates, truths, r.meter)
	}
	if err != nil {
		return nil, nil, err
	}
	rest = rows[:0]
	for i, row := range rows {
		if truths[i].IsTrue() {
			chosen = append(chosen, row)
		} else {
			rest = append(rest, row)
		}
	}
	return chosen, rest, nil
}
