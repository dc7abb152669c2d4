package outbox

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/tree"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// largeTreeBytes is the size above which an entity's tree is held to one in every holdTime.
const largeTreeBytes = 64 << 10

// publish sends trees for as long as a round may, and stores the rest of fresh as debts.
func (r *round) publish(ctx context.Context, view graph.View, fresh []debt, stored ledger) error {
	queue, waiting := order(fresh, stored)
	source := &prefetcher{source: view}
	var paid, large []debt
	var json []byte
	for start := time.Now(); len(paid) < len(queue) && (len(paid) == 0 || time.Since(start) < r.limits.sending); {
		if len(paid)%prefetchTrees == 0 {
			if err := source.prefetch(ctx, queue[len(paid):]); err != nil {
				return err
			}
		}
		next := queue[len(paid)]
		var err error
		if json, err = r.send(ctx, source, view.Version(), next, json[:0]); err != nil {
			return fmt.Errorf("the event of %s: %w", next.entity, err)
		}
		paid = append(paid, next)
		if len(json) > largeTreeBytes {
			large = append(large, next)
		}
	}
	if len(paid) > 0 {
		if err := r.delivery.Confirm(ctx); err != nil {
			return err
		}
	}

	// A debt that came from the table is still there, and need not be written again.
	unpaid := slices.DeleteFunc(queue[len(paid):], func(d debt) bool { return d.stored })
	r.queueSettlement(paid)
	r.queueHolds(large)
	r.queueDebts(append(waiting, unpaid...))
	return nil
}

// order merges new debts and old, one of each in turn so that neither kind starves,
// and sets aside those that must wait for a hold.
func order(fresh []debt, stored ledger) (queue, waiting []debt) {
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
func (r *round) send(ctx context.Context, source tree.Source, version repository.Version, d debt, buf []byte) ([]byte, error) {
	event := Event{
		ID:            r.eventID(d.entity, version),
		Tenant:        r.tenant,
		Entity:        d.entity,
		Revision:      version.Revision,
		CorrelationID: d.correlationID,
	}
	var err error
	event.Tree, _, err = tree.Append(ctx, buf, source, tree.Request{Tenant: r.tenant, Root: d.entity, MaxBytes: r.delivery.Room(event)})
	if err != nil {
		return nil, err
	}
	// A replica that was frozen learns here that it lost the cursor, and sends no more.
	if err := r.tx.KeepAlive(ctx); err != nil {
		return nil, err
	}
	r.unconfirmed = &version.Revision
	return event.Tree, r.delivery.Send(event)
}

func (r *round) eventID(entity relations.Entity, version repository.Version) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s\x00%d %d %d",
		r.tenant, entity.Type, entity.ID, version.Revision, version.Stamp, r.cursor.epoch))
	return hex.EncodeToString(sum[:16])
}
