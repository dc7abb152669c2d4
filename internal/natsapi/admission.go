package natsapi

import (
	"sync"

	"github.com/armp/armp/relations"
)

// A replica holds this many places for reads, as many for writes, and more for requests that only
// wait. A request takes one, and one more for each bytesPerPlace of its size, which bounds their memory too.
const (
	places        = 4096
	waitingPlaces = 16_384
	bytesPerPlace = 16 << 10
)

var errOverloaded = relations.Errorf(relations.ErrOverloaded, "this replica is overloaded; try again shortly")

// admission bounds the requests in hand. A tenant is let in only while it holds fewer
// places than are free, so no flood can take more than half of what the others leave.
type admission struct {
	size int

	mu   sync.Mutex
	free int
	held map[string]int
}

func newAdmission(size int) *admission {
	return &admission{size: size, free: size, held: map[string]int{}}
}

func cost(bytes int) int { return 1 + bytes/bytesPerPlace }

func (a *admission) enter(tenant string, bytes int) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.held[tenant] >= a.free {
		return false
	}
	a.held[tenant] += cost(bytes)
	a.free -= cost(bytes)
	return true
}

func (a *admission) leave(tenant string, bytes int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.free += cost(bytes)
	if a.held[tenant] -= cost(bytes); a.held[tenant] == 0 {
		delete(a.held, tenant)
	}
}

func (a *admission) queue() Queue {
	a.mu.Lock()
	defer a.mu.Unlock()
	return Queue{a.size - a.free, a.size}
}
