package outbox

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/outboxstore"
)

// A stored walk is the search for affected entities with its state in the store, so that it takes bounded memory and
// outlives a restart. Nothing is sent until it ends, since an entity whose event has gone could be reached again by an older write.

// walk does one round's worth: it reads the log, then follows the visits, and at last deletes them.
func (r *round) walk(ctx context.Context, view model.View) error {
	if r.tx.Cursor.Log != endOf(r.tx.Cursor.Revision) {
		return r.walkLog(ctx, view)
	}
	pending, followed, err := r.tx.PendingVisits(ctx, r.limits.rows)
	if err != nil {
		return err
	}
	if len(pending) == 0 {
		return r.tx.DeleteVisits(ctx, 10*r.limits.rows)
	}
	if i := slices.IndexFunc(pending, isScan); i >= 0 {
		return r.scan(ctx, view, pending[i], followed[i])
	}

	limit := 2 * r.limits.rows
	arrivals, neighbors, err := advance(ctx, view, pending, limit)
	if err != nil {
		return err
	}
	if len(neighbors) == limit {
		last := neighbors[limit-1]
		r.tx.SuspendVisit(pending[last.Span], pending[last.Span].Link(last))
		pending = pending[:last.Span]
	}
	r.tx.FinishVisits(pending...)
	storeArrivals(r.tx, arrivals)
	return nil
}

// walkLog turns the next part of the log into visits.
func (r *round) walkLog(ctx context.Context, view model.View) error {
	cursor := &r.tx.Cursor
	log, err := view.Log(ctx, model.LogScan{After: cursor.Log, Detail: model.Trees, Limit: r.limits.rows})
	if err != nil {
		return err
	}
	cursor.Log = endOf(cursor.Revision)
	if log.More {
		cursor.Log = log.End
	}
	storeArrivals(r.tx, origins(log.Commits))
	return nil
}

// storeArrivals stores an event for each visited entity, and the visits that go on.
func storeArrivals(tx *outboxstore.Tx, visits []visit) {
	tx.AddEvents(eventsOf(slices.DeleteFunc(slices.Clone(visits), isScan)))

	type key struct {
		walk.Step
		hopsLeft int
	}
	visits = slices.DeleteFunc(visits, func(v visit) bool { return v.HopsLeft == 0 })
	tx.AddVisits(latestBy(visits, func(v visit) key { return key{v.Step, v.HopsLeft} }))
}
