package outboxstore

import "github.com/armp/armp/internal/store/bulkdelete"

// In a statement about one tenant, $1 is its ID. Where Citus would refuse now(), the transaction's time is a parameter.

// The cursor.
const (
	dueTenantsSQL = `
	SELECT tenant_id FROM tenants LEFT JOIN outbox_cursors AS cursor USING (tenant_id)
	WHERE tenants.revision > coalesce(cursor.revision, oldest_revision) OR cursor.due_at <= now()`

	// A tenant with no log, such as one that has been erased, gets no cursor. The look
	// beforehand saves ON CONFLICT from waiting for whoever is updating the row.
	createCursorSQL = `
	INSERT INTO outbox_cursors (tenant_id, revision, log_revision)
	SELECT tenant_id, oldest_revision, oldest_revision + 1 FROM tenants
	WHERE tenant_id = $1 AND revision > oldest_revision AND NOT EXISTS (SELECT FROM outbox_cursors WHERE tenant_id = $1)
	ON CONFLICT DO NOTHING`

	lockCursorSQL    = `SELECT log_revision, log_ordinal, epoch, due_at IS NOT NULL FROM outbox_cursors WHERE tenant_id = $1 FOR UPDATE`
	tryLockCursorSQL = lockCursorSQL + ` SKIP LOCKED`

	revisionsSQL = `
	SELECT coalesce((SELECT revision FROM outbox_cursors WHERE tenant_id = $1), oldest_revision), revision, now() FROM tenants WHERE tenant_id = $1`

	saveCursorSQL = `
	UPDATE outbox_cursors SET revision = $2, log_revision = $3, log_ordinal = $4, epoch = $5, due_at = least(
		CASE WHEN $3::int8 <= $2::int8 OR EXISTS (SELECT FROM outbox_walks WHERE tenant_id = $1) THEN $6::timestamptz END,
		(SELECT due_at FROM outbox_debts WHERE tenant_id = $1 AND revision >= 0 ORDER BY due_at LIMIT 1),
		(SELECT min(held_until) FROM outbox_holds WHERE tenant_id = $1))
	WHERE tenant_id = $1`

	remainingSQL = `
	SELECT due_at IS NOT NULL, coalesce(due_at - clock_timestamp(), '0'), revision < (SELECT revision FROM tenants WHERE tenant_id = $1) IS TRUE
	FROM outbox_cursors WHERE tenant_id = $1`

	// A cursor that another replica has locked is passed over, since that one may succeed.
	noteFailureSQL = `
	UPDATE outbox_cursors SET error_message = $2, failed_at = statement_timestamp()
	WHERE tenant_id = $1 AND EXISTS (SELECT FROM outbox_cursors WHERE tenant_id = $1 FOR UPDATE SKIP LOCKED)`
)

// Pending events are the rows of outbox_debts, and throttled entities those of outbox_holds.
const (
	dueEventsSQL = `
	SELECT entity_type, entity_id, revision, correlation_id FROM outbox_debts
	WHERE tenant_id = $1 AND revision >= 0 AND due_at <= now() ORDER BY due_at LIMIT $2`

	// An event keeps its place in the queue when it is added again, unless its entity is throttled.
	addEventsSQL = `
	INSERT INTO outbox_debts AS old (tenant_id, entity_type, entity_id, revision, correlation_id, due_at)
	SELECT $1, event.*, coalesce(
		(SELECT held_until FROM outbox_holds WHERE ` + ofEventSQL + ` AND held_until > $6::timestamptz),
		(SELECT due_at FROM outbox_debts WHERE ` + ofEventSQL + `), $6)
	FROM unnest($2::text[], $3::text[], $4::int8[], $5::text[]) AS event (entity_type, entity_id, revision, correlation_id)
	ON CONFLICT (tenant_id, entity_type, entity_id) DO UPDATE SET
		revision = greatest(old.revision, excluded.revision),
		correlation_id = CASE WHEN excluded.revision > old.revision THEN excluded.correlation_id ELSE old.correlation_id END,
		due_at = excluded.due_at`

	ofEventSQL = `tenant_id = $1 AND entity_type = event.entity_type AND entity_id = event.entity_id`

	// Events are deleted by address, because a join could be planned as a scan of all that are pending.
	eventAddressesSQL = `
	SELECT ARRAY(
		SELECT address FROM unnest($2::text[], $3::text[]) AS sent (entity_type, entity_id), LATERAL (
			SELECT ctid AS address FROM outbox_debts WHERE tenant_id = $1 AND entity_type = sent.entity_type AND entity_id = sent.entity_id LIMIT 1) stored)`

	endThrottlesSQL = `DELETE FROM outbox_holds WHERE tenant_id = $1 AND held_until <= now()`
	throttledSQL    = `SELECT entity_type, entity_id FROM outbox_holds WHERE tenant_id = $1`

	throttleSQL = `
	INSERT INTO outbox_holds (tenant_id, entity_type, entity_id, held_until)
	SELECT $1, throttled.*, clock_timestamp() + $4 FROM unnest($2::text[], $3::text[]) AS throttled`
)

var deleteEvents = bulkdelete.Query{Table: "outbox_debts"}

// A stored walk.
const (
	hasVisitsSQL = `SELECT EXISTS (SELECT FROM outbox_walks WHERE tenant_id = $1)`

	visitColumns   = `entity_type, entity_id, upward, hops_left, revision, correlation_id`
	givenVisitsSQL = `unnest($2::text[], $3::text[], $4::bool[], $5::int4[], $6::int8[], $7::text[]) AS visit (` + visitColumns + `)`

	// A visit adds nothing where one that is as new has as far to go.
	addVisitsSQL = `
	INSERT INTO outbox_walks (tenant_id, ` + visitColumns + `) SELECT $1, visit.* FROM ` + givenVisitsSQL + `
	WHERE (SELECT true FROM outbox_walks
		WHERE tenant_id = $1 AND entity_type = visit.entity_type AND entity_id = visit.entity_id AND upward = visit.upward
			AND hops_left >= visit.hops_left AND revision >= visit.revision LIMIT 1) IS NULL
	ON CONFLICT (tenant_id, entity_type, entity_id, upward, hops_left) DO UPDATE
	SET revision = excluded.revision, correlation_id = excluded.correlation_id, resume_after = NULL, done = false`

	// This is an update, written as an upsert to be sure of the primary key.
	markVisitsSQL = `
	INSERT INTO outbox_walks (tenant_id, ` + visitColumns + `, resume_after, done)
	SELECT $1, visit.*, $8::jsonb, $8::jsonb IS NULL FROM ` + givenVisitsSQL + `
	ON CONFLICT (tenant_id, entity_type, entity_id, upward, hops_left) DO UPDATE SET resume_after = excluded.resume_after, done = excluded.done`

	pendingVisitsSQL = `
	SELECT ` + visitColumns + `, resume_after FROM outbox_walks
	WHERE tenant_id = $1 AND NOT done ORDER BY hops_left DESC LIMIT $2`
)

var deleteVisits = bulkdelete.Query{Table: "outbox_walks"}
