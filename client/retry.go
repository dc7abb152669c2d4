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

// repeat calls try, ever less often, for as long as it fails and goOn agrees.
func repeat(ctx context.Context, goOn func(error) bool, try func(context.Context) error) error {
	for delay := minRetryDelay; ; delay = min(2*delay, maxRetryDelay) {
		err := try(ctx)
		if err == nil || ctx.Err() != nil || !goOn(err) {
			return err
		}
		select {
		case <-time.After(spread(delay)):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}

// attempt is [Client.call] for [repeat]. It soon gives a silent replica up, and
// then allows the client's whole timeout, in case the step is just slow.
func (c *Client) attempt(operation string, in, out any) func(context.Context) error {
	limit := min(firstPatience, c.timeout+pollTime)
	return func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		err := c.call(ctx, operation, in, out)
		if ctx.Err() != nil {
			limit = max(limit, c.timeout)
		}
		return err
	}
}

// persist is [Client.call] for one step of many.
func (c *Client) persist(ctx context.Context, first bool, operation string, in, out any) error {
	return repeat(ctx, c.patience(first), c.attempt(operation, in, out))
}

// patience sits out failures that pass, for up to the client's timeout from now.
// Before any step has succeeded, an absent service is more likely a mistake than an outage.
func (c *Client) patience(first bool) func(error) bool {
	start := time.Now()
	return func(err error) bool {
		return passes(err) && time.Since(start) < c.timeout && (!first || !errors.Is(err, ErrNoService))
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
