package guard

import (
	"context"
	"sync"
	"time"
)

// Gathering lets callers share one piece of work, such as a statement. While one round runs, those
// who arrive gather for the next. So a round always starts after its callers have asked, and its cost
// is shared as load grows. It is safe for concurrent use.
type Gathering[Work any] struct {
	fresh func() Work
	wake  Signal

	mu sync.Mutex
	// next is the round that has not started yet, if anyone has joined one.
	next *Round[Work]
}

// Round is the work that some callers share. They may read its fields once Wait has returned true.
type Round[Work any] struct {
	Work Work
	Err  error
	done chan struct{}
}

// NewGathering returns a gathering whose rounds begin as fresh makes them. The caller must Run it.
func NewGathering[Work any](fresh func() Work) *Gathering[Work] {
	return &Gathering[Work]{fresh: fresh, wake: NewSignal()}
}

// Join has add put the caller's part into the next round. add holds the other callers up, so it must be quick.
func (g *Gathering[Work]) Join(add func(*Work)) *Round[Work] {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.next == nil {
		g.next = &Round[Work]{Work: g.fresh(), done: make(chan struct{})}
		g.wake.Send()
	}
	add(&g.next.Work)
	return g.next
}

// Wait reports whether the round has ended before ctx has, and before timeUp, which may be nil.
func (r *Round[Work]) Wait(ctx context.Context, timeUp <-chan time.Time) bool {
	select {
	case <-r.done:
		return true
	case <-timeUp:
	case <-ctx.Done():
	}
	return false
}

// Run does one round at a time, until ctx ends. After each has let its callers go, it calls rest with that round's error.
func (g *Gathering[Work]) Run(ctx context.Context, do func(*Work) error, rest func(error)) {
	for {
		select {
		case <-g.wake:
			rest(g.Settle(do))
		case <-ctx.Done():
			return
		}
	}
}

// Settle does the next round now, if anyone has joined it, and returns its error.
func (g *Gathering[Work]) Settle(do func(*Work) error) (err error) {
	g.mu.Lock()
	round := g.next
	g.next = nil
	g.mu.Unlock()
	if round == nil {
		return nil
	}
	defer func() {
		round.Err = err
		close(round.done)
	}()
	defer Recover(&err)
	return do(&round.Work)
}
