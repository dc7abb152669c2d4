package guard

import (
	"context"
	"math/rand/v2"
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

// Pause waits for a time or for wake, which may be nil. It reports whether to go on, which is until ctx ends.
func Pause(ctx context.Context, wake Signal, delay time.Duration) bool {
	select {
	case <-time.After(delay):
	case <-wake:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Repeat calls step until ctx ends. After each call it waits for as long as that says, or for wake, which may be nil.
func Repeat(ctx context.Context, wake Signal, step func() time.Duration) {
	for ctx.Err() == nil {
		Pause(ctx, wake, step())
	}
}

// Backoff is the pauses between tries, which grow by half each time.
type Backoff struct{ First, Longest time.Duration }

// Retry calls try at least once, and until that needs no repeat or ctx ends. It returns try's last error.
// Each pause is cut by up to half, at random, which keeps rivals out of step.
func (b Backoff) Retry(ctx context.Context, try func() (again bool, err error)) error {
	for pause := b.First; ; pause = min(pause+pause/2, b.Longest) {
		again, err := try()
		if !again || !Pause(ctx, nil, pause-rand.N(pause/2+1)) { //nolint:gosec // It is no secret.
			return err
		}
	}
}
