package load

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

// Summary is what [RunUntil] saw.
type Summary struct {
	Result
	Answered, Failed int
	// Longest shows a stall, which delays too few calls to reach the p99.
	Longest      time.Duration
	FirstFailure error
}

// RunUntil has some callers call until done, each with a pause after every call.
// They go on after a failed call, but a wrong answer fails it.
func RunUntil(ctx context.Context, done <-chan struct{}, call Call, pause time.Duration, callers ...int) (t Summary, err error) {
	records := make([]record, len(callers))
	var calling sync.WaitGroup
	var failures sync.Mutex
	began := time.Now()
	for i, caller := range callers {
		calling.Go(func() {
			for going := true; going; {
				if _, err := records[i].call(ctx, call, caller, time.Now()); err != nil {
					failures.Lock()
					t.Failed++
					t.FirstFailure = cmp.Or(t.FirstFailure, err)
					failures.Unlock()
				}
				select {
				case <-done:
					going = false
				default:
					time.Sleep(pause)
				}
			}
		})
	}
	calling.Wait()
	spent := time.Since(began)
	for _, r := range records {
		t.Answered += len(r.latencies)
		if len(r.latencies) > 0 {
			t.Longest = max(t.Longest, slices.Max(r.latencies))
		}
	}
	if t.Answered == 0 {
		return t, fmt.Errorf("every call failed: %w", t.FirstFailure)
	}
	t.Result, err = summarize(spent, records...)
	return t, err
}
