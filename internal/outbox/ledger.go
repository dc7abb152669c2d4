package outbox

import (
	"context"
	"time"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

// holdTime is the least time between two large trees of one entity.
const holdTime = time.Second

// ledger is a transaction on one tenant's rows in the outbox's tables, which the cursor's lock guards.
type ledger struct {
	tx     *postgres.Tx
	tenant string
	cursor cursor
}

// backlog is the work that earlier rounds stored.
type backlog struct {
	walking bool
	// due is the oldest debts that may be paid now.
	due []debt
	// held is the entities that may not have an event yet.
	held map[relations.Entity]bool
}

const (
	dueDebtsSQL = `
	SELECT entity_type, entity_id, revision, correlation_id FROM outbox_debts
	WHERE tenant_id = $1 AND revision >= 0 AND due_at <= now() ORDER BY due_at LIMIT $2`

	// A debt keeps its place in the queue when it is renewed, unless it must wait for a hold.
	addDebtsSQL = `
	INSERT INTO outbox_debts AS old (tenant_id, entity_type, entity_id, revision, correlation_id, due_at)
	SELECT $1, debt.*, greatest(now(), (SELECT held_until FROM outbox_holds
		WHERE tenant_id = $1 AND entity_type = debt.entity_type AND entity_id = debt.entity_id))
	FROM unnest($2::text[], $3::text[], $4::int8[], $5::text[]) AS debt (entity_type, entity_id, revision, correlation_id)
	ON CONFLICT (tenant_id, entity_type, entity_id) DO UPDATE SET
		revision = greatest(old.revision, excluded.revision),
		correlation_id = CASE WHEN excluded.revision > old.revision THEN excluded.correlation_id ELSE old.correlation_id END,
		due_at = CASE WHEN excluded.due_at > now() THEN excluded.due_at ELSE old.due_at END`

	// Rows are deleted by address, because a join could be planned as a scan of all the debts.
	settleDebtsSQL = `
	DELETE FROM outbox_debts WHERE ctid = ANY (ARRAY(
		SELECT (SELECT ctid FROM outbox_debts WHERE tenant_id = $1 AND entity_type = paid.entity_type AND entity_id = paid.entity_id)
		FROM unnest($2::text[], $3::text[]) AS paid (entity_type, entity_id)))`

	addHoldsSQL = `
	INSERT INTO outbox_holds (tenant_id, entity_type, entity_id, held_until)
	SELECT $1, held.*, clock_timestamp() + $4 FROM unnest($2::text[], $3::text[]) AS held`
)

func (l *ledger) loadBacklog(ctx context.Context, maxDebts int) (backlog, error) {
	if !l.cursor.hasWork {
		return backlog{}, nil
	}
	stored, tenant := backlog{held: map[relations.Entity]bool{}}, []any{l.tenant}
	d := debt{stored: true}
	l.tx.QueueRows(`SELECT EXISTS (SELECT FROM outbox_walks WHERE tenant_id = $1)`, tenant, []any{&stored.walking}, nil)
	l.tx.QueueRows(dueDebtsSQL, []any{l.tenant, maxDebts}, []any{&d.entity.Type, &d.entity.ID, &d.revision, &d.correlationID},
		func() { stored.due = append(stored.due, d) })
	l.tx.Queue(`DELETE FROM outbox_holds WHERE tenant_id = $1 AND held_until <= now()`, l.tenant)
	l.tx.QueueRows(`SELECT entity_type, entity_id FROM outbox_holds WHERE tenant_id = $1`, tenant, []any{&d.entity.Type, &d.entity.ID},
		func() { stored.held[d.entity] = true })
	err := l.tx.Send(ctx)
	return stored, err
}

// queueDebts stores debts, of which no two may have the same entity.
func (l *ledger) queueDebts(debts []debt) {
	if len(debts) == 0 {
		return
	}
	types, ids := entityColumns(debts)
	revisions, correlationIDs := make([]int64, len(debts)), make([]string, len(debts))
	for i, d := range debts {
		revisions[i], correlationIDs[i] = d.revision, d.correlationID
	}
	l.tx.Queue(addDebtsSQL, l.tenant, types, ids, revisions, correlationIDs)
}

// queueSettlement forgets whatever was stored as owed to the entities that have been paid.
func (l *ledger) queueSettlement(paid []debt) {
	if len(paid) > 0 && l.cursor.hasWork {
		types, ids := entityColumns(paid)
		l.tx.Queue(settleDebtsSQL, l.tenant, types, ids)
	}
}

func (l *ledger) queueHolds(held []debt) {
	if len(held) > 0 {
		types, ids := entityColumns(held)
		l.tx.Queue(addHoldsSQL, l.tenant, types, ids, holdTime)
	}
}

func entityColumns(debts []debt) (types, ids []string) {
	types, ids = make([]string, len(debts)), make([]string, len(debts))
	for i, d := range debts {
		types[i], ids[i] = d.entity.Type, d.entity.ID
	}
	return types, ids
}
