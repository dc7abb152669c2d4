package lease

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

const (
	// A sweep takes up this many of each tenant's leases, and a write this many.
	verdictsPerSweep, verdictsPerWrite = 2000, 200
	// sweepCorrelationID is that of the writes that mark and expire leases.
	sweepCorrelationID = "armp lease sweep"
)

func (l *Leases) inUse(ctx context.Context) (used bool, err error) {
	tx := postgres.Begin(l.Pool, postgres.Snapshot)
	tx.Queue(noSortSQL)
	tx.QueueRows(inUseSQL, nil, []any{&used}, nil)
	err = tx.Finish(ctx)
	return used, err
}

const (
	// With no sorting, each ORDER BY owner names the index of leases. A plan made for a tiny table could otherwise read all records.
	noSortSQL = `SELECT set_config('enable_sort', 'off', true), set_config('enable_incremental_sort', 'off', true)`

	firstTenantSQL = `(SELECT tenant_id FROM records WHERE owner IS NOT NULL ORDER BY tenant_id, owner LIMIT 1)`

	inUseSQL = `SELECT EXISTS (SELECT FROM clients) OR ` + firstTenantSQL + ` IS NOT NULL`

	crowdedTenantsSQL = `SELECT ARRAY(SELECT tenant_id FROM clients GROUP BY tenant_id HAVING count(*) >= $1)`

	// One whose row is locked is pinging.
	loseSQL = `
	DELETE FROM clients WHERE ctid = ANY (ARRAY(
		SELECT clients.ctid FROM clients, pulses WHERE last_pulse - greatest(last_contact, open_since) > timeout
		LIMIT 10000 FOR UPDATE OF clients SKIP LOCKED))`

	// A lease that was an orphan before the last gap ended has its owner's timeout again, and then its whole TTL.
	verdictsSQL = `
	WITH RECURSIVE hop (tenant_id) AS (
		SELECT ` + firstTenantSQL + `
		UNION ALL
		SELECT (SELECT tenant_id FROM records WHERE owner IS NOT NULL AND tenant_id > hop.tenant_id ORDER BY tenant_id, owner LIMIT 1)
		FROM hop WHERE tenant_id IS NOT NULL)
	SELECT hop.tenant_id, entity_type, entity_id, owner, orphan_since, lost AND orphan_since IS NOT NULL, CASE WHEN lost THEN lease_clock() END
	FROM hop LEFT JOIN pulses ON true, LATERAL (
		SELECT * FROM (
			SELECT entity_type, entity_id, owner, ttl, orphan_since,
				(SELECT true FROM clients WHERE tenant_id = hop.tenant_id AND client_id = owner) IS NULL AS lost
			FROM records WHERE tenant_id = hop.tenant_id AND owner IS NOT NULL ORDER BY owner OFFSET 0) lease
		WHERE lost = (orphan_since IS NULL) OR lost
			AND last_pulse >= CASE WHEN orphan_since < open_since THEN open_since + $1::interval ELSE orphan_since END + ttl * interval '1 second'
		LIMIT $2) due`
)

// Sweep loses silent clients, and brings leases into line with who is there. It reports whether
// there may be more to do. Any number of replicas may sweep at once: a verdict that is out of date has no effect.
func (l *Leases) Sweep(ctx context.Context) (more bool, err error) {
	defer guard.Recover(&err)
	due := map[string][]plan.Verdict{}
	var tenant string
	var v plan.Verdict
	tx := postgres.Begin(l.Pool, postgres.Locking)
	tx.Queue(loseSQL)
	if err := tx.Finish(ctx); err != nil {
		return false, err
	}
	var crowded []string
	tx = postgres.Begin(l.Pool, postgres.Snapshot)
	tx.QueueRows(crowdedTenantsSQL, []any{maxClients}, []any{&crowded}, func() { l.crowded.Store(&crowded) })
	tx.Queue(noSortSQL)
	tx.QueueRows(verdictsSQL, []any{l.Timeout, verdictsPerSweep},
		[]any{&tenant, &v.Entity.Type, &v.Entity.ID, &v.Owner, postgres.Time(&v.OrphanSince), &v.Expired, postgres.Time(&v.Mark)},
		func() { due[tenant] = append(due[tenant], v) })
	if err := tx.Finish(ctx); err != nil {
		return false, err
	}

	for tenant, verdicts := range due {
		failure := l.enforce(ctx, tenant, verdicts, verdictsPerWrite)
		if more = more || failure == nil && len(verdicts) == verdictsPerSweep; !errors.Is(failure, relations.ErrErasing) {
			err = errors.Join(err, failure)
		}
	}
	return more, err
}

// enforce splits a write that is refused, as one of many large leases is, so that no lease holds up the others for ever.
func (l *Leases) enforce(ctx context.Context, tenant string, verdicts []plan.Verdict, perWrite int) (refusal error) {
	leaseAtFault := func(err error) bool { return plan.IsRefusal(err) && !errors.Is(err, relations.ErrErasing) }
	for some := range slices.Chunk(verdicts, perWrite) {
		_, err := l.Graph.Write(ctx, tenant, storage.Write{Verdicts: some, CorrelationID: sweepCorrelationID})
		if leaseAtFault(err) && len(some) > 1 {
			err = l.enforce(ctx, tenant, some, (len(some)+1)/2)
		}
		if err != nil && !leaseAtFault(err) {
			return err
		}
		refusal = cmp.Or(refusal, err)
	}
	return refusal
}
