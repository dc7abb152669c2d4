package guard

import (
	"context"
	"time"
)

// Signal wakes one worker. Those sent while it is busy count as one.
type Signal chan struct{}

// NewSignal returns a signal that has not been sent.
func NewSignal() Signal { return make(Signal, 1) }

// Send does not block.
func (s Signal) Send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Repeat calls step until ctx ends. After each call it waits for as long as that says, or for wake, which may be nil.
func Repeat(ctx context.Context, wake Signal, step func() time.Duration) {
	for ctx.Err() == nil {
		select {
		case <-time.After(step()):
		case <-wake:
		case <-ctx.Done():
		}
	}
}
