// Package jobs runs imports, exports and reverts. A job is a row in Postgres, which a replica holds
// for as long as it keeps saying so. An import marks its job done in its own transaction, so
// it is applied once, however many replicas have tried.
package jobs

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/transfer"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// maxOpen is how many of a tenant's jobs may be queued or running.
const maxOpen = 100

// Options is what [Jobs] works with.
type Options struct {
	Pool      *pgxpool.Pool
	Transfers *transfer.Store
	Log       *slog.Logger
	// Committed is called after an import that may have changed a tenant.
	Committed func(tenant string)
	// Notify sends an ended job to a caller's address, and returns once that is on its way.
	Notify func(ctx context.Context, address, correlationID string, job relations.Job) error
}

// Jobs is every tenant's jobs. They make progress only while some replica calls Run. It is safe for concurrent use.
type Jobs struct {
	Options
	store    *storage.Store
	warnings *guard.Throttle
	wake     guard.Signal
}

// New returns the jobs in a database.
func New(options Options) *Jobs {
	return &Jobs{Options: options, store: storage.New(options.Pool), warnings: guard.NewThrottle(options.Log), wake: guard.NewSignal()}
}

// Key names a job.
type Key struct{ Tenant, ID string }

func (k Key) args(more ...any) []any { return append([]any{k.Tenant, k.ID}, more...) }

// Order is a job to be run.
type Order struct {
	Key
	// Action is the operation that asks for it: [wire.Import], [wire.Export] or [wire.Revert].
	Action string
	// Options is the JSON of the action's options.
	Options               string
	TransferID            string
	CorrelationID, Caller string
	// NotifyAddress, if set, is where the outcome is to be sent.
	NotifyAddress string
}

const (
	sameOrderSQL = `SELECT (action, options, transfer_id) = ($3, $4, $5) FROM jobs WHERE tenant_id = $1 AND job_id = $2`

	// A caller that repeats a request may no longer be listening where it was.
	readdressSQL = `UPDATE jobs SET notify_address = $3 WHERE tenant_id = $1 AND job_id = $2`

	submitSQL = `
	INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, notify_address, caller) SELECT $1, $2, $3, $4, $5, $6, nullif($7::bytea, ''), $9
	WHERE (SELECT count(*) FROM jobs WHERE tenant_id = $1 AND ended_at IS NULL) < $8
	RETURNING ` + jobColumns + `, result, error_message`
)

// Submit queues a job, unless it has been already, and returns it as it is.
func (j *Jobs) Submit(ctx context.Context, order Order) (job relations.Job, _ error) {
	defer j.wake.Send()
	tx := postgres.Begin(j.Pool, postgres.Locking)
	defer tx.Close()
	var same *bool
	tx.QueueLock(postgres.JobsLock, order.Tenant)
	tx.QueueRows(sameOrderSQL, order.args(order.Action, order.Options, order.TransferID), []any{&same}, nil)
	switch err := tx.Send(ctx); {
	case err != nil:
		return job, err
	case same != nil && *same:
		if order.NotifyAddress != "" {
			tx.Queue(readdressSQL, order.args([]byte(order.NotifyAddress))...)
		}
		return j.get(ctx, tx, order.Key)
	case same != nil:
		return job, relations.Errorf(relations.ErrConflict, "there is a job %s already, with another request", order.ID)
	}
	if order.Action == wire.Import {
		if err := transfer.Hold(ctx, tx, transfer.Key{Tenant: order.Tenant, ID: order.TransferID}); err != nil {
			return job, err
		}
	}
	queueJobs(tx, submitSQL, order.args(order.Action, order.Options, order.TransferID, order.CorrelationID, []byte(order.NotifyAddress), maxOpen, order.Caller),
		func(added relations.Job) { job = added })
	err := tx.Commit(ctx)
	if err == nil && job.ID == "" {
		err = relations.Errorf(relations.ErrOverloaded, "the tenant has %d jobs waiting, which is the limit", maxOpen)
	}
	return job, err
}

const jobColumns = `job_id, action, state, coalesce(progress, '{}'), created_at, started_at, ended_at, error_code`

func queueJobs(tx *postgres.Tx, sql string, args []any, visit func(relations.Job), more ...any) {
	var job relations.Job
	fields := []any{
		&job.ID, &job.Action, &job.State, &job.Progress, postgres.Time(&job.Created), postgres.Time(&job.Start), postgres.Time(&job.End),
		&job.ErrorCode, (*[]byte)(&job.Result), &job.ExecutionError,
	}
	tx.QueueRows(sql, args, append(fields, more...), func() {
		visit(job)
		job = relations.Job{}
	})
}

// Get returns a job.
func (j *Jobs) Get(ctx context.Context, key Key) (relations.Job, error) {
	return j.get(ctx, postgres.Begin(j.Pool, postgres.Snapshot), key)
}

func (j *Jobs) get(ctx context.Context, tx *postgres.Tx, key Key) (found relations.Job, err error) {
	queueJobs(tx, `SELECT `+jobColumns+`, result, error_message FROM jobs WHERE tenant_id = $1 AND job_id = $2`, key.args(), func(job relations.Job) { found = job })
	if err = tx.Finish(ctx); err == nil && found.ID == "" {
		err = relations.Errorf(relations.ErrNotFound, "the tenant has no job %s; one is kept for %d days after it ends", key.ID, keptFor/(24*time.Hour))
	}
	return found, err
}

// Cancel ends a job unless it has ended, and returns it. An import that is cancelled changes nothing.
func (j *Jobs) Cancel(ctx context.Context, key Key) (relations.Job, error) {
	defer j.wake.Send()
	tx := postgres.Begin(j.Pool, postgres.Locking)
	tx.Queue(endSQL, key.args(relations.JobCancelled, nil, "", "")...)
	return j.get(ctx, tx, key)
}

// A list leaves out a dry run's lines and all but the start of an error.
const listSQL = `
SELECT ` + jobColumns + `, CASE WHEN octet_length(result::text) < 1000 THEN result END, left(error_message, 500) FROM jobs
WHERE tenant_id = $1 AND attempt >= 0 AND (created_at, job_id) < (coalesce($3::timestamptz, 'infinity'), $2) ORDER BY created_at DESC, job_id DESC LIMIT $4`

// List returns, newest first, the first limit jobs that are older than a given one. The zero Job is newer than all.
func (j *Jobs) List(ctx context.Context, tenant string, after relations.Job, limit int) ([]relations.Job, error) {
	list := []relations.Job{}
	var before *time.Time
	if after.ID != "" {
		before = &after.Created
	}
	tx := postgres.Begin(j.Pool, postgres.Snapshot)
	queueJobs(tx, listSQL, []any{tenant, after.ID, before, limit}, func(job relations.Job) { list = append(list, job) })
	err := tx.Finish(ctx)
	return list, err
}
