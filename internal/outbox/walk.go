package outbox

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// A stored walk is the search for affected entities with its state in outbox_walks, so
// that it takes bounded memory and outlives a restart. Nothing is sent until it ends,
// since an entity that has been paid could be reached again by an older write.

const (
	visitsSQL = `unnest($2::text[], $3::text[], $4::bool[], $5::int4[], $6::int8[], $7::text[])
		AS visit (entity_type, entity_id, upward, hops_left, revision, correlation_id)`

	// A visit adds nothing where one that is as new has as far to go.
	addVisitsSQL = `
	INSERT INTO outbox_walks (tenant_id, entity_type, entity_id, upward, hops_left, revision, correlation_id)
	SELECT $1, visit.* FROM ` + visitsSQL + `
	WHERE (SELECT true FROM outbox_walks
		WHERE tenant_id = $1 AND entity_type = visit.entity_type AND entity_id = visit.entity_id AND upward = visit.upward
			AND hops_left >= visit.hops_left AND revision >= visit.revision LIMIT 1) IS NULL
	ON CONFLICT (tenant_id, entity_type, entity_id, upward, hops_left) DO UPDATE
	SET revision = excluded.revision, correlation_id = excluded.correlation_id, resume_after = NULL, done = false`

	// This is an update, written as an upsert to be sure of the primary key.
	markVisitsSQL = `
	INSERT INTO outbox_walks (tenant_id, entity_type, entity_id, upward, hops_left, revision, correlation_id)
	SELECT $1, visit.* FROM ` + visitsSQL + `
	ON CONFLICT (tenant_id, entity_type, entity_id, upward, hops_left) DO UPDATE SET resume_after = $8::jsonb, done = $8::jsonb IS NULL`

	pendingVisitsSQL = `
	SELECT entity_type, entity_id, upward, hops_left, revision, correlation_id, resume_after FROM outbox_walks
	WHERE tenant_id = $1 AND NOT done ORDER BY hops_left DESC LIMIT $2`

	clearVisitsSQL = `
	DELETE FROM outbox_walks WHERE ctid = ANY (ARRAY(SELECT ctid FROM outbox_walks WHERE tenant_id = $1 LIMIT $2))`
)

// walk does one round's worth: it reads the log, then follows the visits, and at last clears them away.
func (r *round) walk(ctx context.Context, view model.View) error {
	if end := endOf(r.cursor.revision); r.cursor.log != end {
		log, err := view.Log(ctx, model.LogScan{After: r.cursor.log, Detail: model.Trees, Limit: r.limits.rows})
		r.cursor.log = end
		if log.More {
			r.cursor.log = log.End
		}
		r.queueArrivals(origins(log.Commits))
		return err
	}

	pending, followed, err := r.loadPendingVisits(ctx, r.limits.rows)
	if err != nil {
		return err
	}
	if len(pending) == 0 {
		r.tx.Queue(clearVisitsSQL, r.tenant, 10*r.limits.rows)
		return nil
	}
	if i := slices.IndexFunc(pending, visit.sweeps); i >= 0 {
		return r.sweep(ctx, view, pending[i], followed[i])
	}

	limit := 2 * r.limits.rows
	arrivals, neighbors, err := advance(ctx, view, pending, limit)
	if len(neighbors) == limit {
		last := neighbors[limit-1]
		r.queueVisits(markVisitsSQL, pending[last.Span:last.Span+1], bookmarkOf(pending[last.Span].Link(last)))
		pending = pending[:last.Span]
	}
	r.queueVisits(markVisitsSQL, pending, nil)
	r.queueArrivals(arrivals)
	return err
}

// bookmark is the JSON of resume_after: a link's five fields.
type bookmark [5]string

func bookmarkOf(link relations.Link) bookmark {
	return bookmark{link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID}
}

func (b bookmark) link() relations.Link {
	return relations.Link{Source: relations.Entity{Type: b[0], ID: b[1]}, Type: b[2], Target: relations.Entity{Type: b[3], ID: b[4]}}
}

// loadPendingVisits returns visits with, for each, the last link that it has followed.
func (l *ledger) loadPendingVisits(ctx context.Context, limit int) (pending []visit, followed []relations.Link, err error) {
	var row visit
	var upward bool
	var after *bookmark
	l.tx.QueueRows(pendingVisitsSQL, []any{l.tenant, limit},
		[]any{&row.Entity.Type, &row.Entity.ID, &upward, &row.hopsLeft, &row.revision, &row.correlationID, &after},
		func() {
			v, link := row, relations.Link{}
			if after != nil {
				link = after.link()
				v.After = &walk.Neighbor{Type: link.Type, Entity: link.Target}
			}
			if upward {
				v.Direction = relations.Up
				if v.After != nil {
					v.After.Entity = link.Source
				}
			}
			pending, followed = append(pending, v), append(followed, link)
		})
	err = l.tx.Send(ctx)
	return pending, followed, err
}

// queueArrivals records that the visited entities are owed an event, and which visits go on.
func (l *ledger) queueArrivals(visits []visit) {
	l.queueDebts(debtsOf(slices.DeleteFunc(slices.Clone(visits), visit.sweeps)))

	type key struct {
		walk.Step
		hopsLeft int
	}
	visits = slices.DeleteFunc(visits, func(v visit) bool { return v.hopsLeft == 0 })
	l.queueVisits(addVisitsSQL, latestBy(visits, func(v visit) key { return key{v.Step, v.hopsLeft} }))
}

func (l *ledger) queueVisits(sql string, visits []visit, more ...any) {
	if len(visits) == 0 {
		return
	}
	var types, ids, correlationIDs []string
	var upward []bool
	var hopsLeft []int
	var revisions []int64
	for _, v := range visits {
		types, ids, upward = append(types, v.Entity.Type), append(ids, v.Entity.ID), append(upward, v.Direction == relations.Up)
		hopsLeft, revisions, correlationIDs = append(hopsLeft, v.hopsLeft), append(revisions, v.revision), append(correlationIDs, v.correlationID)
	}
	l.tx.Queue(sql, append([]any{l.tenant, types, ids, upward, hopsLeft, revisions, correlationIDs}, more...)...)
}
