package graphstore

import (
	"context"
	"errors"
	"sync"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// The memory of a store's writes, imports and reverts. No one can tell beforehand what a write will need, since
// a short change can reach many stored rows. So each transaction reserves memory as it loads them.
const (
	// freeBytes needs no reservation, so that a small write never waits. The connections bound how many hold it.
	freeBytes = 256 << 10
	// sharedBytes is for all transactions that hold up to maxSharedBytes each.
	sharedBytes    = 16 << 20
	maxSharedBytes = sharedBytes / 2
)

// budget is the shared bytes, and one large reservation of up to [plan.MaxMemory] for a transaction that
// they cannot serve. No one ever waits for shared bytes, or for more than the large one, so there is no deadlock.
type budget struct {
	// large is a semaphore whose waiters are served in order. A tenant has at most one commit and
	// one job in hand, so that makes tenants take turns.
	large chan struct{}

	mu     sync.Mutex
	shared int
}

func newBudget() *budget { return &budget{large: make(chan struct{}, 1)} }

// errNoRoom says that a transaction must drop what it has loaded, and wait for the large reservation.
var errNoRoom = errors.New("the memory for writes is in use")

var errMemoryWait = relations.Errorf(relations.ErrOverloaded, "other large writes held this replica's memory for too long, and this one was not applied; try again shortly")

// reservation is one transaction's part of a budget, which it must release.
type reservation struct {
	budget *budget
	shared int
	large  bool
}

// grow makes room for a total, or returns errNoRoom. It never waits.
func (r *reservation) grow(total int) error {
	if r.large || total <= freeBytes+r.shared {
		return nil
	}
	// Rounding up spares most rows the lock.
	if r.resizeShared(total / freeBytes * freeBytes) {
		return nil
	}
	select {
	case r.budget.large <- struct{}{}:
		r.large = true
		r.resizeShared(0)
		return nil
	default:
		return errNoRoom
	}
}

// resizeShared reports whether the shared bytes allow the new size.
func (r *reservation) resizeShared(bytes int) bool {
	b := r.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if bytes > maxSharedBytes || b.shared-r.shared+bytes > sharedBytes {
		return false
	}
	b.shared, r.shared = b.shared-r.shared+bytes, bytes
	return true
}

// shrink gives back what a total does not need, as far as the shared bytes allow.
func (r *reservation) shrink(total int) {
	if r.resizeShared(total/freeBytes*freeBytes) && r.large {
		r.large = false
		<-r.budget.large
	}
}

func (r *reservation) release() { r.shrink(0) }

// awaitLarge waits for the large reservation, which r must not hold.
func (r *reservation) awaitLarge(ctx context.Context) error {
	select {
	case r.budget.large <- struct{}{}:
		r.large = true
		r.resizeShared(0)
		return nil
	case <-ctx.Done():
		return errMemoryWait
	}
}

// newMemory returns a count that reserves what it uses.
func (r *reservation) newMemory() *plan.Memory { return &plan.Memory{Reserve: r.grow} }
