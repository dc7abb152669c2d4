package outboxstore

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/armp/armp/relations"
)

// Cause is the latest write that affected an entity.
type Cause struct {
	Revision      int64
	CorrelationID string
}

// PendingEvent is an entity whose tree has yet to be sent.
type PendingEvent struct {
	Entity relations.Entity
	Cause
	// Stored is set if it was read from the store.
	Stored bool
}

// Backlog is the work that earlier transactions have stored.
type Backlog struct {
	// Walking is set while there are visits.
	Walking bool
	// Due is the oldest events that may be sent now.
	Due []PendingEvent
	// Throttled is the entities that may not have an event yet.
	Throttled map[relations.Entity]bool
}

// Backlog returns the stored work, with up to maxEvents of the events.
func (t *Tx) Backlog(ctx context.Context, maxEvents int) (Backlog, error) {
	if !t.HasBacklog {
		return Backlog{}, nil
	}
	backlog := Backlog{Throttled: map[relations.Entity]bool{}}
	event := PendingEvent{Stored: true}
	var entity relations.Entity
	t.tx.QueueRows(hasVisitsSQL, t.args(), []any{&backlog.Walking}, nil)
	t.tx.QueueRows(dueEventsSQL, t.args(maxEvents), []any{&event.Entity.Type, &event.Entity.ID, &event.Revision, &event.CorrelationID},
		func() { backlog.Due = append(backlog.Due, event) })
	t.tx.Queue(endThrottlesSQL, t.tenant)
	t.tx.QueueRows(throttledSQL, t.args(), []any{&entity.Type, &entity.ID}, func() { backlog.Throttled[entity] = true })
	err := t.tx.Send(ctx)
	return backlog, err
}

// AddEvents stores events, of which no two may have the same entity.
func (t *Tx) AddEvents(events []PendingEvent) {
	if len(events) == 0 {
		return
	}
	types, ids := entityColumns(events)
	revisions, correlationIDs := make([]int64, len(events)), make([]string, len(events))
	for i, event := range events {
		revisions[i], correlationIDs[i] = event.Revision, event.CorrelationID
	}
	t.tx.Queue(addEventsSQL, t.args(types, ids, revisions, correlationIDs, t.start)...)
}

// DeleteEvents removes whatever is stored as pending for the entities of some events that have been sent.
func (t *Tx) DeleteEvents(ctx context.Context, sent []PendingEvent) error {
	if len(sent) == 0 || !t.HasBacklog {
		return nil
	}
	var addresses []pgtype.TID
	types, ids := entityColumns(sent)
	t.tx.QueueRows(eventAddressesSQL, t.args(types, ids), []any{&addresses}, nil)
	if err := t.tx.Send(ctx); err != nil {
		return err
	}
	deleteEvents.QueueAt(t.tx, addresses, t.tenant)
	return nil
}

// Throttle keeps the entities of some events from having another for a duration.
func (t *Tx) Throttle(events []PendingEvent, duration time.Duration) {
	if len(events) > 0 {
		types, ids := entityColumns(events)
		t.tx.Queue(throttleSQL, t.args(types, ids, duration)...)
	}
}

func entityColumns(events []PendingEvent) (types, ids []string) {
	types, ids = make([]string, len(events)), make([]string, len(events))
	for i, event := range events {
		types[i], ids[i] = event.Entity.Type, event.Entity.ID
	}
	return types, ids
}
