package outbox

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/tree"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/relations"
)

// An entity whose tree is over largeTreeBytes has at most one event in every throttleTime.
const largeTreeBytes, throttleTime = 64 << 10, time.Second

// publish sends trees for as long as a round may, and stores the rest of fresh as pending.
func (r *round) publish(ctx context.Context, view model.View, fresh []pendingEvent, backlog outboxstore.Backlog) error {
	queue, postponed := order(fresh, backlog)
	source := &prefetcher{source: view}
	var sent, throttled []pendingEvent
	var json []byte
	var tooLarge error
	done := 0
	for start := time.Now(); done < len(queue) && (done == 0 || time.Since(start) < r.limits.sending); done++ {
		if done%prefetchTrees == 0 && view.Cached() == model.Nothing {
			if err := source.prefetch(ctx, queue[done:], r.limits.prefetch); err != nil {
				return err
			}
		}
		next := queue[done]
		var err error
		json, err = r.send(ctx, source, view, next, json[:0])
		switch {
		case errors.Is(err, relations.ErrTooLarge): // It stays pending, but must not stop the tenant's other events.
			r.warnings.Warn("an event cannot fit; it stays owed", "tenantId", r.tenant, "entity", next.Entity.String(), "error", err)
			r.failures.Add(1)
			tooLarge = fmt.Errorf("the event of %s: %w", next.Entity, err)
			throttled, postponed = append(throttled, next), append(postponed, next)
		case err != nil:
			return fmt.Errorf("the event of %s: %w", next.Entity, err)
		case len(json) > largeTreeBytes:
			throttled, sent = append(throttled, next), append(sent, next)
		default:
			sent = append(sent, next)
		}
	}
	if len(sent) > 0 {
		if err := r.delivery.Confirm(ctx); err != nil {
			return err
		}
		r.published.Add(int64(len(sent)))
	}
	if err := r.tx.DeleteEvents(ctx, sent); err != nil {
		return err
	}
	if tooLarge != nil {
		r.tx.NoteFailure(failureText(tooLarge))
	}

	r.sentAll = done == len(queue) && len(backlog.Due) < r.limits.rows
	// An event that came from the store is still there, and need not be written again.
	unsent := slices.DeleteFunc(queue[done:], func(event pendingEvent) bool { return event.Stored })
	r.tx.Throttle(throttled, throttleTime)
	r.tx.AddEvents(append(postponed, unsent...))
	return nil
}

// order merges new events and stored ones, one of each in turn so that neither kind
// starves, and sets aside those whose entities are throttled.
func order(fresh []pendingEvent, backlog outboxstore.Backlog) (queue, postponed []pendingEvent) {
	isFresh := make(map[relations.Entity]bool, len(fresh))
	for _, event := range fresh {
		isFresh[event.Entity] = true
	}
	take := func(event pendingEvent) {
		if backlog.Throttled[event.Entity] {
			postponed = append(postponed, event)
		} else {
			queue = append(queue, event)
		}
	}
	for i := range max(len(fresh), len(backlog.Due)) {
		if i < len(fresh) {
			take(fresh[i])
		}
		if i < len(backlog.Due) && !isFresh[backlog.Due[i].Entity] {
			take(backlog.Due[i])
		}
	}
	return queue, postponed
}

// send builds one tree in buf, sends it and returns it.
func (r *round) send(ctx context.Context, source tree.Source, view model.View, pending pendingEvent, buf []byte) ([]byte, error) {
	version := view.Version()
	event := Event{
		ID:            r.eventID(pending.Entity, version),
		Tenant:        r.tenant,
		Entity:        pending.Entity,
		Revision:      version.Revision,
		CorrelationID: pending.CorrelationID,
	}
	var err error
	event.Tree, _, err = tree.Append(ctx, buf, source, tree.Request{Tenant: r.tenant, Root: pending.Entity, Vocabulary: view.Vocabulary(), MaxBytes: r.delivery.Room(event)})
	if err != nil {
		return nil, err
	}
	// A replica that was frozen learns here that it lost the cursor, and sends no more.
	if err := r.tx.CheckLock(ctx); err != nil {
		return nil, err
	}
	r.unconfirmed = &version.Revision
	return event.Tree, r.delivery.Send(event)
}

func (r *round) eventID(entity relations.Entity, version model.Version) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s\x00%d %d %d",
		r.tenant, entity.Type, entity.ID, version.Revision, version.Stamp, r.tx.Cursor.Epoch))
	return hex.EncodeToString(sum[:16])
}
