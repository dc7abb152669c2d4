// Package queries runs queries within their budgets, and keeps an answer that takes several pages.
package queries

import (
	"cmp"
	"context"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// DefaultTimeout is a query's budget of time, unless a setting gives another.
const DefaultTimeout = 10 * time.Second

// shortTextBytes is the longest query that is compiled without waiting for a turn. The worst of those take a few milliseconds.
const shortTextBytes = 2 << 10

// Options is what a [Runner] works with.
type Options struct {
	Graph *engine.Graph
	// Memory holds the queries that are running, and the answers that are kept.
	Memory *guard.Workspace
	// Timeout and MaxBytes are the budget of each query. By default it may have half of Memory.
	Timeout  time.Duration
	MaxBytes int
}

// Runner runs any tenant's queries. It is safe for concurrent use.
type Runner struct {
	graph    *engine.Graph
	memory   *guard.Workspace
	timeout  time.Duration
	maxBytes int
	// compilers keeps a flood of long texts from taking every processor.
	compilers *guard.Gate

	runs, reruns, outOfTime, outOfMemory atomic.Int64
}

// New returns a runner.
func New(options Options) *Runner {
	return &Runner{
		graph: options.Graph, memory: options.Memory, compilers: guard.NewGate(max(runtime.GOMAXPROCS(0)/2, 1)),
		timeout: cmp.Or(options.Timeout, DefaultTimeout), maxBytes: cmp.Or(options.MaxBytes, options.Memory.Size()/2),
	}
}

// Inputs is all that a query's rows depend on beside its statement and the tenant's version. What a query does not use is zero.
type Inputs struct {
	// Clock is the time that the query takes for the present, in microseconds since 1970.
	Clock int64  `json:"c,omitempty"`
	Seed  uint64 `json:"s,omitempty"`
}

// Run answers a statement. The caller must release the answer or keep it.
func (r *Runner) Run(ctx context.Context, at model.Moment, statement wire.Statement) (*Answer, error) {
	answer := r.newAnswer(at.Tenant, statement)
	q, err := r.compile(ctx, answer)
	if err != nil {
		return nil, err
	}
	if answer.Inputs, err = r.chooseInputs(ctx, at, q); err != nil {
		answer.Release()
		return nil, err
	}
	r.runs.Add(1)
	return r.fill(ctx, at, q, answer, func(ctx context.Context, view model.View, meter *budget.Meter) (err error) {
		if err := answer.collectRows(ctx, q, view, meter); err != nil {
			return err
		}
		answer.Warnings, err = q.Warnings(ctx, view, meter)
		return err
	})
}

// Resume is [Runner.Run] for a later page, at the version and with the inputs of the first. If that answer is not
// kept here, it runs the query again, which gives the same rows. It gives no warnings.
func (r *Runner) Resume(ctx context.Context, at model.Moment, statement wire.Statement, inputs Inputs) (*Answer, error) {
	answer := r.newAnswer(at.Tenant, statement)
	answer.Version, answer.Inputs = at.Since, inputs
	if answer.recall() {
		// The version may have been erased, pruned or lost in a restore since, and must then not be shown.
		if err := r.graph.Read(ctx, at, func(model.View) error { return nil }); err != nil {
			return nil, err
		}
		return answer, nil
	}
	q, err := r.compile(ctx, answer)
	if err != nil {
		return nil, err
	}
	r.reruns.Add(1)
	return r.fill(ctx, at, q, answer, func(ctx context.Context, view model.View, meter *budget.Meter) error {
		return answer.collectRows(ctx, q, view, meter)
	})
}

// Explain is [Runner.Run] for an answer that has a plan and no rows.
func (r *Runner) Explain(ctx context.Context, at model.Moment, statement wire.Statement) (*Answer, error) {
	answer := r.newAnswer(at.Tenant, statement)
	q, err := r.compile(ctx, answer)
	if err != nil {
		return nil, err
	}
	return r.fill(ctx, at, q, answer, func(ctx context.Context, view model.View, meter *budget.Meter) (err error) {
		answer.Plan = q.Explain(view.Vocabulary())
		answer.Warnings, err = q.Warnings(ctx, view, meter)
		return err
	})
}

// compile reads the answer's query, and gives the answer its columns. The answer's claim counts the query from then on, while it waits too.
func (r *Runner) compile(ctx context.Context, answer *Answer) (*query.Query, error) {
	if len(answer.statement.Query) > shortTextBytes {
		leave, err := r.compilers.Enter(ctx, answer.tenant)
		if err != nil {
			return nil, err
		}
		defer leave()
	}
	q, err := query.Compile(answer.statement.Query)
	if err != nil {
		return nil, err
	}
	answer.Columns = q.Columns()
	return q, r.grow(answer.claim, q.Size(), adviceOnText)
}

func (r *Runner) chooseInputs(ctx context.Context, at model.Moment, q *query.Query) (inputs Inputs, err error) {
	if q.UsesRandom() {
		inputs.Seed = rand.Uint64() //nolint:gosec // It is no secret.
	}
	if q.UsesClock() {
		var now time.Time
		now, err = r.timeOf(ctx, at)
		inputs.Clock = now.UnixMicro()
	}
	return inputs, err
}

// timeOf returns the present as a query at some moment sees it.
func (r *Runner) timeOf(ctx context.Context, at model.Moment) (written time.Time, err error) {
	switch {
	case at.Revision == nil && at.Time.IsZero():
		return time.Now(), nil
	case at.Revision == nil:
		return at.Time, nil
	}
	err = r.graph.ReadHistory(ctx, at, func(history model.HistoryReader) (err error) {
		written, err = history.WrittenAt(ctx)
		return err
	})
	if err == nil && written.IsZero() {
		err = relations.Errorf(relations.ErrRevisionGone, "the query asks for the time, and none is kept for revision %d; ask at a time instead", *at.Revision)
	}
	return written, err
}

// Stats counts a runner's work so far.
type Stats struct {
	// Runs is the queries that were run for a first page, and Reruns those that were run again for a later one.
	Runs, Reruns int64
	// OutOfTime and OutOfMemory are the queries that passed a budget.
	OutOfTime, OutOfMemory int64
}

// Stats returns the counts.
func (r *Runner) Stats() Stats {
	return Stats{Runs: r.runs.Load(), Reruns: r.reruns.Load(), OutOfTime: r.outOfTime.Load(), OutOfMemory: r.outOfMemory.Load()}
}
