package tenants

import (
	"context"
	"time"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

// backlogsSQL gives each tenant the first revision that is not wholly published, and since
// when something has been owed. That is the log past the cursor, the debt at the head of the
// queue, or a search under way. A tree that is sent again on request has no revision.
const backlogsSQL = `
tenants LEFT JOIN outbox_cursors AS cursor USING (tenant_id)
LEFT JOIN LATERAL (SELECT nullif(revision, 0) AS revision, due_at FROM outbox_debts
	WHERE cursor.due_at IS NOT NULL AND tenant_id = tenants.tenant_id AND revision >= 0 ORDER BY due_at LIMIT 1) debt ON true
LEFT JOIN LATERAL (SELECT revision, written_at FROM revisions
	WHERE (cursor.due_at IS NOT NULL OR tenants.revision > coalesce(cursor.revision, oldest_revision))
		AND tenant_id = tenants.tenant_id AND revision >= least(coalesce(log_revision, oldest_revision + 1), debt.revision)
	ORDER BY revision LIMIT 1) first ON true,
LATERAL (SELECT least(first.written_at, debt.due_at, (SELECT cursor.due_at FROM outbox_walks
	WHERE cursor.due_at IS NOT NULL AND tenant_id = tenants.tenant_id AND NOT done LIMIT 1)) AS since) owed`

const statusSQL = `
SELECT tenant_id, tenants.revision, relation_count,
	(SELECT count(*) FROM (SELECT FROM revisions WHERE tenant_id = tenants.tenant_id AND revision >= first.revision LIMIT 100000) counted),
	(SELECT count(*) FROM (SELECT FROM outbox_debts WHERE debt.due_at IS NOT NULL AND tenant_id = tenants.tenant_id LIMIT 100000) counted),
	owed.since, CASE WHEN failed_at >= owed.since THEN error_message ELSE '' END, erasure IS NOT NULL
FROM ` + backlogsSQL

// Status reports on one tenant, which is at revision 0 if it has never been written to.
func (t *Tenants) Status(ctx context.Context, tenant string) (relations.TenantStatus, error) {
	found, err := t.statuses(ctx, statusSQL+` WHERE tenant_id = $1`, tenant)
	if len(found) == 0 {
		return relations.TenantStatus{ID: tenant}, err
	}
	return found[0], err
}

// List reports on the first limit tenants whose IDs sort after a given one.
func (t *Tenants) List(ctx context.Context, after string, limit int) ([]relations.TenantStatus, error) {
	return t.statuses(ctx, statusSQL+` WHERE tenant_id > $1 ORDER BY tenant_id LIMIT $2`, after, limit)
}

func (t *Tenants) statuses(ctx context.Context, sql string, args ...any) ([]relations.TenantStatus, error) {
	found := []relations.TenantStatus{}
	var s relations.TenantStatus
	tx := postgres.Begin(t.pool, postgres.Snapshot)
	tx.QueueRows(sql, args, []any{&s.ID, &s.Revision, &s.Relations, &s.Backlog, &s.OwedEvents, postgres.Time(&s.UnpublishedSince), &s.PublishError, &s.Erasing}, func() {
		found = append(found, s)
	})
	err := tx.Finish(ctx)
	return found, err
}

// Lag is how far publishing is behind, over all tenants.
type Lag struct {
	Tenants int64
	// Oldest is the age of the oldest change that is still owed an event.
	Oldest time.Duration
}

// Lag looks at every tenant.
func (t *Tenants) Lag(ctx context.Context) (lag Lag, err error) {
	tx := postgres.Begin(t.pool, postgres.Snapshot)
	tx.QueueRows(`SELECT count(since), greatest(clock_timestamp() - min(since), '0') FROM `+backlogsSQL, nil, []any{&lag.Tenants, &lag.Oldest}, nil)
	err = tx.Finish(ctx)
	return lag, err
}
