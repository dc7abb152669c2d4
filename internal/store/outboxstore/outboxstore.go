// Package outboxstore keeps in Postgres how far each tenant's events have been published, and which are still pending.
package outboxstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
)

// Store is every tenant's outbox. It is safe for concurrent use.
type Store struct{ pool postgres.Pool }

// New returns a store on pool.
func New(pool postgres.Pool) *Store { return &Store{pool: pool} }

// EachDue visits the tenants that have something to publish.
func (s *Store) EachDue(ctx context.Context, visit func(tenant string)) error {
	var tenant string
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(dueTenantsSQL, nil, []any{&tenant}, func() { visit(tenant) })
	return tx.Finish(ctx)
}

// NoteFailure stores why a tenant's events could not be published. It reports false if another replica has the cursor.
func (s *Store) NoteFailure(ctx context.Context, tenant, message string) (noted bool, err error) {
	var rows int64
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(createCursorSQL, tenant)
	tx.QueueCount(noteFailureSQL, []any{tenant, message}, &rows)
	err = tx.Finish(ctx)
	return rows > 0, err
}

// Cursor is how far a tenant's events have been published.
type Cursor struct {
	// Revision is the one that published trees show.
	Revision int64
	// Log is the position up to which the log has been turned into pending events.
	Log model.Position
	// Epoch changes when trees are sent again on purpose.
	Epoch int64
}

// Tx is a transaction on one tenant's outbox, which the cursor's lock guards. Its fields are
// known once the cursor is locked. A method that takes no context sends nothing until the next that does.
type Tx struct {
	// Cursor is saved by [Tx.Commit].
	Cursor Cursor
	// Latest is the tenant's own revision.
	Latest int64
	// HasBacklog is set if earlier transactions have left work, or log to read.
	HasBacklog bool

	tx     *postgres.Tx
	tenant string
	start  time.Time
}

// Begin returns a transaction, which the caller must Close. It takes no connection until the cursor is locked.
func (s *Store) Begin(tenant string) *Tx {
	return &Tx{tx: postgres.Begin(s.pool, postgres.Locking), tenant: tenant}
}

// Lock waits for the cursor's lock, and reports whether the tenant has a cursor.
func (t *Tx) Lock(ctx context.Context) (bool, error) { return t.lock(ctx, lockCursorSQL) }

// TryLock locks the cursor if no other replica has it. Either way it reads the cursor's revision and the latest.
func (t *Tx) TryLock(ctx context.Context) (bool, error) { return t.lock(ctx, tryLockCursorSQL) }

func (t *Tx) lock(ctx context.Context, sql string) (locked bool, err error) {
	c := &t.Cursor
	t.tx.Queue(createCursorSQL, t.tenant)
	t.tx.QueueRows(sql, t.args(), []any{&c.Log.Revision, &c.Log.Ordinal, &c.Epoch, &t.HasBacklog}, func() { locked = true })
	t.tx.QueueRows(revisionsSQL, t.args(), []any{&c.Revision, &t.Latest, &t.start}, nil)
	err = t.tx.Send(ctx)
	return locked, err
}

// CheckLock fails if the lock has been lost, as it will have been after a freeze. It seldom takes a round trip.
func (t *Tx) CheckLock(ctx context.Context) error { return t.tx.Check(ctx) }

// NoteFailure is [Store.NoteFailure] within the transaction.
func (t *Tx) NoteFailure(message string) { t.tx.Queue(noteFailureSQL, t.args(message)...) }

// Remaining is what is left to publish after a commit.
type Remaining struct {
	// Behind means that writes have come in since the cursor's revision.
	Behind bool
	// HasBacklog means that stored work falls due after DueIn.
	HasBacklog bool
	DueIn      time.Duration
}

// Commit saves the cursor, along with the other changes.
func (t *Tx) Commit(ctx context.Context) (left Remaining, err error) {
	c := t.Cursor
	t.tx.Queue(saveCursorSQL, t.args(c.Revision, c.Log.Revision, c.Log.Ordinal, c.Epoch, t.start)...)
	t.tx.QueueRows(remainingSQL, t.args(), []any{&left.HasBacklog, &left.DueIn, &left.Behind}, nil)
	err = t.tx.Commit(ctx)
	return left, err
}

// Close rolls back what is not committed.
func (t *Tx) Close() { t.tx.Close() }

func (t *Tx) args(more ...any) []any { return append([]any{t.tenant}, more...) }
