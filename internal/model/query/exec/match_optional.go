package exec

import (
	"cmp"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/value"
)

// optionalRows merges the matches of a batch's rows with the rows that have none.
type optionalRows struct {
	*longRows
	out output
	// wanted is the demand on the plan that matches.
	wanted *demand
	// next is the first row that nothing has been made of yet.
	next    int
	matched [][]value.Value
	values  []value.Value
}

// pushOptional runs a plan on a whole batch, and fills in the rows that it made nothing of.
func (r *run) pushOptional(step *planner.Optional, in *batch, out output) error {
	rows := &optionalRows{
		longRows: r.newLongRows(in, out.push, step.Slots...),
		out:      out, wanted: &demand{open: in.rows}, values: make([]value.Value, len(step.Slots)),
	}
	var stopped error
	err := r.runPlanFor(rows.wanted, step.Plan, in, func(matches *batch) error {
		// The plan is stopped by its own demand, so that it gives its memory back even if a LIMIT further on was the cause.
		if stopped = rows.addMatches(matches); stopped != nil {
			return rows.wanted
		}
		return nil
	})
	if err = cmp.Or(stopped, err); err != nil {
		return err
	}
	if err := rows.fillUpTo(in.rows); err != nil {
		return err
	}
	return rows.flush()
}

func (o *optionalRows) addMatches(matches *batch) error {
	o.matched = matches.appendColumns(o.matched[:0], o.slots)
	for at, origin := range matches.origins() {
		row := int(origin)
		if err := o.fillUpTo(row); err != nil {
			return err
		}
		o.next = row + 1
		for i, column := range o.matched {
			o.values[i] = column[at]
			o.bytes += value.Size(column[at])
		}
		if err := o.add(row, o.values...); err != nil {
			return err
		}
		if o.out.settled(o.from, row) {
			o.wanted.settle(origin)
		}
	}
	return nil
}

// fillUpTo continues with nulls each row before a given one that has had no match.
func (o *optionalRows) fillUpTo(row int) error {
	clear(o.values)
	for ; o.next < row; o.next++ {
		if err := o.add(o.next, o.values...); err != nil {
			return err
		}
	}
	return nil
}
