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
	size int

	mu      sync.Mutex
	inside  int
	waiting map[string][]chan struct{}
	// turns has each waiting tenant once, the next first.
	turns []string
	// stay is a moving average of how long a request is inside.
	stay time.Duration
}

// NewGate returns a gate with room for size.
func NewGate(size int) *Gate { return &Gate{size: size, waiting: map[string][]chan struct{}{}} }

// Enter waits for a turn, which the caller must leave. A nil gate is always open.
func (g *Gate) Enter(ctx context.Context, tenant string) (leave func(), err error) {
	if g == nil {
		return func() {}, nil
	}
	turn, err := g.join(tenant)
	if err != nil {
		return nil, err
	}
	if turn != nil {
		select {
		case <-turn:
		case <-time.After(MaxGateWait):
		case <-ctx.Done():
		}
		if g.giveUp(tenant, turn) {
			return nil, ErrGateFull
		}
	}
	start := time.Now()
	return func() { g.leave(time.Since(start)) }, nil
}

// join returns nil if the caller is inside, and otherwise a channel that closes when it is.
func (g *Gate) join(tenant string) (chan struct{}, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.inside < g.size {
		g.inside++
		return nil, nil
	}
	queue := g.waiting[tenant]
	if ahead := len(queue) * len(g.turns); time.Duration(ahead)*g.stay/time.Duration(g.size) > MaxGateWait/2 {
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

// leave hands the place to the tenant whose turn it is.
func (g *Gate) leave(stayed time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.stay += (stayed - g.stay) / 32
	if len(g.turns) == 0 {
		g.inside--
		return
	}
	tenant := g.turns[0]
	queue := g.waiting[tenant]
	close(queue[0])
	if g.turns = g.turns[1:]; len(queue) > 1 {
		g.waiting[tenant], g.turns = queue[1:], append(g.turns, tenant)
	} else {
		delete(g.waiting, tenant)
	}
}
