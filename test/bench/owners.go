package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
)

// owner is a client that holds the lease of one endpoint, whose ID is its own.
type owner struct {
	endpoint, room relations.Entity
	// helloAnswered is when its first hello was answered.
	helloAnswered time.Time
	lastContact   time.Time
}

// owners ping on a connection of their own. Closing it silences them all, and ends their sessions.
type owners struct {
	sizes       sizes
	conn        *nats.Conn
	byID        map[string]*owner
	failedPings atomic.Int64
	// observer is on another connection.
	observer *client.Client
}

func (b *bench) connectOwners(r *replica.Replica) (_ *owners, err error) {
	o := &owners{sizes: b.sizes, byID: map[string]*owner{}}
	if o.observer, err = r.Client(b.estate.Tenant); err != nil {
		return nil, err
	}
	o.conn, err = nats.Connect(r.NATSURL, nats.NoReconnect())
	return o, err
}

// announce spreads the hellos over one ping interval, and so the pings too.
func (o *owners) announce(ctx context.Context, instance string, e *estate.Estate) error {
	c, err := client.New(o.conn, client.Options{Instance: instance, Tenant: e.Tenant, Timeout: load.CallTimeout})
	if err != nil {
		return err
	}
	joining, ctx := errgroup.WithContext(ctx)
	joining.SetLimit(load.MaxInFlight)
	rooms, began := e.Places(estate.Room), time.Now()
	for i := 0; i < o.sizes.owners && ctx.Err() == nil; i++ {
		time.Sleep(time.Until(began.Add(o.sizes.pingInterval() * time.Duration(i) / time.Duration(o.sizes.owners))))
		one := &owner{endpoint: newEndpoint(), room: rooms[i%len(rooms)].Entity()}
		o.byID[one.endpoint.ID] = one
		joining.Go(func() error { return o.join(ctx, c, one) })
	}
	return joining.Wait()
}

func (o *owners) join(ctx context.Context, c *client.Client, one *owner) error {
	session, err := c.Hello(ctx, client.HelloOptions{ClientID: one.endpoint.ID, Interrupted: func(err error) error {
		if err != nil {
			o.failedPings.Add(1)
		}
		return nil
	}})
	if err != nil {
		return err
	}
	one.helloAnswered = time.Now()
	_, err = session.Publish(ctx, client.Announcement{
		Entity: one.endpoint, Properties: []byte(`{"leased":true}`), TTL: o.sizes.leaseTTL,
		Relations: []relations.Relation{{RelationType: estate.IsContainedBy, EntityType: one.room.Type, EntityID: one.room.ID}},
	})
	return err
}

// checkPresent fails if any has ever been lost: a session hides that by saying hello again, but then has a later start.
func (o *owners) checkPresent(ctx context.Context) error {
	clients, err := o.observer.Clients(ctx)
	if err != nil {
		return err
	}
	kept := 0
	for _, c := range clients {
		if one := o.byID[c.ID]; one != nil && !c.Start.After(one.helloAnswered) {
			one.lastContact = c.LastContact
			kept++
		}
	}
	if kept != o.sizes.owners {
		return fmt.Errorf("%d of %d clients were lost while they pinged", o.sizes.owners-kept, o.sizes.owners)
	}
	return nil
}

// lastOrphan is when the last record became an orphan, from which its TTL runs, and when that was written.
type lastOrphan struct{ since, written time.Time }

// checkExpired reads the history. Each lease must have been published, orphaned and removed once, and none early.
func (o *owners) checkExpired(ctx context.Context) (last lastOrphan, _ error) {
	histories := map[string][]client.HistoryEntry{}
	for entry, err := range o.observer.History(ctx, client.HistoryOptions{After: new(int64(1))}) { // The first revision is the estate.
		if err != nil {
			return last, err
		}
		id := cmp.Or(entry.TargetID, entry.EntityID)
		histories[id] = append(histories[id], entry)
	}
	if len(histories) != len(o.byID) {
		return last, fmt.Errorf("the history has changes to %d entities, not %d", len(histories), len(o.byID))
	}
	for id, one := range o.byID {
		mark, err := o.checkHistory(one, histories[id])
		if err != nil {
			return last, fmt.Errorf("the lease of %s: %w", one.endpoint, err)
		}
		if mark.Lease.OrphanSince.After(last.since) {
			last.since = mark.Lease.OrphanSince
		}
		if mark.Time.After(last.written) {
			last.written = mark.Time
		}
	}
	return last, nil
}

// checkHistory returns the entry that made the record an orphan.
func (o *owners) checkHistory(one *owner, history []client.HistoryEntry) (mark client.HistoryEntry, _ error) {
	var ops []relations.Op
	for _, entry := range history {
		ops = append(ops, entry.Op)
	}
	if want := []relations.Op{relations.OpLink, relations.OpPut, relations.OpPut, relations.OpUnlink, relations.OpClear}; !slices.Equal(ops, want) {
		return mark, fmt.Errorf("its history is %v, not %v", ops, want)
	}
	link, mark, unlink := history[0], history[2], history[3]
	silent, orphaned := mark.Lease.OrphanSince.Sub(one.lastContact), unlink.Time.Sub(mark.Lease.OrphanSince)
	switch {
	case link.SourceID != one.room.ID || unlink.SourceID != one.room.ID:
		return mark, fmt.Errorf("it came under %s and left %s, but its room is %s", link.SourceID, unlink.SourceID, one.room.ID)
	case silent < o.sizes.clientTimeout:
		return mark, fmt.Errorf("it was an orphan after %v of silence, but the timeout is %v", silent, o.sizes.clientTimeout)
	case orphaned < o.sizes.leaseTTL:
		return mark, fmt.Errorf("it left after %v as an orphan, but the TTL is %v", orphaned, o.sizes.leaseTTL)
	}
	return mark, nil
}
