// Package jobstore keeps the queue of imports, exports and reverts in Postgres.
package jobstore

import (
	"bytes"
	"context"
	"encoding/json"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/store/transferstore"
	"github.com/armp/armp/relations"
)

const (
	// maxOpen is how many of a tenant's exports may be queued or running, and how many of its other jobs.
	maxOpen = 100
	// retention is how long a job is kept after it ends.
	retention = 7 * 24 * time.Hour
)

// Store is every tenant's jobs. It is safe for concurrent use.
type Store struct{ pool postgres.Pool }

// New returns a store on pool.
func New(pool postgres.Pool) *Store { return &Store{pool: pool} }

// Key names a job.
type Key struct{ Tenant, ID string }

func (k Key) args(more ...any) []any { return append([]any{k.Tenant, k.ID}, more...) }

// Request is a job to be run.
type Request struct {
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

// Add queues a job, unless it has been already, and returns it as it is.
func (s *Store) Add(ctx context.Context, request Request) (job relations.Job, _ error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	var exists, same bool
	tx.QueueLock(postgres.JobsLock, request.Tenant)
	tx.QueueRows(sameRequestSQL, request.args(request.Action, request.Options, request.TransferID), []any{&same}, func() { exists = true })
	switch err := tx.Send(ctx); {
	case err != nil:
		return job, err
	case same:
		if request.NotifyAddress != "" {
			tx.Queue(readdressSQL, request.args([]byte(request.NotifyAddress))...)
		}
		return get(ctx, tx, request.Key)
	case exists:
		return job, relations.Errorf(relations.ErrConflict, "there is a job %s already, with another request", request.ID)
	}

	if request.Action == wire.Import {
		if err := transferstore.LockComplete(ctx, tx, transferstore.Key{Tenant: request.Tenant, ID: request.TransferID}); err != nil {
			return job, err
		}
	}
	args := request.args(request.Action, request.Options, request.TransferID, request.CorrelationID, []byte(request.NotifyAddress), request.Caller, maxOpen)
	tx.QueueRows(insertSQL, args, jobFields(&job), nil)
	if err := tx.Commit(ctx); err != nil || job.ID != "" {
		return job, err
	}
	kind := "imports and reverts"
	if request.Action == wire.Export {
		kind = "exports"
	}
	return job, relations.Errorf(relations.ErrOverloaded, "the tenant has %d %s waiting, which is the limit", maxOpen, kind)
}

// jobFields returns where to scan jobColumns, followed by more.
func jobFields(job *relations.Job, more ...any) []any {
	return append([]any{
		&job.ID, &job.Action, &job.State, &job.Progress, postgres.Time(&job.Created), postgres.Time(&job.Start), postgres.Time(&job.End),
		&job.ErrorCode, &resultColumn{job}, &job.ExecutionError,
	}, more...)
}

// resultColumn scans the result of a job whose state has been scanned. A failed job keeps its suggestion
// there, since v1.0.0 takes any JSON for a result.
type resultColumn struct{ job *relations.Job }

// ScanBytes implements pgtype.BytesScanner.
func (c *resultColumn) ScanBytes(stored []byte) error {
	if stored == nil || c.job.State != relations.JobFailed {
		c.job.Result = bytes.Clone(stored)
		return nil
	}
	var suggestion wire.Suggestion
	err := json.Unmarshal(stored, &suggestion)
	c.job.SuggestedMapping, c.job.SuggestedSheet = suggestion.SuggestedMapping, suggestion.SuggestedSheet
	return err
}

// Get returns a job.
func (s *Store) Get(ctx context.Context, key Key) (relations.Job, error) {
	return get(ctx, postgres.Begin(s.pool, postgres.Snapshot), key)
}

// get finishes tx by reading a job.
func get(ctx context.Context, tx *postgres.Tx, key Key) (job relations.Job, _ error) {
	tx.QueueRows(getSQL, key.args(), jobFields(&job), nil)
	if err := tx.Finish(ctx); err != nil || job.ID != "" {
		return job, err
	}
	return job, relations.Errorf(relations.ErrNotFound, "the tenant has no job %s; one is kept for %d days after it ends", key.ID, retention/(24*time.Hour))
}

// Cancel ends a job unless it has ended, and returns it.
func (s *Store) Cancel(ctx context.Context, key Key) (relations.Job, error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(endSQL, key.args(relations.JobCancelled, nil, "", "")...)
	return get(ctx, tx, key)
}

// List returns, newest first, the first limit jobs that are older than a given one. The zero Job is newer than all.
func (s *Store) List(ctx context.Context, tenant string, after relations.Job, limit int) ([]relations.Job, error) {
	var before *time.Time
	if after.ID != "" {
		before = &after.Created
	}
	list := []relations.Job{}
	var job relations.Job
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(listSQL, []any{tenant, after.ID, before, limit}, jobFields(&job), func() {
		list = append(list, job)
		job = relations.Job{}
	})
	err := tx.Finish(ctx)
	return list, err
}

// TenantsWithOld returns tenants that have jobs to be deleted.
func (s *Store) TenantsWithOld(ctx context.Context) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(tenantsWithOldSQL, []any{retention}, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}

// DeleteOld deletes up to limit of a tenant's jobs that are past their retention. It returns the number that it deleted, or tried to.
func (s *Store) DeleteOld(ctx context.Context, tenant string, limit int) (int, error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	deleted, err := deleteOld.Run(ctx, tx, limit, tenant, retention)
	if err != nil {
		return deleted.Rows, err
	}
	return deleted.Rows, tx.Finish(ctx)
}

// keys runs a query for the first limit of some jobs.
func (s *Store) keys(ctx context.Context, sql string, limit int) (keys []Key, err error) {
	var key Key
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(sql, []any{limit}, []any{&key.Tenant, &key.ID}, func() { keys = append(keys, key) })
	err = tx.Finish(ctx)
	return keys, err
}

// update runs a statement about one job, and reports whether it found the job.
func (s *Store) update(ctx context.Context, sql string, args []any) (bool, error) {
	var rows int64
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueCount(sql, args, &rows)
	err := tx.Finish(ctx)
	return err == nil && rows > 0, err
}
