package jobs

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/transfer"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const (
	// workers is how many jobs a replica runs at once. A tenant's run one at a time, in order.
	workers = 2
	// pollInterval is how soon a job is found that another replica has queued or left.
	pollInterval = time.Second
	// A job that is not renewed for holdTime is free to be taken over.
	renewInterval, holdTime = 250 * time.Millisecond, 5 * time.Second
	// maxAttempts ends a job that keeps failing, or that takes its replica with it.
	maxAttempts = 10
)

const (
	claimSQL = `
	UPDATE jobs SET state = 'running', attempt = attempt + 1, started_at = coalesce(started_at, clock_timestamp()), held_until = clock_timestamp() + $1
	WHERE (tenant_id, job_id) = (
		SELECT tenant_id, job_id FROM jobs job
		WHERE ended_at IS NULL AND held_until < now()
			AND NOT EXISTS (SELECT FROM jobs WHERE tenant_id = job.tenant_id AND ended_at IS NULL AND created_at < job.created_at)
		ORDER BY created_at LIMIT 1 FOR UPDATE SKIP LOCKED)
	RETURNING tenant_id, job_id, action, options, transfer_id, correlation_id, caller, attempt`

	renewSQL = `UPDATE jobs SET held_until = clock_timestamp() + $4, progress = $5 WHERE tenant_id = $1 AND job_id = $2 AND attempt = $3 AND ended_at IS NULL`

	endSQL = `
	UPDATE jobs SET state = $3, result = $4, error_code = $5, error_message = $6, progress = NULL, ended_at = clock_timestamp()
	WHERE tenant_id = $1 AND job_id = $2 AND ended_at IS NULL`
)

// Run runs jobs until ctx ends, and then hands those in hand back.
func (j *Jobs) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { guard.Repeat(ctx, nil, func() time.Duration { return j.tidy(ctx) }) })
	var busy atomic.Int32
	guard.Repeat(ctx, j.wake, func() time.Duration {
		err := j.notify(ctx)
		for err == nil && busy.Load() < workers {
			var a *attempt
			if a, err = j.claim(ctx); a == nil {
				break
			}
			busy.Add(1)
			running.Go(func() {
				a.run(ctx)
				busy.Add(-1)
				j.wake.Send()
			})
		}
		if err != nil {
			j.Log.Debug("cannot look for jobs", "error", err) // Everything else reports an outage.
		}
		return pollInterval
	})
}

// attempt is one replica's go at a job.
type attempt struct {
	*Jobs
	Order
	number   int
	progress atomic.Pointer[relations.Progress]
}

func (j *Jobs) claim(ctx context.Context) (*attempt, error) {
	a := &attempt{Jobs: j}
	tx := postgres.Begin(j.Pool, postgres.Locking)
	tx.QueueRows(claimSQL, []any{holdTime}, []any{&a.Tenant, &a.ID, &a.Action, &a.Order.Options, &a.TransferID, &a.CorrelationID, &a.Caller, &a.number}, nil)
	if err := tx.Finish(ctx); err != nil || a.number == 0 {
		return nil, err
	}
	return a, nil
}

func (a *attempt) report(phase string, done, total int64) {
	a.progress.Store(&relations.Progress{Phase: phase, Done: done, Total: total})
}

func (a *attempt) run(replica context.Context) {
	ctx, lose := context.WithCancel(replica)
	var holding sync.WaitGroup
	holding.Go(func() {
		a.hold(ctx)
		lose()
	})
	result, err := a.work(ctx)
	lost := ctx.Err() != nil
	lose()
	holding.Wait()

	// These go on even if the replica is stopping. If one fails, the job is taken up again.
	ctx = context.WithoutCancel(ctx)
	about := []any{"tenantId", a.Tenant, "jobId", a.ID, "action", a.Action, "correlationId", a.CorrelationID}
	refusal, refused := errors.AsType[*relations.Error](err)
	switch {
	case err == nil:
		json, _ := wire.Marshal(result) // It was built from checked changes.
		overtaken := a.update(ctx, endSQL, relations.JobDone, json, "", "")
		if export, ok := result.(relations.ExportResult); ok && overtaken {
			_ = a.Transfers.Reset(ctx, transfer.Key{Tenant: a.Tenant, ID: export.TransferID}) // Or else it expires.
			return
		}
		a.Log.Info("finished a job", append(about, "state", relations.JobDone)...)
	case lost || errors.Is(err, relations.ErrCancelled):
		a.update(ctx, renewSQL, a.number, time.Duration(0), nil)
	case errors.Is(err, relations.ErrUnavailable) && a.number < maxAttempts:
		a.warnings.Warn("a job was interrupted, and will be tried again", append(about, "error", err)...)
		a.update(ctx, renewSQL, a.number, time.Duration(a.number-1)*time.Second, nil)
	default:
		if !refused || refusal.Code == relations.ErrInternal {
			a.Log.Error("a job failed", append(about, "error", err)...)
		}
		if !refused {
			refusal = relations.Errorf(relations.ErrInternal, "internal error; the service's log has the cause")
		}
		a.update(ctx, endSQL, relations.JobFailed, nil, refusal.Code, refusal.Message)
		a.Log.Info("finished a job", append(about, "state", relations.JobFailed, "code", refusal.Code)...)
	}
}

func (a *attempt) work(ctx context.Context) (result any, err error) {
	defer guard.Recover(&err)
	switch {
	case a.number > maxAttempts:
		return nil, relations.Errorf(relations.ErrUnavailable, "the job was interrupted %d times, and changed nothing", maxAttempts)
	case a.Action == wire.Import:
		return a.importFile(ctx)
	case a.Action == wire.Revert:
		return a.revert(ctx)
	default:
		return a.exportFile(ctx)
	}
}

// hold returns when ctx ends, or the job has been cancelled or may have been taken over.
func (a *attempt) hold(ctx context.Context) {
	for renewed := time.Now(); time.Since(renewed) < holdTime && guard.Pause(ctx, nil, renewInterval); {
		// Cutting a statement short would cost its connection.
		switch held, err := a.tryUpdate(context.WithoutCancel(ctx), renewSQL, a.number, holdTime, a.progress.Load()); {
		case held:
			renewed = time.Now()
		case err == nil:
			return
		}
	}
}

// update reports whether it is known to have come too late.
func (a *attempt) update(ctx context.Context, sql string, args ...any) (overtaken bool) {
	updated, err := a.tryUpdate(ctx, sql, args...)
	if err != nil {
		a.warnings.Warn("cannot update a job", "tenantId", a.Tenant, "jobId", a.ID, "error", err)
	}
	return err == nil && !updated
}

func (a *attempt) tryUpdate(ctx context.Context, sql string, args ...any) (bool, error) {
	var rows int64
	tx := postgres.Begin(a.Pool, postgres.Locking)
	tx.QueueCount(sql, a.args(args...), &rows)
	err := tx.Finish(ctx)
	return err == nil && rows > 0, err
}
