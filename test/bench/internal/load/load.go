// Package load keeps a number of calls in flight for a time, and measures them.
package load

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// MaxInFlight is the most callers that a [Load] may have.
	MaxInFlight = 64
	// CallTimeout is the longest that a caller waits for an answer.
	CallTimeout = 30 * time.Second
)

// Call makes one request for a caller, whose number is below [MaxInFlight].
// Each caller makes one call at a time.
type Call func(ctx context.Context, caller int) (Check, error)

// Check says whether a call's answer was right. It runs off the clock, for a sample of calls.
type Check func() error

// Load is a closed loop: each caller makes its next call as soon as the last is answered.
type Load struct {
	Call     Call
	InFlight int
	// Paired makes each caller stop after an even number of calls, so that every link is unlinked.
	Paired bool
}

// Result is what one run of a [Load] measured.
type Result struct {
	Rate     float64 // Calls a second.
	P50, P99 time.Duration
	Ended    time.Time // When the last answer came.
}

// Run applies the load. Any failed call or wrong answer fails it.
func (l Load) Run(ctx context.Context, length time.Duration) (Result, error) {
	ctx, cancel := context.WithTimeout(ctx, length+2*CallTimeout)
	defer cancel()
	records := make([]record, l.InFlight)
	callers, ctx := errgroup.WithContext(ctx)
	began := time.Now()
	for caller := range records {
		callers.Go(func() (err error) {
			records[caller], err = l.callUntil(ctx, caller, began.Add(length))
			return err
		})
	}
	if err := callers.Wait(); err != nil {
		return Result{}, err
	}
	return summarize(time.Since(began), records...)
}

// Alternate applies loads of one caller each, two calls at a time in turn. Whatever else the machine
// does then slows them all alike. The rate of each counts only the time of its own calls.
func Alternate(ctx context.Context, length time.Duration, loads ...Load) ([]Result, error) {
	ctx, cancel := context.WithTimeout(ctx, length+2*CallTimeout)
	defer cancel()
	records, spent := make([]record, len(loads)), make([]time.Duration, len(loads))
	for end := time.Now().Add(length); time.Now().Before(end); {
		for turn := range 2 * len(loads) {
			i, sent := turn/2, time.Now()
			answered, err := records[i].call(ctx, loads[i].Call, 0, sent)
			if err != nil {
				return nil, err
			}
			spent[i] += answered.Sub(sent)
		}
	}
	results := make([]Result, len(loads))
	for i := range loads {
		var err error
		if results[i], err = summarize(spent[i], records[i]); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// summarize checks the sample of calls that have just ended.
func summarize(spent time.Duration, records ...record) (Result, error) {
	ended := time.Now()
	var latencies []time.Duration
	for _, r := range records {
		latencies = append(latencies, r.latencies...)
		for _, check := range r.sample {
			if err := check(); err != nil {
				return Result{}, fmt.Errorf("wrong answer: %w", err)
			}
		}
	}
	if len(latencies) == 0 {
		return Result{}, errors.New("the round was too short for any call")
	}
	slices.Sort(latencies)
	return Result{
		Rate:  float64(len(latencies)) / spent.Seconds(),
		P50:   latencies[len(latencies)/2],
		P99:   latencies[len(latencies)*99/100],
		Ended: ended,
	}, nil
}

// record is what one caller saw.
type record struct {
	latencies []time.Duration
	sample    []Check
}

func (l Load) callUntil(ctx context.Context, caller int, end time.Time) (r record, err error) {
	for now := time.Now(); err == nil && (now.Before(end) || len(r.latencies) == 0 || l.Paired && len(r.latencies)%2 == 1); {
		now, err = r.call(ctx, l.Call, caller, now)
	}
	return r, err
}

func (r *record) call(ctx context.Context, call Call, caller int, sent time.Time) (answered time.Time, _ error) {
	if ctx.Err() != nil {
		return answered, context.Cause(ctx)
	}
	check, err := call(ctx, caller)
	if err != nil {
		return answered, err
	}
	answered = time.Now()
	r.latencies = append(r.latencies, answered.Sub(sent))
	// Calls 1, 2, 4, 8 and so on make a sample of much the same size at any rate.
	if check != nil && bits.OnesCount(uint(len(r.latencies))) == 1 {
		r.sample = append(r.sample, check)
	}
	return answered, nil
}

// Pick returns an item at random.
func Pick[T any](items []T) T {
	return items[rand.IntN(len(items))] //nolint:gosec // The choice is no secret.
}
