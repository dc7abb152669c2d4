package tenantstore

import (
	"strings"

	"github.com/armp/armp/internal/store/bulkdelete"
)

// In a statement about one tenant, $1 is its ID.

// Reports.
const (
	// backlogsSQL gives each tenant the first revision that is not wholly published, its first pending event, and
	// a walk that is under way. A tree that is sent again on request has no revision.
	backlogsSQL = `
	tenants LEFT JOIN outbox_cursors AS cursor USING (tenant_id)
	LEFT JOIN LATERAL (SELECT nullif(revision, 0) AS revision, due_at FROM outbox_debts
		WHERE cursor.due_at IS NOT NULL AND tenant_id = tenants.tenant_id AND revision >= 0 ORDER BY due_at LIMIT 1) pending ON true
	LEFT JOIN LATERAL (SELECT revision, written_at FROM revisions
		WHERE (cursor.due_at IS NOT NULL OR tenants.revision > coalesce(cursor.revision, oldest_revision))
			AND tenant_id = tenants.tenant_id AND revision >= least(coalesce(log_revision, oldest_revision + 1), pending.revision)
		ORDER BY revision LIMIT 1) first ON true
	LEFT JOIN LATERAL (SELECT true AS walking FROM outbox_walks
		WHERE cursor.due_at IS NOT NULL AND tenant_id = tenants.tenant_id AND NOT done LIMIT 1) walk ON true`

	// sinceSQL is since when one of those has been unpublished.
	sinceSQL = `least(first.written_at, pending.due_at, CASE WHEN walking THEN cursor.due_at END)`

	statusesSQL = `
	SELECT tenant_id, tenants.revision, relation_count,
		(SELECT count(*) FROM (SELECT FROM revisions WHERE tenant_id = tenants.tenant_id AND revision >= first.revision LIMIT 100000) counted),
		(SELECT count(*) FROM (SELECT FROM outbox_debts WHERE pending.due_at IS NOT NULL AND tenant_id = tenants.tenant_id LIMIT 100000) counted),
		` + sinceSQL + `, CASE WHEN failed_at >= ` + sinceSQL + ` THEN error_message ELSE '' END, erasure IS NOT NULL
	FROM ` + backlogsSQL

	statusSQL = statusesSQL + ` WHERE tenant_id = $1`
	listSQL   = statusesSQL + ` WHERE tenant_id > $1 ORDER BY tenant_id LIMIT $2`
	lagSQL    = `SELECT count(` + sinceSQL + `), greatest(clock_timestamp() - min(` + sinceSQL + `), '0') FROM ` + backlogsSQL
)

// The tenant's write lock. While a row is locked, its xmax names the transaction that has the lock.
const (
	lockHolderSQL = `SELECT xmax::text FROM tenants WHERE tenant_id = $1`
	tryLockSQL    = `SELECT FROM tenants WHERE tenant_id = $1 FOR NO KEY UPDATE SKIP LOCKED`
)

// Finding an endpoint, whose ID is $1. With sorting off, each ORDER BY names the index to use, even in a
// plan that was made for empty tables. BETWEEN keeps the planner from dropping the ORDER BY as needless.
const (
	sameHashSQL = `BETWEEN hashtext($1) AND hashtext($1)`

	withEndpointSQL = `
	SELECT ARRAY(
		(SELECT tenant_id FROM relations
		WHERE source_type = 'ENDPOINT' AND source_id = $1 AND hashtext(source_id) ` + sameHashSQL + ` ORDER BY hashtext(source_id))
		UNION
		(SELECT tenant_id FROM relations
		WHERE target_type = 'ENDPOINT' AND target_id = $1 AND hashtext(target_id) ` + sameHashSQL + ` ORDER BY hashtext(target_id))
		UNION
		(SELECT tenant_id FROM records
		WHERE entity_type = 'ENDPOINT' AND entity_id = $1 AND hashtext(entity_id) ` + sameHashSQL + ` ORDER BY hashtext(entity_id)))`
)

