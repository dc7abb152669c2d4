package exec

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// evalLists is eval for an expression that must be a list or null.
func (r *run) evalLists(expr syntax.Expr, in *batch) ([]value.Value, error) {
	lists, err := r.eval(expr, in)
	if err != nil {
		return nil, err
	}
	for _, list := range lists {
		if list.Kind() != value.KindList && !list.IsNull() {
			return nil, syntax.Errorf(expr.At(), "expected a list after IN, but this is %s", list.Kind())
		}
	}
	return lists, nil
}

// itemsOf returns the items of a list, or none for null.
func itemsOf(list value.Value) []value.Value {
	if list.IsNull() {
		return nil
	}
	return list.List()
}

// eachItem visits batches that have a row for each item of each row's list, with the item in a variable.
// Their picks say whose items they are. It leaves the rest of a row's list out once done reports so.
func (r *run) eachItem(in *batch, lists []value.Value, variable *syntax.Variable, done func(row int) bool, visit func(items *batch) error) error {
	items := in.extend(func(items *batch) error {
		defer r.meter.Rewind(r.meter.Mark())
		return visit(items)
	}, variable.Slot)
	for row, list := range lists {
		for _, item := range itemsOf(list) {
			if done != nil && done(row) {
				break
			}
			if err := items.add(row, item); err != nil {
				return err
			}
		}
	}
	return items.flush()
}

func (r *run) comprehend(expr *syntax.Comprehension, in *batch, out []value.Value) error {
	lists, err := r.evalLists(expr.List, in)
	if err != nil {
		return err
	}
	var conditions []syntax.Expr
	if expr.Where != nil {
		conditions = append(conditions, expr.Where)
	}
	results := newCollector(out, r.meter)
	err = r.eachItem(in, lists, expr.Variable, nil, func(items *batch) error {
		rows, err := r.filter(conditions, items)
		if err != nil {
			return err
		}
		kept := items.subset(rows)
		defer kept.release()
		values, err := r.eval(cmp.Or[syntax.Expr](expr.Result, expr.Variable), kept)
		if err != nil {
			return err
		}
		return results.add(gather(kept.newIndexes(), items.picks, rows), values)
	})
	if err == nil {
		err = results.finish()
	}
	for row, list := range lists {
		if list.IsNull() {
			out[row] = list
		}
	}
	return err
}

// collector makes a list for each row of a column, from items that come in the order of those rows.
type collector struct {
	out   []value.Value
	meter *budget.Meter
	bytes int

	row   int32
	items []value.Value
}

func newCollector(out []value.Value, meter *budget.Meter) *collector {
	empty := value.List(nil)
	for row := range out {
		out[row] = empty
	}
	return &collector{out: out, meter: meter}
}

// add appends each item to the list of its row. Items outlast the batch that made them, so they are spent and not borrowed.
func (c *collector) add(rows []int32, items []value.Value) error {
	bytes := 0
	for _, item := range items {
		bytes += value.Size(item)
	}
	if err := c.meter.Spend(bytes); err != nil {
		return err
	}
	c.bytes += bytes
	for i, row := range rows {
		if row != c.row {
			if err := c.closeList(); err != nil {
				return err
			}
			c.row = row
		}
		c.items = append(c.items, items[i])
	}
	return nil
}

func (c *collector) closeList() error {
	list := c.items
	if len(list) <= batchRows {
		list = slices.Clone(list)
		clear(c.items)
		c.items = c.items[:0]
	} else {
		c.items = nil
	}
	c.out[c.row] = value.List(list)
	return value.Check(c.out[c.row])
}

// finish leaves the lists borrowed, as the result of any expression is.
func (c *collector) finish() error {
	if err := c.closeList(); err != nil {
		return err
	}
	c.meter.Release(c.bytes)
	return c.meter.Borrow(c.bytes)
}

// tally counts for how many of a list's items a condition is true, false and null.
type tally struct{ yes, no, unknown int }

// verdict returns a quantifier's result so far, and whether further items could change it.
func (t tally) verdict(quantity syntax.Quantity) (result value.Value, final bool) {
	switch {
	case quantity == syntax.Any && t.yes > 0:
		return value.Bool(true), true
	case quantity == syntax.All && t.no > 0, quantity == syntax.None && t.yes > 0, quantity == syntax.Single && t.yes > 1:
		return value.Bool(false), true
	case t.unknown > 0:
		return value.Null(), false
	}
	return value.Bool(quantity == syntax.All || quantity == syntax.None || t.yes == 1), false
}

func (r *run) quantify(expr *syntax.Quantifier, in *batch, out []value.Value) error {
	lists, err := r.evalLists(expr.List, in)
	if err != nil {
		return err
	}
	tallies, decided := make([]tally, in.rows), make([]bool, in.rows)
	err = r.eachItem(in, lists, expr.Variable, func(row int) bool { return decided[row] }, func(items *batch) error {
		truths, err := r.test(expr.Where, items)
		if err != nil {
			return err
		}
		for i, row := range items.picks {
			switch {
			case truths[i].IsTrue():
				tallies[row].yes++
			case truths[i].IsNull():
				tallies[row].unknown++
			default:
				tallies[row].no++
			}
		}
		// Only the last of the lists can have items left.
		last := items.picks[items.rows-1]
		_, decided[last] = tallies[last].verdict(expr.Quantity)
		return nil
	})
	for row, list := range lists {
		if out[row] = list; !list.IsNull() {
			out[row], _ = tallies[row].verdict(expr.Quantity)
		}
	}
	return err
}
