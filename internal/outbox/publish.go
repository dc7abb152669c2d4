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
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/tree"
	"github.com/armp/armp/relations"
)

// largeTreeBytes is the size above which an entity's tree is held to one in every holdTime.
const largeTreeBytes = 64 << 10

// publish sends trees for as long as a round may, and stores the rest of fresh as debts.
func (r *round) publish(ctx context.Context, view model.View, fresh []debt, stored backlog) error {
	queue, waiting := order(fresh, stored)
	source := &prefetcher{source: view}
	var paid, held []debt
	var json []byte
	var unfit error
	done := 0
	for start := time.Now(); done < len(queue) && (done == 0 || time.Since(start) < r.limits.sending); done++ {
		if done%prefetchTrees == 0 && view.Cached() == model.Nothing {
			if err := source.prefetch(ctx, queue[done:], r.limits.prefetch); err != nil {
				return err
			}
		}
		next := queue[done]
		var err error
		switch json, err = r.send(ctx, source, view, next, json[:0]); {
		case errors.Is(err, relations.ErrTooLarge): // It stays owed, but must not stop the tenant's other events.
			r.warnings.Warn("an event cannot fit; it stays owed", "tenantId", r.tenant, "entity", next.entity.String(), "error", err)
			r.failures.Add(1)
			unfit = fmt.Errorf("the event of %s: %w", next.entity, err)
			held, waiting = append(held, next), append(waiting, next)
		case err != nil:
			return fmt.Errorf("the event of %s: %w", next.entity, err)
		case len(json) > largeTreeBytes:
			held, paid = append(held, next), append(paid, next)
		default:
			paid = append(paid, next)
		}
	}
	if len(paid) > 0 {
		if err := r.delivery.Confirm(ctx); err != nil {
			return err
		}
		r.published.Add(int64(len(paid)))
	}
	if unfit != nil {
		queueFailure(r.tx, r.tenant, unfit, nil)
	}

	r.cleared = done == len(queue) && len(stored.due) < r.limits.rows
	// A debt that came from the table is still there, and need not be written again.
	unpaid := slices.DeleteFunc(queue[done:], func(d debt) bool { return d.stored })
	r.queueSettlement(paid)
	r.queueHolds(held)
	r.queueDebts(append(waiting, unpaid...))
	return nil
}

// order merges new debts and old, one of each in turn so that neither kind starves,
// and sets aside those that must wait for a hold.
func order(fresh []debt, stored backlog) (queue, waiting []debt) {
	renewed := make(map[relations.Entity]bool, len(fresh))
	for _, d := range fresh {
		renewed[d.entity] = true
	}
	take := func(d debt) {
		if stored.held[d.entity] {
			waiting = append(waiting, d)
		} else {
			queue = append(queue, d)
		}
	}
	for i := range max(len(fresh), len(stored.due)) {
		if i < len(fresh) {
			take(fresh[i])
		}
		if i < len(stored.due) && !renewed[stored.due[i].entity] {
			take(stored.due[i])
		}
	}
	return queue, waiting
}

// send builds one tree in buf, sends it and returns it.
func (r *round) send(ctx context.Context, source tree.Source, view model.View, d debt, buf []byte) ([]byte, error) {
	version := view.Version()
	event := Event{
		ID:            r.eventID(d.entity, version),
		Tenant:        r.tenant,
		Entity:        d.entity,
		Revision:      version.Revision,
		CorrelationID: d.correlationID,
	}
	var err error
	event.Tree, _, err = tree.Append(ctx, buf, source, tree.Request{Tenant: r.tenant, Root: d.entity, Vocabulary: view.Vocabulary(), MaxBytes: r.delivery.Room(event)})
	if err != nil {
		return nil, err
	}
	// A replica that was frozen learns here that it lost the cursor, and sends no more.
	if err := r.tx.Check(ctx); err != nil {
		return nil, err
	}
	r.unconfirmed = &version.Revision
	return event.Tree, r.delivery.Send(event)
}

func (r *round) eventID(entity relations.Entity, version storage.Version) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s\x00%d %d %d",
		r.tenant, entity.Type, entity.ID, version.Revision, version.Stamp, r.cursor.epoch))
	return hex.EncodeToString(sum[:16])
}
