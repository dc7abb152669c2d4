package leasestore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/store/postgres"
)

// ownersPerPage and leasesPerPage bound the statements of [Store.Due].
const ownersPerPage, leasesPerPage = 5000, 2000

// Version is a state of a tenant's records.
type Version struct{ Revision, Stamp int64 }

// State changes whenever a tenant's records or the IDs of its clients do.
type State struct {
	Version Version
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
	tx.QueueNoSort()
	tx.QueueRows(tenantsWithLeasesSQL, nil, []any{&tenant, &withLeases.Version.Revision, &withLeases.Version.Stamp}, func() {
		summary := tenants[tenant]
		summary.State.Version, summary.HasLeases = withLeases.Version, true
		tenants[tenant] = summary
	})
	err = tx.Finish(ctx)
	return tenants, lastPulse, err
}

// Due is a change that a lease is due for, and the size of its record.
type Due struct {
	plan.Verdict
	Bytes int
}

// Page is what is due among the leases of some owners, in one state of their tenant.
type Page struct {
	// Ranges cover the page's IDs, and there is at least one. They are stale if anything is due.
	Ranges []Range
	Due    []Due
	// Truncated is set if more may be due among the same owners.
	Truncated bool
}

// Due returns the first page of the owners after one ID and up to another. Of the leases that are not due, it reads one for each owner.
// After a gap in the pulses, an orphan's TTL starts again once timeout has passed.
func (s *Store) Due(ctx context.Context, tenant, afterOwner, lastOwner string, timeout time.Duration) (page Page, err error) {
	var (
		owners                       int
		owner                        string
		expiry                       time.Time
		present                      bool
		returned, lost, lostOrphaned []string
	)
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	defer tx.Close()
	tx.QueueNoSort()
	page.Ranges = []Range{{}}
	tx.QueueRows(ownersSQL, []any{tenant, afterOwner, ownersPerPage, lastOwner}, []any{&owner, postgres.Time(&expiry), &present}, func() {
		if owners > 0 && owners%ownersPerRange == 0 {
			page.Ranges = append(page.Ranges, Range{})
		}
		owners++
		current := &page.Ranges[len(page.Ranges)-1]
		current.owners++
		current.Last, current.nextExpiry = owner, earliest(current.nextExpiry, expiry)
		switch hasOrphans := !expiry.IsZero(); {
		case present && hasOrphans:
			returned = append(returned, owner)
		case hasOrphans:
			lost, lostOrphaned = append(lost, owner), append(lostOrphaned, owner)
		case !present:
			lost = append(lost, owner)
		}
	})
	if err := tx.Send(ctx); err != nil {
		return page, err
	}
	if owners < ownersPerPage {
		page.Ranges[len(page.Ranges)-1].Last = lastOwner
	}
	queueHashes(tx, tenant, afterOwner, page.Ranges)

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
	for i := range page.Ranges {
		page.Ranges[i].Stale = len(page.Due) > 0
	}
	return page, err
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
	tx.QueueNoSort()
	tx.QueueRows(firstOverBudgetSQL, []any{tenant, types, ids, maxRelations}, []any{&position}, func() { fit = max(indexes[position-1], 1) })
	err := tx.Finish(ctx)
	return fit, err
}
