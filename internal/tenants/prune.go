package tenants

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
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
	prunableSQL = `(SELECT min(revision) FROM revisions WHERE tenant_id = tenants.tenant_id) < oldest_revision OR EXISTS (` + horizonSQL + `)`

	advanceSQL = `
	UPDATE tenants SET oldest_revision = horizon.revision, oldest_stamp = horizon.stamp
	FROM (SELECT horizon.* FROM tenants, LATERAL (` + horizonSQL + `) horizon WHERE tenant_id = $1 FOR NO KEY UPDATE OF tenants SKIP LOCKED) horizon
	WHERE tenant_id = $1 AND oldest_revision < horizon.revision`
)

// outdated has, for each table in turn, the index's order, and what marks a row as older than revision $2.
var outdated = []struct{ table, order, condition string }{
	{"past_relations", byRemoval, removedByThen},
	{"past_relation_properties", byRemoval, removedByThen},
	{"past_records", byRemoval, removedByThen},
	{"past_declarations", byRemoval, removedByThen},
	{"renamings", "revision, ordinal", "revision <= $2"},
	{"revisions", "revision, 0::int4", "revision < $2"},
}

const (
	byRemoval     = "removed_revision, removed_ordinal"
	removedByThen = "removed_ordinal > 0 AND removed_revision <= $2"
)

// swept is how far each table of a tenant has been deleted. Until a vacuum, the indexes
// still have those rows, and a step that began at the start would go through them all again.
type swept map[string]storage.Position

// Prune deletes history that is older than retention, until ctx ends.
func (t *Tenants) Prune(ctx context.Context, retention time.Duration) {
	rest := min(max(retention/4, 250*time.Millisecond), time.Minute)
	var unfinished map[string]swept
	guard.Repeat(ctx, nil, func() time.Duration {
		var err error
		if unfinished, err = t.pruneEach(ctx, retention, unfinished); err != nil && ctx.Err() == nil {
			t.warnings.Warn("cannot prune history; it will be tried again", "error", err)
		}
		if len(unfinished) > 0 {
			return 0
		}
		return rest
	})
}

// pruneEach gives every tenant a turn, and returns those that have more to delete.
func (t *Tenants) pruneEach(ctx context.Context, retention time.Duration, begun map[string]swept) (_ map[string]swept, err error) {
	defer guard.Recover(&err)
	unfinished := map[string]swept{}
	scan := postgres.TenantScan{Condition: prunableSQL, Args: []any{retention}, PerTrip: tenantsPerPruning}
	err = postgres.EachTenant(ctx, t.pool, scan, func(tenant string) error {
		done := swept{}
		maps.Copy(done, begun[tenant])
		switch more, err := t.prune(ctx, tenant, retention, done); {
		case ctx.Err() != nil, errors.Is(err, postgres.ErrUnreachable):
			return cmp.Or(err, ctx.Err())
		case err != nil: // It must not keep the tenants after it from their turns.
			t.warnings.Warn("cannot prune a tenant's history; it will be tried again", "tenantId", tenant, "error", err)
		case more:
			unfinished[tenant] = done
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return unfinished, nil
}

func (t *Tenants) prune(ctx context.Context, tenant string, retention time.Duration, done swept) (more bool, err error) {
	const stepsPerTurn = 25
	tx := postgres.Begin(t.pool, postgres.Locking)
	tx.Queue(advanceSQL, tenant, retention)
	more, err = true, tx.Finish(ctx)
	for step := 0; err == nil && more && step < stepsPerTurn; step++ {
		more, err = t.deleteOutdated(ctx, tenant, done)
	}
	return more, err
}

// deleteOutdated leaves the tenant to an erasure, or to another replica that is at it. After an error, done is of no use.
func (t *Tenants) deleteOutdated(ctx context.Context, tenant string, done swept) (more bool, err error) {
	var oldest int64
	var mine, kept bool
	tx := postgres.Begin(t.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueTryLock(postgres.PruningLock, tenant, &mine)
	tx.QueueRows(`SELECT oldest_revision FROM tenants WHERE tenant_id = $1 AND erasure IS NULL`, []any{tenant}, []any{&oldest}, func() { kept = true })
	if err := tx.Send(ctx); err != nil || !mine || !kept {
		return false, err
	}
	for i := 0; i < len(outdated) && !more; i++ {
		o, deleted := outdated[i], 0
		place := done[o.table]
		tx.QueueRows(`
			WITH deleted AS (DELETE FROM `+o.table+` WHERE ctid = ANY (ARRAY(
				SELECT ctid FROM `+o.table+` WHERE tenant_id = $1 AND `+o.condition+` AND (`+o.order+`) >= ($4, $5) ORDER BY `+o.order+` LIMIT $3))
			RETURNING `+o.order+`)
			SELECT *, count(*) OVER () FROM deleted ORDER BY 1 DESC, 2 DESC LIMIT 1`,
			[]any{tenant, oldest, rowsPerPruning, place.Revision, place.Ordinal}, []any{&place.Revision, &place.Ordinal, &deleted}, nil)
		if err := tx.Send(ctx); err != nil {
			return false, err
		}
		done[o.table], more = place, deleted == rowsPerPruning
	}
	return more, tx.Finish(ctx)
}
