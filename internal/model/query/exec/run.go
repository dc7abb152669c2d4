// Package exec runs the plan of a query on a graph.
//
// Rows are pushed from step to step in batches, and an expression is evaluated for a whole batch at once.
// That keeps the cost of interpreting small, and lets a graph that is in Postgres be read a level at a time.
package exec

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// Inputs is what a run takes from its caller.
type Inputs struct {
	// Parameters must have a value for each that the query uses.
	Parameters map[string]value.Value
	// Seed decides what rand() gives.
	Seed uint64
}

// Run runs a program, and emits its rows some at a time, as columns that the receiver must not keep.
// A fault of the query is a [*syntax.Error], and any other error is returned as it came.
func Run(env *function.Env, program *planner.Program, inputs Inputs, emit func(columns [][]value.Value) error) error {
	r := newRun(env, program, inputs, batchRows)
	err := r.runMain(emit)
	// A second run would draw other random numbers, so its rows would not continue those of the first.
	if fault, ok := errors.AsType[*syntax.Error](err); ok && r.generators == nil {
		return r.retry(fault, emit)
	}
	return err
}

func newRun(env *function.Env, program *planner.Program, inputs Inputs, batchRows int) *run {
	return &run{
		ctx: env.Ctx, graph: env.Graph, meter: env.Meter, env: env, program: program, inputs: inputs,
		pool: openPool(batchRows), memo: map[planner.Step]any{},
	}
}

// runMain runs the whole query, and leaves out as many rows as have been emitted already.
func (r *run) runMain(emit func(columns [][]value.Value) error) error {
	start := r.pool.newBatch(1)
	var columns [][]value.Value
	made := 0
	err := r.runUnion(r.program.Main, start, &demand{open: 1}, func(rows *batch, slots []syntax.Slot) error {
		if made += rows.rows; made <= r.emitted {
			return nil
		}
		r.emitted = made
		columns = rows.appendColumns(columns[:0], slots)
		return emit(columns)
	})
	// These are not deferred, since a pool may be in any state after a panic.
	start.release()
	r.pool.close(r.meter)
	return err
}

// run is one evaluation of a query. It serves one goroutine.
type run struct {
	ctx     context.Context
	graph   graph.Graph
	meter   *budget.Meter
	env     *function.Env
	program *planner.Program
	inputs  Inputs
	// emitted counts the rows of the answer so far. Only a run of one row at a time starts with some.
	emitted int

	pool *pool
	// nodes and flags are reused by each test of labels.
	nodes []value.Node
	flags []bool
	// constants has those of the program that have been computed, by their numbers.
	constants []constant
	// lists has what each IN has learnt of its right side.
	lists map[*syntax.Binary]*listIndex
	// generators has one for each call of a random function.
	generators map[*syntax.Call]*rand.Rand
	// memo is for what a step works out once in a run, though its stage is made again for each batch that a subquery is asked about.
	memo map[planner.Step]any
}

// tick counts some work, and charges the columns that it took.
func (r *run) tick(work int) error {
	if err := r.pool.charge(r.meter); err != nil {
		return err
	}
	return r.meter.Tick(work)
}

// runUnion runs each branch on the rows of a batch, as runPlanFor does. The sink is also told which variables are the result.
func (r *run) runUnion(union *planner.Union, input *batch, wanted *demand, sink func(rows *batch, slots []syntax.Slot) error) error {
	var seen *rowSet
	if union.Distinct {
		seen = r.newRowSet(len(union.Branches[0].Columns), input)
		defer seen.release()
	}
	for _, branch := range union.Branches {
		err := r.runPlanFor(wanted, branch.Plan, input, func(rows *batch) error {
			if seen == nil {
				return sink(rows, branch.Columns)
			}
			fresh, err := seen.keepNew(rows, branch.Columns)
			if err != nil {
				return err
			}
			defer fresh.release()
			if fresh.rows == 0 {
				return nil
			}
			return sink(fresh, branch.Columns)
		})
		if err != nil || wanted.open == 0 {
			return err
		}
	}
	return nil
}
