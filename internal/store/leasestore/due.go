package leasestore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
)

// ownersPerPage and leasesPerPage bound the statements of [Store.Due].
const ownersPerPage, leasesPerPage = 5000, 2000

// State changes whenever a tenant's records or the IDs of its clients do.
type State struct {
	Version struct{ Revision, Stamp int64 }
	// ClientsHash is the exclusive or of a hash of each client's ID.
	ClientsHash int64
}

// Summary is a tenant that has clients or leases.
type Summary struct {
	State                State
	Clients              int
	HasSilent, HasLeases bool
}

// Summarize returns every tenant that has clients or leases, and the time of the last pulse.
// It reads each client, and one lease of each tenant.
func (s *Store) Summarize(ctx context.Context) (tenants map[string]Summary, lastPulse time.Time, err error) {
	tenants = map[string]Summary{}
	var tenant string
	var withClients Summary
	var withLeases State
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(lastPulseSQL, nil, []any{postgres.Time(&lastPulse)}, nil)
	tx.QueueRows(tenantsWithClientsSQL, nil, []any{&tenant, &withClients.Clients, &withClients.State.ClientsHash, &withClients.HasSilent}, func() {
		tenants[tenant] = withClients
	})
	tx.Queue(noSortSQL)
	tx.QueueRows(tenantsWithLeasesSQL, nil, []any{&tenant, &withLeases.Version.Revision, &withLeases.Version.Stamp}, func() {
		summary := tenants[tenant]
		summary.State.Version, summary.HasLeases = withLeases.Version, true
		tenants[tenant] = summary
	})
	err = tx.Finish(ctx)
	return tenants, lastPulse, err
}

// Unaffected reports whether nothing that has happened since an earlier state can have made one of a tenant's leases due.
// It also returns the present state. It reads the records that were written meanwhile, and reports false if they are many.
func (s *Store) Unaffected(ctx context.Context, tenant string, since State) (now State, unaffected bool, err error) {
	const maxRecords = 50_000
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.Queue(noSortSQL)
	queueVersion(tx, tenant, &now)
	tx.QueueRows(hashAfterSQL, []any{tenant, ""}, []any{&now.ClientsHash}, nil)
	tx.QueueRows(harmlessWritesSQL, []any{tenant, since.Version.Revision, since.Version.Stamp, maxRecords}, []any{&unaffected}, nil)
	err = tx.Finish(ctx)
	return now, err == nil && unaffected && now.ClientsHash == since.ClientsHash, err
}

func queueVersion(tx *postgres.Tx, tenant string, into *State) {
	tx.QueueRows(versionSQL, []any{tenant}, []any{&into.Version.Revision, &into.Version.Stamp}, nil)
}

// Due is a change that a lease is due for, and the size of its record.
type Due struct {
	plan.Verdict
	Bytes int
}

// Page is what is due among the leases of some owners, in one state of their tenant.
type Page struct {
	// State covers only the clients whose IDs lie within the page.
	State State
	Due   []Due
	// Truncated is set if more may be due among the same owners.
	Truncated bool
	// NextExpiry is the earliest that one of their leases can expire. It is zero if none is an orphan.
	NextExpiry time.Time
	// LastOwner is where the next page starts. It is empty on the last page.
	LastOwner string
}

// Due returns the page of the owners after a given one. Of the leases that are not due, it reads one for each owner.
// After a gap in the pulses, an orphan's TTL starts again once timeout has passed.
func (s *Store) Due(ctx context.Context, tenant, afterOwner string, timeout time.Duration) (page Page, err error) {
	var (
		owners                       int
		owner                        string
		expiry                       time.Time
		present                      bool
		returned, lost, lostOrphaned []string
	)
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	defer tx.Close()
	tx.Queue(noSortSQL)
	queueVersion(tx, tenant, &page.State)
	tx.QueueRows(ownersSQL, []any{tenant, afterOwner, ownersPerPage}, []any{&owner, postgres.Time(&expiry), &present}, func() {
		owners++
		switch hasOrphans := !expiry.IsZero(); {
		case present && hasOrphans:
			returned = append(returned, owner)
		case hasOrphans:
			lost, lostOrphaned = append(lost, owner), append(lostOrphaned, owner)
			page.NextExpiry = Earliest(page.NextExpiry, expiry)
		case !present:
			lost = append(lost, owner)
		}
	})
	if err := tx.Send(ctx); err != nil {
		return page, err
	}
	if owners == ownersPerPage {
		page.LastOwner = owner
		tx.QueueRows(hashRangeSQL, []any{tenant, afterOwner, owner}, []any{&page.State.ClientsHash}, nil)
	} else {
		tx.QueueRows(hashAfterSQL, []any{tenant, afterOwner}, []any{&page.State.ClientsHash}, nil)
	}

	queue := func(sql string, owners []string, decide func(*Due, time.Time), more ...any) {
		if len(owners) == 0 {
			return
		}
		var due Due
		var now time.Time
		rows := 0
		fields := []any{&due.Entity.Type, &due.Entity.ID, &due.Owner, postgres.Time(&due.OrphanSince), &due.Bytes, postgres.Time(&now)}
		tx.QueueRows(sql, append([]any{tenant, owners, leasesPerPage}, more...), fields, func() {
			decide(&due, now)
			page.Due = append(page.Due, due)
			rows++
			page.Truncated = page.Truncated || rows == leasesPerPage
		})
	}
	queue(markedSQL, returned, func(due *Due, _ time.Time) { due.Mark = time.Time{} })
	queue(unmarkedSQL, lost, func(due *Due, now time.Time) { due.Mark = now })
	queue(expiredSQL, lostOrphaned, func(due *Due, _ time.Time) { due.Expired = true }, timeout)
	err = tx.Finish(ctx)
	return page, err
}

// Earliest returns the earlier of two expiries, where the zero time stands for never.
func Earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// FitRelations returns how many of some changes, in order, release no more than maxRelations. That is at least one.
func (s *Store) FitRelations(ctx context.Context, tenant string, changes []Due, maxRelations int) (int, error) {
	var types, ids []string
	var indexes []int
	for i, due := range changes {
		if due.Expired {
			types, ids, indexes = append(types, due.Entity.Type), append(ids, due.Entity.ID), append(indexes, i)
		}
	}
	fit := len(changes)
	if len(indexes) == 0 {
		return fit, nil
	}
	var position int
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.Queue(noSortSQL)
	tx.QueueRows(firstOverBudgetSQL, []any{tenant, types, ids, maxRelations}, []any{&position}, func() { fit = max(indexes[position-1], 1) })
	err := tx.Finish(ctx)
	return fit, err
}