// Removals that wait in Postgres.
const (
	// An event that is repeated ends any claim, since the endpoint may have come back after that replica's write.
	addRemovalSQL = `
	INSERT INTO pending_removals (tenant_id, endpoint_id, correlation_id) VALUES ($1, $2, $3)
	ON CONFLICT (tenant_id, endpoint_id) DO UPDATE SET correlation_id = excluded.correlation_id, held_until = excluded.held_until`

	// This skips through the index from one tenant to the next.
	withRemovalsSQL = `
	WITH RECURSIVE waiting (tenant_id) AS (
		(SELECT tenant_id FROM pending_removals ORDER BY tenant_id LIMIT 1)
		UNION ALL
		SELECT next.* FROM waiting, LATERAL (SELECT tenant_id FROM pending_removals WHERE tenant_id > waiting.tenant_id ORDER BY tenant_id LIMIT 1) next)
	SELECT ARRAY(SELECT tenant_id FROM waiting LIMIT $1)`

	claimRemovalSQL = `
	UPDATE pending_removals SET held_until = statement_timestamp() + $2
	WHERE tenant_id = $1 AND endpoint_id = (
		SELECT endpoint_id FROM pending_removals WHERE tenant_id = $1 AND held_until < now() ORDER BY endpoint_id LIMIT 1 FOR UPDATE SKIP LOCKED)
	RETURNING endpoint_id, correlation_id, held_until`

	finishRemovalSQL = `DELETE FROM pending_removals WHERE tenant_id = $1 AND endpoint_id = $2 AND held_until = $3`
)

// Erasure.
const (
	// A tenant that has never changed has no row to mark, and may still have left files and their errors behind.
	ensureRowSQL = `
	INSERT INTO tenants (tenant_id) SELECT $1 WHERE EXISTS (
		SELECT FROM jobs WHERE tenant_id = $1 UNION ALL SELECT FROM transfers WHERE tenant_id = $1 UNION ALL SELECT FROM clients WHERE tenant_id = $1)
	ON CONFLICT DO NOTHING`

	markErasingSQL = `UPDATE tenants SET erasure = coalesce(erasure, $2) WHERE tenant_id = $1`
	erasingSQL     = `SELECT ARRAY(SELECT tenant_id FROM tenants WHERE erasure IS NOT NULL LIMIT $1)`
	isErasingSQL   = `SELECT FROM tenants WHERE tenant_id = $1 AND erasure IS NOT NULL`

	lockErasureSQL = `
	SELECT erasure, relation_count > 0 OR EXISTS (SELECT FROM records WHERE tenant_id = $1) OR EXISTS (SELECT FROM declarations WHERE tenant_id = $1),
		revision > oldest_revision
	FROM tenants WHERE tenant_id = $1 AND erasure IS NOT NULL FOR NO KEY UPDATE SKIP LOCKED`

	// Deleting the cursor stops the publisher from writing to its other tables.
	closeHistorySQL = `
	WITH published AS (
		DELETE FROM outbox_cursors WHERE tenant_id = $1 AND due_at IS NULL AND revision = (SELECT revision FROM tenants WHERE tenant_id = $1)
		RETURNING true)
	UPDATE tenants SET oldest_revision = revision, oldest_stamp = stamp WHERE tenant_id = $1 AND EXISTS (SELECT FROM published)`

	deleteUnusedSQL  = `DELETE FROM tenants WHERE tenant_id = $1 AND revision = 0`
	unmarkErasingSQL = `UPDATE tenants SET erasure = NULL, has_claims = false, format = 1 WHERE tenant_id = $1`
)

// tenantTables has each table that holds something of a tenant's, apart from tenants itself. A test keeps it complete.
var tenantTables = []bulkdelete.Query{
	{Table: "relations"},
	{Table: "past_relations"},
	{Table: "relation_properties", Large: "properties"},
	{Table: "past_relation_properties", Large: "properties"},
	{Table: "records", Large: "properties"},
	{Table: "past_records", Large: "properties"},
	{Table: "declarations", Large: "definition"},
	{Table: "past_declarations", Large: "definition"},
	{Table: "renamings"},
	{Table: "renames", Where: "ordinal > 0"},
	{Table: "claim_changes"},
	{Table: "revisions"},
	{Table: "claims", Large: "assertion"},
	{Table: "datasets", Large: "mapping"},
	{Table: "clients", Large: "subscriptions"},
	{Table: "jobs", Large: "result"},
	{Table: "transfer_chunks", Large: "data"},
	{Table: "transfers"},
	{Table: "pending_removals"},
	{Table: "outbox_debts"},
	{Table: "outbox_walks"},
	{Table: "outbox_holds"},
	{Table: "outbox_cursors"},
}

