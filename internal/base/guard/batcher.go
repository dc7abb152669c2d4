package guard

import (
	"context"
	"sync"
	"time"
)

// Batcher lets callers share one piece of work, such as a statement. While one batch runs, those
// who arrive gather for the next. So a batch always starts after its callers have asked, and its cost
// is shared as load grows. It is safe for concurrent use.
type Batcher[Work any] struct {
	fresh func() Work
	wake  Signal

	mu sync.Mutex
	// next is the batch that has not started yet, if anyone has joined one.
	next *Batch[Work]
}

// Batch is the work that some callers share. They may read its fields once Wait has returned true.
type Batch[Work any] struct {
	Work Work
	Err  error
	done chan struct{}
}

// NewBatcher returns a batcher whose batches begin as fresh makes them. The caller must Run it.
func NewBatcher[Work any](fresh func() Work) *Batcher[Work] {
	return &Batcher[Work]{fresh: fresh, wake: NewSignal()}
}

// Join has add put the caller's part into the next batch. add holds the other callers up, so it must be quick.
func (b *Batcher[Work]) Join(add func(*Work)) *Batch[Work] {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.next == nil {
		b.next = &Batch[Work]{Work: b.fresh(), done: make(chan struct{})}
		b.wake.Send()
	}
	add(&b.next.Work)
	return b.next
}

// Wait reports whether the batch has ended before ctx has, and before timeUp, which may be nil.
func (b *Batch[Work]) Wait(ctx context.Context, timeUp <-chan time.Time) bool {
	select {
	case <-b.done:
		return true
	case <-timeUp:
	case <-ctx.Done():
	}
	return false
}

// Run does one batch at a time, until ctx ends. After each has let its callers go, it calls rest with that batch's error.
func (b *Batcher[Work]) Run(ctx context.Context, do func(*Work) error, rest func(error)) {
	for {
		select {
		case <-b.wake:
			rest(b.Settle(do))
		case <-ctx.Done():
			return
		}
	}
}

// Settle does the next batch now, if anyone has joined it, and returns its error.
func (b *Batcher[Work]) Settle(do func(*Work) error) (err error) {
	b.mu.Lock()
	batch := b.next
	b.next = nil
	b.mu.Unlock()
	if batch == nil {
		return nil
	}
	defer func() {
		batch.Err = err
		close(batch.done)
	}()
	defer Recover(&err)
	return do(&batch.Work)
}
