// Package repository is armp's graph in Postgres, for a program that works beside the service or without it:
// it commits a write, reads a tenant at a revision, and lists the changes after one. Most programs
// want package client, which needs no access to the database.
//
// A write here keeps every rule, and any running replica sees it at once and publishes its events.
// Use the release that the replicas run. An outage is a [relations.ErrUnavailable].
package repository

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

// Repository is every tenant's graph. It is safe for concurrent use, by any number of processes.
type Repository struct {
	store *storage.Store
}

// New returns a repository on pool, which stays the caller's to close. The pool must reach the primary, since a
// standby may lag, and the database must have been through [github.com/armp/armp/migrations.Up].
func New(pool *pgxpool.Pool) *Repository { return &Repository{store: storage.New(pool)} }

// Write is a batch for one tenant.
type Write struct {
	Tenant string
	Batch  relations.Batch
	// CorrelationID is kept in the history, and repeated by the write's events.
	CorrelationID string
}

// Commit writes a batch: all of it, durably, or none. If the error matches [relations.ErrOutcomeUnknown],
// either may have happened, and the batch can be sent again. A lease is refused, since its owner needs a session.
func (r *Repository) Commit(ctx context.Context, write Write) (relations.Result, error) {
	for i, change := range write.Batch.Changes {
		if change.Op == relations.OpPut && change.Owner != "" {
			return relations.Result{}, relations.Errorf(relations.ErrInvalid, "changes[%d]: a lease needs a client's session with the service", i)
		}
	}
	outcomes, err := r.store.Commit(ctx, storage.Group{
		Tenant: write.Tenant,
		Writes: []storage.Write{{Batch: write.Batch, CorrelationID: write.CorrelationID}},
	})
	if err != nil {
		return relations.Result{}, err
	}
	return outcomes[0].Result, outcomes[0].Err
}
