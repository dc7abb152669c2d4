package outbox

import (
	"context"
	"time"

	"github.com/armp/armp/internal/storage"
)

// cursor is a row of outbox_cursors, whose migration explains the columns.
type cursor struct {
	revision int64
	log      storage.Position
	epoch    int64
	// hasWork is set if the tenant has rows in the other tables, or log left to read.
	hasWork bool
	// latest is the tenant's own revision, as it was when the cursor was claimed.
	latest int64
}

func (c cursor) idle() bool { return !c.hasWork && c.latest <= c.revision }

// endOf returns the position after all of a revision's entries.
func endOf(revision int64) storage.Position { return storage.Position{Revision: revision + 1} }

const (
	// A tenant with no log, such as one that has been erased, gets no cursor. The look
	// beforehand saves ON CONFLICT from waiting for whoever is updating the row.
	createCursorSQL = `
	INSERT INTO outbox_cursors (tenant_id, revision, log_revision)
	SELECT tenant_id, oldest_revision, oldest_revision + 1 FROM tenants
	WHERE tenant_id = $1 AND revision > oldest_revision AND NOT EXISTS (SELECT FROM outbox_cursors WHERE tenant_id = $1)
	ON CONFLICT DO NOTHING`

	lockCursorSQL = `
	SELECT log_revision, log_ordinal, epoch, due_at IS NOT NULL FROM outbox_cursors WHERE tenant_id = $1 FOR UPDATE`

	revisionsSQL = `
	SELECT coalesce((SELECT revision FROM outbox_cursors WHERE tenant_id = $1), oldest_revision), revision FROM tenants WHERE tenant_id = $1`

	saveCursorSQL = `
	UPDATE outbox_cursors SET revision = $2, log_revision = $3, log_ordinal = $4, epoch = $5, due_at = least(
		CASE WHEN $3::int8 <= $2::int8 OR EXISTS (SELECT FROM outbox_walks WHERE tenant_id = $1) THEN now() END,
		(SELECT due_at FROM outbox_debts WHERE tenant_id = $1 AND revision >= 0 ORDER BY due_at LIMIT 1),
		(SELECT min(held_until) FROM outbox_holds WHERE tenant_id = $1))
	WHERE tenant_id = $1
	RETURNING due_at - clock_timestamp(), revision < (SELECT revision FROM tenants WHERE tenant_id = $1)`
)

// tryClaim locks the cursor if no other replica has it. Either way it reads the two revisions.
func (l *ledger) tryClaim(ctx context.Context) (bool, error) {
	return l.lockCursor(ctx, lockCursorSQL+" SKIP LOCKED")
}

// claim waits for the cursor's lock, and reports whether the tenant has a cursor.
func (l *ledger) claim(ctx context.Context) (bool, error) { return l.lockCursor(ctx, lockCursorSQL) }

func (l *ledger) lockCursor(ctx context.Context, sql string) (locked bool, err error) {
	c, tenant := &l.cursor, []any{l.tenant}
	l.tx.Queue(createCursorSQL, l.tenant)
	l.tx.QueueRows(sql, tenant, []any{&c.log.Revision, &c.log.Ordinal, &c.epoch, &c.hasWork}, func() { locked = true })
	l.tx.QueueRows(revisionsSQL, tenant, []any{&c.revision, &c.latest}, nil)
	err = l.tx.Send(ctx)
	return locked, err
}

// commit saves the cursor with all that the round has queued.
func (l *ledger) commit(ctx context.Context) (progress, error) {
	c := l.cursor
	var dueIn *time.Duration
	var behind *bool
	l.tx.QueueRows(saveCursorSQL, []any{l.tenant, c.revision, c.log.Revision, c.log.Ordinal, c.epoch}, []any{&dueIn, &behind}, nil)
	err := l.tx.Commit(ctx)
	next := progress{behind: behind != nil && *behind}
	if dueIn != nil {
		next.owing, next.dueIn = true, *dueIn
	}
	return next, err
}
