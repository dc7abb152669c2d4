package queries

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/relations"
)

// smallQueryBytes is the memory that a query may take without a claim, so that a small one runs however full the replica is.
const smallQueryBytes = 128 << 10

// What a query that is past its budget of memory is told.
const (
	adviceOnText     = "shorten its text, as by sending its lists as parameters"
	adviceOnRows     = "return fewer rows or columns, add a LIMIT, or narrow what it sorts, groups and collects"
	adviceOnPostgres = adviceOnRows + ". It also holds the entities that it reads from Postgres, since this state of the tenant " +
		"is not in the replica's cache, or not yet; so have it match fewer"
)

var (
	errBudgetEnded = errors.New("the query's budget of time has ended")
	errCallerLeft  = relations.Errorf(relations.ErrUnavailable, "the query did not end within the request's timeout")
	errNoMemory    = relations.Errorf(relations.ErrOverloaded, "other queries and searches have all the memory that this replica gives them; try again shortly")
)

// fill has work make an answer from a view, in its turn and within the budgets. If that fails, it releases the answer.
func (r *Runner) fill(ctx context.Context, at model.Moment, q *query.Query, answer *Answer, work func(context.Context, model.View, *budget.Meter) error) (filled *Answer, err error) {
	defer func() {
		if filled == nil { // After a panic too.
			answer.Release()
		}
	}()
	err = r.graph.Query(ctx, at, func(view model.View, pacer *engine.Pacer) error {
		// The time starts only now, so that an outage of Postgres is not blamed on the query.
		ctx, cancel := context.WithTimeoutCause(ctx, r.timeout, errBudgetEnded)
		defer cancel()
		answer.Version = view.Version()
		advice := adviceOnRows
		if view.Cached() != model.Everything {
			advice = adviceOnPostgres
		}
		meter := budget.New(func(total int) error { return r.grow(answer.claim, q.Size()+total, advice) }, func() error { return pacer.Pace(ctx) })

		err := work(ctx, view, meter)
		if ctx.Err() != nil && (errors.Is(err, relations.ErrUnavailable) || errors.Is(err, ctx.Err())) {
			return r.errInterrupted(context.Cause(ctx), pacer.Waited())
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return answer, nil
}

func (r *Runner) grow(claim *guard.Claim, total int, advice string) error {
	if total > r.maxBytes {
		r.outOfMemory.Add(1)
		return relations.Errorf(relations.ErrTooLarge, "the query needs more than its budget of %s of memory (ARMP_QUERY_MEMORY); %s",
			humanize.IBytes(uint64(r.maxBytes)), advice) //nolint:gosec // It is positive.
	}
	if more := total - smallQueryBytes - claim.Bytes(); more > 0 && !r.memory.Grow(claim, more) {
		return errNoMemory
	}
	return nil
}

// errInterrupted says why a query's context has ended.
func (r *Runner) errInterrupted(cause error, waited time.Duration) error {
	if refusal, ok := errors.AsType[*relations.Error](cause); ok {
		return refusal
	}
	if !errors.Is(cause, errBudgetEnded) {
		return errCallerLeft
	}
	r.outOfTime.Add(1)
	var waiting string
	if waited > r.timeout/10 {
		waiting = fmt.Sprintf(", of which it waited %v for other long queries", waited.Round(100*time.Millisecond))
	}
	return relations.Errorf(relations.ErrTooLarge, "the query took more than its budget of %v (ARMP_QUERY_TIMEOUT)%s; "+
		"narrow it with an entityId or a label to start from, a bound such as *1..3, a relation between patterns that have none, or a LIMIT", r.timeout, waiting)
}
