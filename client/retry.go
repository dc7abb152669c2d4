package client

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/armp/armp/relations"
)

const (
	minRetryDelay = 20 * time.Millisecond
	maxRetryDelay = 2 * time.Second
	// firstPatience covers a long poll, and a lock's wait after it.
	firstPatience = pollTime + 5*time.Second
)

// retry is [Client.call] for one step of many. It goes on for as long as the failure is one that passes, and goOn agrees.
// It soon gives a silent replica up, and then allows the client's whole timeout, in case the step is just slow.
func (c *Client) retry(ctx context.Context, operation string, in, out any, goOn func(error) bool) error {
	limit := min(firstPatience, c.timeout+pollTime)
	for delay := minRetryDelay; ; delay = min(2*delay, maxRetryDelay) {
		attempt, cancel := context.WithTimeout(ctx, limit)
		err := c.call(attempt, operation, in, out)
		if attempt.Err() != nil {
			limit = max(limit, c.timeout)
		}
		cancel()
		if !passes(err) || ctx.Err() != nil || !goOn(err) {
			return err
		}
		select {
		case <-time.After(spread(delay)):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}

// passes reports whether a failure is one that time may mend.
func passes(err error) bool {
	return errors.Is(err, relations.ErrUnavailable) || errors.Is(err, relations.ErrExpired)
}

// spread returns about delay, so that callers who failed together do not come back together.
func spread(delay time.Duration) time.Duration {
	return delay/2 + rand.N(delay+1) //nolint:gosec // It is no secret.
}

// persist retries for up to the client's timeout.
// Before any step has succeeded, an absent service is more likely a mistake than an outage.
func (c *Client) persist(ctx context.Context, first bool, operation string, in, out any) error {
	start := time.Now()
	return c.retry(ctx, operation, in, out, func(err error) bool {
		return time.Since(start) < c.timeout && (!first || !errors.Is(err, ErrNoService))
	})
}
