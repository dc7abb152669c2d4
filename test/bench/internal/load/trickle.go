package load

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
)

// Tally is what a [Trickle] saw.
type Tally struct {
	Result
	Answered, Failed int
	// Longest shows a stall, which delays too few of one caller's calls to reach the p99.
	Longest      time.Duration
	FirstFailure error
}

// Trickle has one caller pause between calls until done, so that it takes little
// from the work beside it. It goes on after a failed call, but a wrong answer fails it.
func Trickle(ctx context.Context, done <-chan struct{}, call Call, caller int) (t Tally, err error) {
	const pause = 10 * time.Millisecond
	var r record
	began := time.Now()
	for going := true; going; {
		if _, err := r.call(ctx, call, caller, time.Now()); err != nil {
			t.Failed, t.FirstFailure = t.Failed+1, cmp.Or(t.FirstFailure, err)
		}
		select {
		case <-done:
			going = false
		case <-time.After(pause):
		}
	}
	if t.Answered = len(r.latencies); t.Answered == 0 {
		return t, fmt.Errorf("every call failed: %w", t.FirstFailure)
	}
	t.Longest = slices.Max(r.latencies)
	t.Result, err = summarize(time.Since(began), r)
	return t, err
}
