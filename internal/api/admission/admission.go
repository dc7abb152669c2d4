// Package admission bounds the requests that a replica has in hand, whatever their transport.
package admission

import (
	"sync"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/relations"
)

// A replica holds this many places for reads, as many for writes and for queries, and more for requests that only
// wait. A request takes one, and one more for each bytesPerPlace of its size, which bounds their memory too.
const (
	places        = 4096
	waitingPlaces = 16_384
	bytesPerPlace = 16 << 10
	// The lanes with more places have smaller ones, so that each lane holds 64 MiB at most.
	laneBytes = places * bytesPerPlace
)

var errOverloaded = relations.Errorf(relations.ErrOverloaded, "this replica is overloaded; try again shortly")

// Lanes is a replica's places. It is safe for concurrent use.
type Lanes map[service.Lane]*Lane

// New returns lanes that are empty.
func New() Lanes {
	return Lanes{
		service.Reads: newLane(places), service.Writes: newLane(places), service.Queries: newLane(places),
		service.Waits: newLane(waitingPlaces), service.Pings: newLane(2 * waitingPlaces),
	}
}

// Lane is places that tenants share, so that no flood can take much more than half of what the others leave.
type Lane struct {
	size, bytesPerPlace int

	mu    sync.Mutex
	quota *guard.Quota
}

func newLane(size int) *Lane {
	return &Lane{size: size, bytesPerPlace: min(bytesPerPlace, laneBytes/size), quota: guard.NewQuota(size)}
}

// Ticket is the places of one request. The zero Ticket holds none.
type Ticket struct {
	lane   *Lane
	tenant string
	places int
}

// Enter admits a request of some size, which must Leave.
func (l *Lane) Enter(tenant string, bytes int) (Ticket, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	ticket := Ticket{l, tenant, 1 + bytes/l.bytesPerPlace}
	// A request that is larger than any share would never get in, so it needs no more than half of the lane.
	if !l.quota.Allows(tenant, min(ticket.places, l.size/2)) {
		return Ticket{}, errOverloaded
	}
	l.quota.Take(tenant, ticket.places)
	return ticket, nil
}

// Grow counts more bytes that the request holds. Its error says that the tenant had its share
// already, and the request should end if it still can.
func (t *Ticket) Grow(bytes int) (err error) {
	if t.lane == nil || bytes < t.lane.bytesPerPlace {
		return nil
	}
	more := bytes / t.lane.bytesPerPlace
	t.lane.mu.Lock()
	defer t.lane.mu.Unlock()
	if !t.lane.quota.Allows(t.tenant, 1) {
		err = errOverloaded
	}
	t.places += more
	t.lane.quota.Take(t.tenant, more)
	return err
}

// Leave gives the places back.
func (t Ticket) Leave() {
	if t.lane == nil {
		return
	}
	t.lane.mu.Lock()
	defer t.lane.mu.Unlock()
	t.lane.quota.Release(t.tenant, t.places)
}

// Load returns the places that are taken, and those that there are.
func (l *Lane) Load() (taken, size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.size - l.quota.Free(), l.size
}
