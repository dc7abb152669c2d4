package outbox_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/outbox"
)

// watchedBroker tells of each event before it is sent.
type watchedBroker struct {
	outbox.Broker
	sending func(outbox.Event)
}

type watchedDelivery struct {
	outbox.Delivery
	sending func(outbox.Event)
}

func (b watchedBroker) Begin(ctx context.Context) (outbox.Delivery, error) {
	delivery, err := b.Broker.Begin(ctx)
	return watchedDelivery{delivery, b.sending}, err
}

func (d watchedDelivery) Send(event outbox.Event) error {
	d.sending(event)
	return d.Delivery.Send(event)
}

func TestPublisherThatIsBehindCatchesUpFirstAndBuildsTreesInMemory(t *testing.T) {
	const rooms = 150
	f := newFixture(t)
	var walks, stale atomic.Int64
	var behind atomic.Bool
	f.cacheBytes = 16 << 20
	f.store = graphstore.New(testkit.Pool(t, f.pool.Config().ConnString(), testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if behind.Load() && trip.Has("span.position") {
			walks.Add(1)
		}
	}}.Install))

	// The second write comes when the first one's events have just begun to go out, and changes all of their trees.
	sending, written := make(chan struct{}), make(chan struct{})
	f.broker = watchedBroker{f.broker, func(event outbox.Event) {
		if event.Revision == 1 && stale.Add(1) == 1 {
			close(sending)
			<-written
		} else if event.Revision == 1 {
			time.Sleep(50 * time.Millisecond)
		}
	}}
	f.write(reference.Fan("FLOOR/1", "ROOM", rooms)...)
	f.start(func(p *outbox.Publisher) { p.Shrink(20, 50) })
	<-sending
	f.write(reference.Links("SITE/s > FLOOR/1")...)
	behind.Store(true)
	close(written)

	f.checkEvents(f.settle(), 0)
	assert.Less(t, stale.Load(), int64(rooms/2), "events that were out of date")
	assert.Zero(t, walks.Load(), "queries for relations")
}
