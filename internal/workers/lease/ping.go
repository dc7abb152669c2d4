package lease

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/relations"
)

const (
	// batchInterval is the least time between two statements, so that under load many pings share each.
	batchInterval = 20 * time.Millisecond
	// A statement takes this many pings, with this much JSON. One tenant can have half of each.
	maxPings, maxPingBytes = 32_768, 16 << 20
	// maxPingWait is as long as the database may be silent.
	maxPingWait = 4 * time.Second
)

// pingBatch is the pings and pulses that share a statement.
type pingBatch struct {
	leasestore.Pings
	count, bytes *guard.Quota
	// overflowed is set once a tenant that was within its share has been turned away, after which a pulse would prove nothing.
	overflowed bool
	// known is those of the senders that are clients, once the batch has been stored.
	known map[leasestore.Client]bool
}

func newPingBatch() pingBatch {
	return pingBatch{
		Pings: leasestore.Pings{Subscriptions: map[leasestore.Client]*string{}},
		count: guard.NewQuota(maxPings), bytes: guard.NewQuota(maxPingBytes),
	}
}

var (
	errBusy   = relations.Errorf(relations.ErrOverloaded, "too many pings are waiting; try again shortly")
	errTimeUp = relations.Errorf(relations.ErrUnavailable, "the database did not take the ping in time")
)

// add reports whether the tenant's share had room for a ping. One that is refused only for
// the size of its subscriptions is stored without them, so that its client is not lost.
func (b *pingBatch) add(client leasestore.Client, subscriptions string) bool {
	if _, repeated := b.Subscriptions[client]; !repeated {
		if !b.count.Allows(client.Tenant, 1) {
			b.overflowed = b.overflowed || b.count.Free() == 0
			return false
		}
		b.count.Take(client.Tenant, 1)
		b.Subscriptions[client] = nil
	}
	if !b.bytes.Allows(client.Tenant, len(subscriptions)) {
		return false
	}
	b.bytes.Take(client.Tenant, len(subscriptions))
	b.Subscriptions[client] = &subscriptions
	return true
}

// Ping notes that a client is there. Its subscriptions must be sorted by ID, with no spaces in those.
func (l *Leases) Ping(ctx context.Context, tenant string, client wire.Client, subscriptions []relations.Subscription) error {
	sender, encoded := leasestore.Client{Tenant: tenant, Client: client}, leasestore.EncodeSubscriptions(subscriptions)
	batch, err := l.join(ctx, func(b *pingBatch) bool { return b.add(sender, encoded) })
	if err == nil && !batch.known[sender] {
		return errUnknownClient(client.ClientID)
	}
	return err
}

// Pulse notes that a ping could have got through just now.
func (l *Leases) Pulse(ctx context.Context) error {
	batch, err := l.join(ctx, func(b *pingBatch) bool {
		b.Pulse = true
		return true
	})
	if err == nil && batch.overflowed {
		return errBusy
	}
	return err
}

// join adds to the next batch, and waits until that has been stored.
func (l *Leases) join(ctx context.Context, add func(*pingBatch) bool) (*pingBatch, error) {
	var added bool
	round := l.pings.Join(func(b *pingBatch) { added = add(b) })
	if !added {
		return nil, errBusy
	}
	if !round.Wait(ctx, time.After(maxPingWait)) {
		return nil, errTimeUp
	}
	return &round.Work, round.Err
}

// storePings stores one batch after another, until ctx ends.
func (l *Leases) storePings(ctx context.Context) {
	l.pings.Run(ctx, func(b *pingBatch) error { return l.storeBatch(ctx, b) }, func(error) {
		guard.Pause(ctx, nil, min(batchInterval, l.pulseInterval()/4))
	})
}

func (l *Leases) storeBatch(ctx context.Context, b *pingBatch) (err error) {
	b.Pulse, b.MaxGap = b.Pulse && !b.overflowed, l.maxGap()
	b.known, err = l.Store.StorePings(ctx, b.Pings)
	return err
}
