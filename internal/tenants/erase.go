package tenants

import (
	"context"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/transfer"
	"github.com/armp/armp/relations"
)

// An erasure is a mark on the tenant's row, which also keeps writers out. Each step takes
// the row's lock and works out from the tables what is next, so any replica can go on with it:
//
//  1. Remove the relations, records and declarations, by ordinary writes.
//  2. Wait until listeners have been told, and then make every earlier revision unreadable.
//  3. Delete the tenant's rows from every table.
//  4. Take the mark away.

// tables is each table that holds something of a tenant's, but for its counter. A test keeps it complete.
var tables = []string{
	"relations", "past_relations", "relation_properties", "past_relation_properties", "records", "past_records",
	"declarations", "past_declarations", "renamings", "revisions",
	"claims", "clients", "jobs", "transfer_chunks", "transfers", "outbox_debts", "outbox_walks", "outbox_holds", "outbox_cursors",
}

const (
	rowsPerStep = 10_000
	// pollInterval is how soon an erasure is found that a dead replica left, and
	// publishWait how soon one is looked at again that waits for its events.
	pollInterval = time.Second
	publishWait  = 50 * time.Millisecond
	// maxErasures is how many take turns. The others wait for one to end.
	maxErasures = 100
)

// A tenant that has never changed has no row to mark, and may still have left files and their errors behind.
const adoptSQL = `
INSERT INTO tenants (tenant_id) SELECT $1 WHERE EXISTS (
	SELECT FROM jobs WHERE tenant_id = $1 UNION ALL SELECT FROM transfers WHERE tenant_id = $1 UNION ALL SELECT FROM clients WHERE tenant_id = $1)
ON CONFLICT DO NOTHING`

// Erase begins to remove a tenant for good. It is safe to repeat.
func (t *Tenants) Erase(ctx context.Context, tenant, correlationID string) error {
	var found bool
	tx := postgres.Begin(t.pool, postgres.Locking)
	tx.Queue(adoptSQL, tenant)
	tx.QueueRows(`UPDATE tenants SET erasure = coalesce(erasure, $2) WHERE tenant_id = $1 RETURNING true`,
		[]any{tenant, correlationID}, []any{&found}, nil)
	defer tx.Close()
	if err := tx.Commit(ctx); err != nil {
		return err
	}
	if !found {
		return relations.Errorf(relations.ErrNotFound, "there is no tenant %q: it has never been written to", tenant)
	}
	t.log.Info("erasing a tenant", "tenantId", tenant, "correlationId", correlationID)
	t.wake.Send()
	return nil
}

// Run carries out erasures until ctx ends.
func (t *Tenants) Run(ctx context.Context) {
	guard.Repeat(ctx, t.wake, func() time.Duration { return t.stepEach(ctx) })
}

// stepEach takes each erasure one step on, and returns how long to wait before the next.
func (t *Tenants) stepEach(ctx context.Context) time.Duration {
	var erasures []storage.Emptying
	next := storage.Emptying{OnlyIfErasing: true}
	tx := postgres.Begin(t.pool, postgres.Snapshot)
	tx.QueueRows(`SELECT tenant_id, erasure FROM tenants WHERE erasure IS NOT NULL LIMIT $1`, []any{maxErasures},
		[]any{&next.Tenant, &next.CorrelationID}, func() { erasures = append(erasures, next) })
	if err := tx.Finish(ctx); err != nil {
		t.log.Debug("cannot look for erasures", "error", err) // Everything else reports an outage.
		return pollInterval
	}

	wait := pollInterval
	for _, erasure := range erasures {
		switch advanced, err := t.step(ctx, erasure); {
		case ctx.Err() != nil:
			return wait
		case err != nil:
			t.warnings.Warn("cannot go on erasing a tenant; it will be tried again", "tenantId", erasure.Tenant, "error", err)
		case advanced:
			wait = 0
		default:
			wait = min(wait, publishWait*time.Duration(len(erasures)))
		}
	}
	return wait
}

const (
	lockErasureSQL = `
	SELECT relation_count > 0 OR EXISTS (SELECT FROM records WHERE tenant_id = $1) OR EXISTS (SELECT FROM declarations WHERE tenant_id = $1),
		revision > oldest_revision FROM tenants
	WHERE tenant_id = $1 AND erasure IS NOT NULL FOR NO KEY UPDATE SKIP LOCKED`

	// With the cursor goes the publisher's leave to write to its other tables.
	sealSQL = `
	WITH told AS (
		DELETE FROM outbox_cursors WHERE tenant_id = $1 AND due_at IS NULL AND revision = (SELECT revision FROM tenants WHERE tenant_id = $1)
		RETURNING true)
	UPDATE tenants SET oldest_revision = revision, oldest_stamp = stamp WHERE tenant_id = $1 AND EXISTS (SELECT FROM told)
	RETURNING true`
)

func (t *Tenants) step(ctx context.Context, erasure storage.Emptying) (advanced bool, err error) {
	defer guard.Recover(&err)
	tx, tenant := postgres.Begin(t.pool, postgres.Locking), []any{erasure.Tenant}
	defer tx.Close()
	var locked, occupied, unsealed bool
	tx.QueueRows(lockErasureSQL, tenant, []any{&occupied, &unsealed}, func() { locked = true })
	if err := tx.Send(ctx); err != nil || !locked {
		return false, err
	}

	switch {
	case occupied:
		if err := tx.Finish(ctx); err != nil {
			return false, err
		}
		removed, err := t.graph.Empty(ctx, erasure)
		return removed > 0, err
	case unsealed:
		tx.QueueRows(sealSQL, tenant, []any{&advanced}, nil)
		err = tx.Finish(ctx)
		return advanced, err
	}
	return true, t.purge(ctx, tx, erasure.Tenant)
}

// purge deletes some rows or, if there are none, ends the erasure.
func (t *Tenants) purge(ctx context.Context, tx *postgres.Tx, tenant string) error {
	for _, table := range tables {
		deleted, limit := 0, rowsPerStep
		if table == "transfer_chunks" {
			limit = transfer.ChunksPerDelete
		}
		tx.QueueRows(`
			WITH deleted AS (DELETE FROM `+table+` WHERE ctid = ANY (ARRAY(SELECT ctid FROM `+table+` WHERE tenant_id = $1 LIMIT $2)) RETURNING true)
			SELECT count(*) FROM deleted`, []any{tenant, limit}, []any{&deleted}, nil)
		if err := tx.Send(ctx); err != nil {
			return err
		}
		if deleted > 0 {
			return tx.Finish(ctx)
		}
	}
	tx.Queue(`DELETE FROM tenants WHERE tenant_id = $1 AND revision = 0`, tenant)
	tx.Queue(`UPDATE tenants SET erasure = NULL, has_claims = false WHERE tenant_id = $1`, tenant)
	if err := tx.Finish(ctx); err != nil {
		return err
	}
	t.log.Info("erased a tenant", "tenantId", tenant)
	return nil
}
