// Package repository is armp's graph in Postgres, for a program that works beside the service or without it:
// it commits a write, reads a tenant at a revision, and lists the changes after one. Most programs
// want package client, which needs no access to the database.
//
// A write here keeps every rule, and any running replica sees it at once and publishes its events.
// Use the release that the replicas run. An outage is a [relations.ErrUnavailable].
package repository

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/migrations"
	"github.com/armp/armp/relations"
)

// Repository is every tenant's graph. It is safe for concurrent use, by any number of processes.
type Repository struct {
	pool  *pgxpool.Pool
	store *graphstore.Store
}

// Open connects as a replica does to its DATABASE_URL: only to the primary, since a
// standby may lag, and through [migrations.Up]. Unlike a replica, it refuses a primary that is
// read-only, though reads go on if the primary turns so later. The caller must Close the repository.
func Open(ctx context.Context, databaseURL string) (*Repository, error) {
	config, err := postgres.ParseURL(databaseURL)
	if err != nil {
		return nil, fmt.Errorf("the database's URL %w", err)
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	err = pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		return pgconn.ValidateConnectTargetSessionAttrsReadWrite(ctx, conn.Conn().PgConn())
	})
	if err == nil {
		err = migrations.Up(ctx, pool)
	}
	if err != nil {
		pool.Close()
		return nil, err
	}
	return &Repository{pool: pool, store: graphstore.New(pool)}, nil
}

// Close waits for the calls in hand and for every [Snapshot] to be closed, and then disconnects.
func (r *Repository) Close() { r.pool.Close() }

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
	outcomes, err := r.store.Commit(ctx, graphstore.Group{
		Tenant: write.Tenant,
		Writes: []graphstore.Write{{Batch: write.Batch, CorrelationID: write.CorrelationID}},
	})
	if err != nil {
		return relations.Result{}, err
	}
	return outcomes[0].Result, outcomes[0].Err
}