// newOldestSQL selects the new oldest revision for a row of tenants, whose ID is in an expression. That is the one
// in force when the retention of $2 began, or else the last that is wholly published.
func newOldestSQL(tenant string) string {
	return strings.ReplaceAll(`
	SELECT revision, stamp FROM revisions
	WHERE tenant_id = {tenant} AND erasure IS NULL AND revision > oldest_revision AND revision <= (
		SELECT least(aged.revision, log_revision - 1, cursor.revision) FROM outbox_cursors cursor, LATERAL (
			SELECT revision FROM revisions WHERE tenant_id = {tenant} AND written_at <= now() - $2::interval AND written_at > '-infinity'
			ORDER BY written_at DESC, revision DESC LIMIT 1) aged
		WHERE tenant_id = {tenant} AND NOT EXISTS (SELECT FROM outbox_walks WHERE tenant_id = {tenant})
			AND NOT EXISTS (SELECT FROM outbox_debts WHERE tenant_id = {tenant} AND revision BETWEEN 1 AND aged.revision))
	ORDER BY revision DESC LIMIT 1`, "{tenant}", tenant)
}

// emptyDatasetSQL is whether a row of datasets has no claim left, in the tenant whose ID is in an expression. The ORDER BY names the index to use.
func emptyDatasetSQL(tenant string) string {
	return `(SELECT true FROM claims WHERE tenant_id = ` + tenant + `
		AND claimant BETWEEN 'dataset/' || name AND 'dataset/' || name AND claimant <> '' ORDER BY claimant LIMIT 1) IS NULL`
}

// Pruning.
var (
	// The rows of revisions go last, so that one from before the oldest shows that there is work left.
	// A replica of the release before leaves the rows of renames and datasets behind, when it prunes and when it erases.
	prunableSQL = `(SELECT min(revision) FROM revisions WHERE tenant_id = tenants.tenant_id) < oldest_revision
		OR least(
			(SELECT min(revision) FROM renames WHERE tenant_id = tenants.tenant_id AND ordinal > 0),
			(SELECT min(revision) FROM claim_changes WHERE tenant_id = tenants.tenant_id)) <= oldest_revision
		OR EXISTS (SELECT FROM datasets WHERE tenant_id = tenants.tenant_id AND revision <= oldest_revision AND ` + emptyDatasetSQL("tenants.tenant_id") + `)
		OR EXISTS (` + newOldestSQL("tenants.tenant_id") + `)`

	advanceOldestSQL = `
	UPDATE tenants SET oldest_revision = oldest.revision, oldest_stamp = oldest.stamp
	FROM (SELECT oldest.* FROM tenants, LATERAL (` + newOldestSQL("$1") + `) oldest WHERE tenant_id = $1 FOR NO KEY UPDATE OF tenants SKIP LOCKED) oldest
	WHERE tenant_id = $1 AND oldest_revision < oldest.revision`

	oldestSQL = `SELECT oldest_revision FROM tenants WHERE tenant_id = $1 AND erasure IS NULL`
)

// historyTables selects the rows that no revision from $2 on needs, starting at the position ($3, $4).
var historyTables = [...]bulkdelete.Query{
	removedRows("past_relations", ""),
	removedRows("past_relation_properties", "properties"),
	removedRows("past_records", "properties"),
	removedRows("past_declarations", "definition"),
	{Table: "renamings", Where: "revision <= $2 AND (revision, ordinal) >= ($3, $4)", OrderBy: "revision, ordinal"},
	rowsOfRevisions("renames"),
	rowsOfRevisions("claim_changes"),
	{Table: "datasets", Where: "revision <= $2 AND (revision, 0::int4) >= ($3, $4) AND " + emptyDatasetSQL("$1"), OrderBy: "revision, 0::int4"},
	{Table: "revisions", Where: "revision < $2 AND (revision, 0::int4) >= ($3, $4)", OrderBy: "revision, 0::int4"},
}

func rowsOfRevisions(table string) bulkdelete.Query {
	return bulkdelete.Query{Table: table, Where: "ordinal > 0 AND revision <= $2 AND (revision, ordinal) >= ($3, $4)", OrderBy: "revision, ordinal"}
}

func removedRows(table, large string) bulkdelete.Query {
	return bulkdelete.Query{
		Table: table, Large: large, OrderBy: "removed_revision, removed_ordinal",
		Where: "removed_ordinal > 0 AND removed_revision <= $2 AND (removed_revision, removed_ordinal) >= ($3, $4)",
	}
}
