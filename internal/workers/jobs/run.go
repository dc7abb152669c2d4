package jobs

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/jobstore"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

const (
	// pollInterval is how soon a job is found that another replica has queued or left.
	pollInterval = time.Second
	// A job whose claim is not renewed for claimTime is free to be taken over.
	renewInterval, claimTime = 250 * time.Millisecond, 5 * time.Second
	// maxAttempts ends a job that keeps failing, or that crashes its replica.
	maxAttempts = 10
)

// runJobs claims jobs while it has a free worker, until ctx ends.
func (j *Jobs) runJobs(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	var busy atomic.Int64
	guard.Repeat(ctx, j.wakeRunner, func() time.Duration {
		if busy.Load() >= int64(j.Workers) {
			return pollInterval
		}
		claim, err := j.Queue.ClaimNext(ctx, claimTime)
		if err != nil {
			j.Log.Debug("cannot look for jobs", "error", err) // Everything else reports an outage.
		}
		if claim == nil {
			return pollInterval
		}
		busy.Add(1)
		running.Go(func() {
			a := &attempt{jobs: j, Claim: *claim}
			a.run(ctx)
			busy.Add(-1)
			j.wake()
		})
		return 0
	})
}

// attempt is one replica's try at a job.
type attempt struct {
	jobstore.Claim
	jobs     *Jobs
	progress atomic.Pointer[relations.Progress]
}

func (a *attempt) report(phase string, done, total int64) {
	a.progress.Store(&relations.Progress{Phase: phase, Done: done, Total: total})
}

func (a *attempt) run(replica context.Context) {
	ctx, cancel := context.WithCancel(replica)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		a.keepClaim(ctx)
		cancel()
	})
	result, err := a.execute(ctx)
	interrupted := ctx.Err() != nil
	cancel()
	renewing.Wait()

	// The outcome is stored even if the replica is stopping. If that fails, the job is claimed again.
	ctx = context.WithoutCancel(ctx)
	switch {
	case err == nil:
		err = a.complete(ctx, result)
	case interrupted || errors.Is(err, relations.ErrCancelled):
		err = a.release(ctx, 0)
	case errors.Is(err, relations.ErrUnavailable) && a.Attempt < maxAttempts:
		a.jobs.warnings.Warn("a job was interrupted, and will be tried again", a.logFields("error", err)...)
		err = a.release(ctx, time.Duration(a.Attempt-1)*time.Second)
	default:
		err = a.fail(ctx, err)
	}
	if err != nil {
		a.jobs.warnings.Warn("cannot update a job", a.logFields("error", err)...)
	}
}

func (a *attempt) execute(ctx context.Context) (result any, err error) {
	defer guard.Recover(&err)
	if a.Attempt > maxAttempts {
		return nil, relations.Errorf(relations.ErrUnavailable, "the job was interrupted %d times, and changed nothing", maxAttempts)
	}
	switch a.Action {
	case wire.Import:
		return a.importFile(ctx)
	case wire.Revert:
		return a.revert(ctx)
	case wire.Export:
		return a.exportFile(ctx)
	default:
		return nil, errUnsupported(relations.Errorf(relations.ErrInvalid, "unknown action %.80q", a.Action))
	}
}

// keepClaim returns when ctx ends, or the job has been cancelled or may have been taken over.
func (a *attempt) keepClaim(ctx context.Context) {
	for renewed := time.Now(); time.Since(renewed) < claimTime && guard.Pause(ctx, nil, renewInterval); {
		// Cutting a statement short would cost its connection.
		switch kept, err := a.jobs.Queue.Renew(context.WithoutCancel(ctx), a.Claim, claimTime, a.progress.Load()); {
		case kept:
			renewed = time.Now()
		case err == nil:
			return
		}
	}
}

func (a *attempt) complete(ctx context.Context, result any) error {
	json, _ := wire.Marshal(result) // It was built from checked changes.
	completed, err := a.jobs.Queue.Complete(ctx, a.Key, json)
	if export, ok := result.(relations.ExportResult); ok && err == nil && !completed {
		// The job was cancelled, or done by another, so no one will ask for this file.
		_ = a.jobs.Transfers.Reset(ctx, transfer.Key{Tenant: a.Tenant, ID: export.TransferID}) // Or else it expires.
		return nil
	}
	a.jobs.Log.Info("finished a job", a.logFields("state", relations.JobDone)...)
	return err
}

// release lets the job be claimed again after a delay.
func (a *attempt) release(ctx context.Context, delay time.Duration) error {
	_, err := a.jobs.Queue.Renew(ctx, a.Claim, delay, nil)
	return err
}

func (a *attempt) fail(ctx context.Context, cause error) error {
	refusal, refused := errors.AsType[*relations.Error](cause)
	if !refused || refusal.Code == relations.ErrInternal {
		a.jobs.Log.Error("a job failed", a.logFields("error", cause)...)
	}
	if !refused {
		refusal = relations.Errorf(relations.ErrInternal, "internal error; the service's log has the cause")
	}
	_, err := a.jobs.Queue.Fail(ctx, a.Key, wire.ErrorOf(*refusal, cause))
	a.jobs.Log.Info("finished a job", a.logFields("state", relations.JobFailed, "code", refusal.Code)...)
	return err
}

func (a *attempt) logFields(more ...any) []any {
	return append([]any{"tenantId", a.Tenant, "jobId", a.ID, "action", a.Action, "correlationId", a.CorrelationID}, more...)
}
