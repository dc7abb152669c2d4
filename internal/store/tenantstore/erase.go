package tenantstore

import (
	"context"

	"github.com/armp/armp/internal/store/postgres"
)

// MarkErasing begins an erasure, unless one has begun. It reports whether there is such a tenant.
func (s *Store) MarkErasing(ctx context.Context, tenant, correlationID string) (found bool, err error) {
	var rows int64
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.Queue(ensureRowSQL, tenant)
	tx.QueueCount(markErasingSQL, []any{tenant, correlationID}, &rows)
	err = tx.Commit(ctx)
	return rows > 0, err
}

// Erasing returns up to limit of the tenants that are being erased.
func (s *Store) Erasing(ctx context.Context, limit int) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(erasingSQL, []any{limit}, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}

// Erasure is the state of an erasure, in a transaction that has the tenant's lock.
// Each of its methods ends the transaction.
type Erasure struct {
	CorrelationID string
	// HasContents is set while the tenant has relations, records or declarations.
	HasContents bool
	// HasHistory is set while an earlier revision can be read.
	HasHistory bool

	tx     *postgres.Tx
	tenant string
}

// LockErasure returns an erasure that the caller must Close, or nil if the tenant is not being
// erased. It returns [ErrLocked] where it would have to wait.
func (s *Store) LockErasure(ctx context.Context, tenant string) (*Erasure, error) {
	e := &Erasure{tx: postgres.Begin(s.pool, postgres.Locking), tenant: tenant}
	var locked, erasing bool
	e.tx.QueueRows(lockErasureSQL, []any{tenant}, []any{&e.CorrelationID, &e.HasContents, &e.HasHistory}, func() { locked = true })
	e.tx.QueueRows(isErasingSQL, []any{tenant}, nil, func() { erasing = true })
	err := e.tx.Send(ctx)
	if err == nil && locked {
		return e, nil
	}
	e.Close()
	if err == nil && erasing {
		return nil, ErrLocked
	}
	return nil, err
}

// Close frees the tenant's lock, if no other method has.
func (e *Erasure) Close() { e.tx.Close() }

// CloseHistory makes every earlier revision unreadable. It reports false if events have yet to be published.
func (e *Erasure) CloseHistory(ctx context.Context) (closed bool, err error) {
	var rows int64
	e.tx.QueueCount(closeHistorySQL, []any{e.tenant}, &rows)
	err = e.tx.Finish(ctx)
	return rows > 0, err
}

// Purge deletes up to limit rows, and returns the number that it deleted, or tried to.
// If there were none left, it has ended the erasure.
func (e *Erasure) Purge(ctx context.Context, limit int) (rows int, err error) {
	defer e.Close()
	for _, table := range tenantTables {
		deleted, err := table.Run(ctx, e.tx, limit, e.tenant)
		if err != nil {
			return deleted.Rows, err
		}
		if deleted.Rows > 0 {
			return deleted.Rows, e.tx.Finish(ctx)
		}
	}
	e.tx.Queue(deleteUnusedSQL, e.tenant)
	e.tx.Queue(unmarkErasingSQL, e.tenant)
	return 0, e.tx.Finish(ctx)
}
