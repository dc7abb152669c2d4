package exec

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/model/query/planner"
)

// stage is a step of a plan at work. It takes batches, and pushes what it makes of them to an [output], in the order of their origins.
type stage interface {
	// push takes a batch of at least one row.
	push(in *batch) error
}

// holder is a stage that holds rows back, or memory.
type holder interface {
	stage
	// finish is called after the last batch. It pushes on what is left, and releases what the stage has charged.
	finish() error
}

// stageFunc is a stage with no state.
type stageFunc func(in *batch) error

func (f stageFunc) push(in *batch) error { return f(in) }

// output is where a stage sends its rows.
type output struct {
	run    *run
	next   stage
	demand *demand
}

// push passes on those rows that are still wanted. Any error must end the caller's work, and be returned as it is, since one means that no more rows are.
func (o output) push(b *batch) error {
	if o.demand.open == 0 {
		return o.demand
	}
	if o.demand.settled != nil && b.rows > 0 {
		wanted := b.subset(o.demand.wanted(b))
		defer wanted.release()
		b = wanted
	}
	if err := o.run.tick(b.rows); err != nil || b.rows == 0 {
		return err
	}
	defer o.run.meter.Rewind(o.run.meter.Mark())
	if err := o.next.push(b); err != nil {
		return err
	}
	if o.demand.open == 0 {
		return o.demand
	}
	return nil
}

// settled reports whether nothing more that continues a row is wanted. A stage that makes many rows from one should then move on to the next.
func (o output) settled(in *batch, row int) bool {
	return o.demand.settled != nil && o.demand.settled[in.origins()[row]]
}

// demand says for which origins rows are still wanted. LIMIT and EXISTS settle those that have had enough.
// When all are settled it serves as the error that stops the stages before them, as fs.SkipAll stops a walk.
//
//nolint:errname // It is an error only by the way.
type demand struct {
	// settled is nil until one is.
	settled []bool
	open    int
}

func (d *demand) Error() string { return "no more rows are wanted" }

func (d *demand) settle(origin int32) {
	if d.settled == nil {
		d.settled = make([]bool, d.open)
	}
	if !d.settled[origin] {
		d.settled[origin] = true
		d.open--
	}
}

// wanted returns the rows of a batch whose origins are not settled.
func (d *demand) wanted(b *batch) []int32 {
	rows := b.newIndexes()[:0]
	for row, origin := range b.origins() {
		if !d.settled[origin] {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// runPlanFor runs a plan on all the rows of a batch at once, for as long as rows are wanted. Each batch
// that the sink gets has the variables of the input too, and its origins are the indexes of the input's rows.
func (r *run) runPlanFor(wanted *demand, plan planner.Plan, input *batch, sink func(*batch) error) error {
	start := input.view()
	defer start.release()
	start.origin, start.oneOrigin = start.allRows(), start.rows == 1

	out := output{r, stageFunc(sink), wanted}
	demands := []*demand{wanted}
	var holders []holder
	for _, step := range slices.Backward(plan) {
		made, err := r.newStage(step, start, out)
		if err != nil {
			return err
		}
		if held, ok := made.(holder); ok {
			holders = append(holders, held)
		}
		if limit, ok := made.(*pageStage); ok && limit.upstream != nil {
			out.demand = limit.upstream
			demands = append(demands, limit.upstream)
		}
		out.next = made
	}

	// A plan may run inside another, and must not swallow the signal that is to stop that one.
	failed := func(err error) bool {
		met, ok := errors.AsType[*demand](err)
		return err != nil && (!ok || !slices.Contains(demands, met))
	}
	if err := out.push(start); failed(err) {
		return err
	}
	for _, held := range slices.Backward(holders) {
		if err := held.finish(); failed(err) {
			return err
		}
	}
	return nil
}

// newStage sets a step to work, in a plan that starts from some rows.
func (r *run) newStage(step planner.Step, start *batch, out output) (stage, error) {
	switch step := step.(type) {
	case *planner.Filter:
		return stageFunc(func(in *batch) error { return r.pushFiltered(step, in, out) }), nil
	case *planner.Unwind:
		return stageFunc(func(in *batch) error { return r.pushUnwound(step, in, out) }), nil
	case *planner.Project:
		return stageFunc(func(in *batch) error { return r.pushProjected(step, in, out) }), nil
	case *planner.Page:
		return r.newPage(step, start, out)
	case *planner.Distinct:
		return r.newDistinct(step, start, out), nil
	case *planner.Aggregate:
		return r.newAggregate(step, start, out)
	case *planner.Sort:
		return r.newSort(step, start, out)
	}
	return r.newMatchStage(step, out)
}
