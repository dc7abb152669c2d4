package outboxstore

import (
	"context"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Visit is a write's effect arriving at an entity, on its way up or down.
type Visit struct {
	walk.Span
	Cause
	// HopsLeft is how many more levels the effect reaches.
	HopsLeft int
}

// PendingVisits returns up to limit of the visits that are not finished and, for each, the last link that it has followed.
func (t *Tx) PendingVisits(ctx context.Context, limit int) (pending []Visit, followed []relations.Link, err error) {
	var row Visit
	var upward bool
	var after *storedLink
	fields := []any{&row.Entity.Type, &row.Entity.ID, &upward, &row.HopsLeft, &row.Revision, &row.CorrelationID, &after}
	t.tx.QueueRows(pendingVisitsSQL, t.args(limit), fields, func() {
		visit := row
		if upward {
			visit.Direction = relations.Up
		}
		var link relations.Link
		if after != nil {
			link = after.link()
			visit.After = &walk.Neighbor{Type: link.Type, Entity: link.Target}
			if upward {
				visit.After.Entity = link.Source
			}
		}
		pending, followed = append(pending, visit), append(followed, link)
	})
	err = t.tx.Send(ctx)
	return pending, followed, err
}

// AddVisits stores visits, of which no two may have the same step and number of hops left.
func (t *Tx) AddVisits(visits []Visit) { t.queueVisits(addVisitsSQL, visits) }

// FinishVisits records that visits have followed all of their links.
func (t *Tx) FinishVisits(visits ...Visit) { t.queueVisits(markVisitsSQL, visits, nil) }

// SuspendVisit records the last link that a visit has followed, for a later transaction to go on from.
func (t *Tx) SuspendVisit(visit Visit, last relations.Link) {
	t.queueVisits(markVisitsSQL, []Visit{visit}, storedLink{last.Source.Type, last.Source.ID, last.Type, last.Target.Type, last.Target.ID})
}

// DeleteVisits removes up to limit visits.
func (t *Tx) DeleteVisits(ctx context.Context, limit int) error {
	_, err := deleteVisits.Run(ctx, t.tx, limit, t.tenant)
	return err
}

func (t *Tx) queueVisits(sql string, visits []Visit, more ...any) {
	if len(visits) == 0 {
		return
	}
	var types, ids, correlationIDs []string
	var upward []bool
	var hopsLeft []int
	var revisions []int64
	for _, v := range visits {
		types, ids, upward = append(types, v.Entity.Type), append(ids, v.Entity.ID), append(upward, v.Direction == relations.Up)
		hopsLeft, revisions, correlationIDs = append(hopsLeft, v.HopsLeft), append(revisions, v.Revision), append(correlationIDs, v.CorrelationID)
	}
	t.tx.Queue(sql, append(t.args(types, ids, upward, hopsLeft, revisions, correlationIDs), more...)...)
}

// storedLink is the JSON of resume_after: a link's five fields.
type storedLink [5]string

func (l storedLink) link() relations.Link {
	return relations.Link{Source: relations.Entity{Type: l[0], ID: l[1]}, Type: l[2], Target: relations.Entity{Type: l[3], ID: l[4]}}
}
