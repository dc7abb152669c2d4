package guard

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/relations"
)

// MaxGateWait and one silent round trip stay under the five seconds in which an outage is answered.
const MaxGateWait = 750 * time.Millisecond

// ErrGateFull refuses a request that cannot have its turn in time.
var ErrGateFull = relations.Errorf(relations.ErrOverloaded, "too many requests are waiting; try again shortly")

// Gate lets a fixed number of requests through at a time. Waiting tenants take turns, and
// one that could not get its turn in time is refused at once rather than after the wait.
type Gate struct {
	// perTenant is how many of the places one tenant may hold.
	size, perTenant int

	mu      sync.Mutex
	inside  int
	held    map[string]int
	waiting map[string][]chan struct{}
	// turns has each waiting tenant once, the next first.
	turns []string
	// stay is a moving average of how long a request is inside.
	stay time.Duration
}

// NewGate returns a gate with room for size.
func NewGate(size int) *Gate {
	return &Gate{size: size, perTenant: size, held: map[string]int{}, waiting: map[string][]chan struct{}{}}
}

// NewGateWithSpare returns a gate whose last place no tenant can take while it holds all the others. It suits long work.
func NewGateWithSpare(size int) *Gate {
	g := NewGate(size)
	g.perTenant = max(size-1, 1)
	return g
}

// Enter waits briefly for a turn, which the caller must leave. A nil gate is always open.
func (g *Gate) Enter(ctx context.Context, tenant string) (leave func(), err error) {
	return g.enter(ctx, tenant, false)
}

// Await is [Gate.Enter] for work that has been accepted already, and so waits for as long as ctx allows.
func (g *Gate) Await(ctx context.Context, tenant string) (leave func(), err error) {
	return g.enter(ctx, tenant, true)
}

// Contended reports whether anyone is waiting.
func (g *Gate) Contended() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.turns) > 0
}

func (g *Gate) enter(ctx context.Context, tenant string, patient bool) (leave func(), err error) {
	if g == nil {
		return func() {}, nil
	}
	turn, err := g.join(tenant, patient)
	if err != nil {
		return nil, err
	}
	if turn != nil {
		var timeUp <-chan time.Time
		if !patient {
			timeUp = time.After(MaxGateWait)
		}
		select {
		case <-turn:
		case <-timeUp:
		case <-ctx.Done():
		}
		if g.giveUp(tenant, turn) {
			return nil, ErrGateFull
		}
	}
	start := time.Now()
	return func() { g.leave(tenant, time.Since(start)) }, nil
}

// join returns nil if the caller is inside, and otherwise a channel that closes when it is.
func (g *Gate) join(tenant string, patient bool) (chan struct{}, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.inside < g.size && g.held[tenant] < g.perTenant {
		g.inside++
		g.held[tenant]++
		return nil, nil
	}
	queue := g.waiting[tenant]
	ahead := len(queue) * len(g.turns)
	if !patient && time.Duration(ahead)*g.stay/time.Duration(g.size) > MaxGateWait/2 {
		return nil, ErrGateFull
	}
	if len(queue) == 0 {
		g.turns = append(g.turns, tenant)
	}
	turn := make(chan struct{})
	g.waiting[tenant] = append(queue, turn)
	return turn, nil
}

// giveUp leaves the queue, unless the turn has come.
func (g *Gate) giveUp(tenant string, turn chan struct{}) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	select {
	case <-turn:
		return false
	default:
	}
	g.waiting[tenant] = slices.DeleteFunc(g.waiting[tenant], func(c chan struct{}) bool { return c == turn })
	if len(g.waiting[tenant]) == 0 {
		delete(g.waiting, tenant)
		g.turns = slices.DeleteFunc(g.turns, func(t string) bool { return t == tenant })
	}
	return true
}

// leave hands the place to the first waiting tenant that may have another.
func (g *Gate) leave(tenant string, stayed time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.stay += (stayed - g.stay) / 32
	g.held[tenant]--
	if g.held[tenant] == 0 {
		delete(g.held, tenant)
	}
	i := slices.IndexFunc(g.turns, func(t string) bool { return g.held[t] < g.perTenant })
	if i < 0 {
		g.inside--
		return
	}
	next := g.turns[i]
	queue := g.waiting[next]
	close(queue[0])
	g.held[next]++
	g.turns = slices.Delete(g.turns, i, i+1)
	if len(queue) > 1 {
		g.waiting[next], g.turns = queue[1:], append(g.turns, next)
	} else {
		delete(g.waiting, next)
	}
}
