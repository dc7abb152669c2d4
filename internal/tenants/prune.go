package tenants

import (
	"context"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
)

// Pruning first moves a tenant's oldest revision on, which makes all before it a 410 in one step.
// Only then does it delete, a little at a time, the rows that no later revision needs.

const (
	rowsPerPruning    = 2000
	tenantsPerPruning = 1000

	// The new oldest revision is the one in force when the retention began, or else the last that is wholly published.
	horizonSQL = `
	SELECT revision, stamp FROM revisions
	WHERE tenant_id = tenants.tenant_id AND erasure IS NULL AND revision > oldest_revision AND revision <= (
		SELECT least(aged.revision, log_revision - 1, cursor.revision) FROM outbox_cursors cursor, LATERAL (
			SELECT revision FROM revisions WHERE tenant_id = cursor.tenant_id AND written_at <= now() - $2::interval AND written_at > '-infinity'
			ORDER BY written_at DESC, revision DESC LIMIT 1) aged
		WHERE tenant_id = tenants.tenant_id AND NOT EXISTS (SELECT FROM outbox_walks WHERE tenant_id = cursor.tenant_id)
			AND NOT EXISTS (SELECT FROM outbox_debts WHERE tenant_id = cursor.tenant_id AND revision BETWEEN 1 AND aged.revision))
	ORDER BY revision DESC LIMIT 1`

	// The rows of revisions go last, so that one from before the oldest shows that there is work left.
	findPrunableSQL = `
	SELECT tenant_id, (SELECT min(revision) FROM revisions WHERE tenant_id = tenants.tenant_id) < oldest_revision OR EXISTS (` + horizonSQL + `)
	FROM tenants WHERE tenant_id > $1 ORDER BY tenant_id LIMIT $3`

	advanceSQL = `
	UPDATE tenants SET oldest_revision = horizon.revision, oldest_stamp = horizon.stamp
	FROM (SELECT horizon.* FROM tenants, LATERAL (` + horizonSQL + `) horizon WHERE tenant_id = $1 FOR NO KEY UPDATE OF tenants SKIP LOCKED) horizon
	WHERE tenant_id = $1 AND oldest_revision < horizon.revision`
)

// outdated has, for each table in turn, what marks a row as older than oldest, and the index's order.
var outdated = []struct{ table, condition, order string }{
	{"past_relations", "removed_ordinal > 0 AND removed_revision <=", "removed_revision"},
	{"past_relation_properties", "removed_ordinal > 0 AND removed_revision <=", "removed_revision"},
	{"past_records", "removed_ordinal > 0 AND removed_revision <=", "removed_revision"},
	{"past_declarations", "removed_ordinal > 0 AND removed_revision <=", "removed_revision"},
	{"renamings", "revision <=", "revision"},
	{"revisions", "revision <", "revision"},
}

// Prune deletes history that is older than retention, until ctx ends.
func (t *Tenants) Prune(ctx context.Context, retention time.Duration) {
	rest := min(max(retention/4, 250*time.Millisecond), time.Minute)
	guard.Repeat(ctx, nil, func() time.Duration {
		more, err := t.pruneEach(ctx, retention)
		if err != nil && ctx.Err() == nil {
			t.warnings.Warn("cannot prune history; it will be tried again", "error", err)
		}
		if more && err == nil {
			return 0
		}
		return rest
	})
}

// pruneEach gives every tenant a turn, and reports whether any has more to delete.
func (t *Tenants) pruneEach(ctx context.Context, retention time.Duration) (more bool, err error) {
	defer guard.Recover(&err)
	for last, rows := "", tenantsPerPruning; rows == tenantsPerPruning; {
		var due []string
		var prunable *bool
		rows = 0
		tx := postgres.Begin(t.pool, postgres.Snapshot)
		tx.QueueRows(findPrunableSQL, []any{last, retention, tenantsPerPruning}, []any{&last, &prunable}, func() {
			if rows++; prunable != nil && *prunable {
				due = append(due, last)
			}
		})
		if err := tx.Finish(ctx); err != nil {
			return false, err
		}
		for _, tenant := range due {
			left, err := t.prune(ctx, tenant, retention)
			if more = more || left; err != nil {
				return false, err
			}
		}
	}
	return more, nil
}

func (t *Tenants) prune(ctx context.Context, tenant string, retention time.Duration) (more bool, err error) {
	const stepsPerTurn = 25
	tx := postgres.Begin(t.pool, postgres.Locking)
	tx.Queue(advanceSQL, tenant, retention)
	err = tx.Finish(ctx)
	for step, more := 0, true; err == nil && more; step++ {
		if step == stepsPerTurn {
			return true, nil
		}
		more, err = t.deleteOutdated(ctx, tenant)
	}
	return false, err
}

// deleteOutdated leaves the tenant to another replica that is at it.
func (t *Tenants) deleteOutdated(ctx context.Context, tenant string) (more bool, err error) {
	var oldest int64
	var mine bool
	tx := postgres.Begin(t.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueRows(`SELECT oldest_revision, pg_try_advisory_xact_lock(3, hashtext($1)) FROM tenants WHERE tenant_id = $1`, []any{tenant}, []any{&oldest, &mine}, nil)
	if err := tx.Send(ctx); err != nil || !mine {
		return false, err
	}
	for i := 0; i < len(outdated) && !more; i++ {
		var deleted int64
		o := outdated[i]
		tx.QueueCount(`DELETE FROM `+o.table+` WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM `+o.table+` WHERE tenant_id = $1 AND `+o.condition+` $2 ORDER BY `+o.order+` LIMIT $3))`, []any{tenant, oldest, rowsPerPruning}, &deleted)
		if err := tx.Send(ctx); err != nil {
			return false, err
		}
		more = deleted == rowsPerPruning
	}
	return more, tx.Finish(ctx)
}
