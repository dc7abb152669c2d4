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
	// firstAttemptTimeout covers a long poll, and a lock's wait after it.
	firstAttemptTimeout = pollTime + 5*time.Second
)

// retry calls try, with exponential backoff, for as long as it fails and shouldRetry agrees.
func retry(ctx context.Context, shouldRetry func(error) bool, try func(context.Context) error) error {
	for delay := minRetryDelay; ; delay = min(2*delay, maxRetryDelay) {
		err := try(ctx)
		if err == nil || ctx.Err() != nil || !shouldRetry(err) {
			return err
		}
		select {
		case <-time.After(jitter(delay)):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}

// attempt is [Client.call] for [retry]. The first attempt has a short timeout, in case the replica is
// dead. After that timeout, attempts get the client's whole one, in case the step is just slow.
func (c *Client) attempt(operation string, in, out any) func(context.Context) error {
	limit := min(firstAttemptTimeout, c.timeout+pollTime)
	return func(ctx context.Context) error {
		start := time.Now()
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		err := c.call(ctx, operation, in, out)
		if time.Since(start) > limit*9/10 { // The service gives up just before the timeout, so that it can say so.
			limit = max(limit, c.timeout)
		}
		return err
	}
}

// callWithRetry is [Client.call] for one step of a longer task, which an outage should not end.
func (c *Client) callWithRetry(ctx context.Context, first bool, operation string, in, out any) error {
	return retry(ctx, c.retryPolicy(first), c.attempt(operation, in, out))
}

// retryPolicy retries temporary failures for up to the client's timeout from now.
// Before any step has succeeded, an absent service is more likely a mistake than an outage.
func (c *Client) retryPolicy(first bool) func(error) bool {
	start := time.Now()
	return func(err error) bool {
		return retryable(err) && time.Since(start) < c.timeout && (!first || !errors.Is(err, ErrNoService))
	}
}

// retryable reports whether a failure is temporary.
func retryable(err error) bool {
	return errors.Is(err, relations.ErrUnavailable) || errors.Is(err, relations.ErrExpired)
}

// jitter returns about delay, so that callers who failed together do not come back together.
func jitter(delay time.Duration) time.Duration {
	return delay/2 + rand.N(delay+1) //nolint:gosec // It is no secret.
}
