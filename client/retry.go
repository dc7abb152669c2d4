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
)

// retry repeats a step of a longer call for as long as its failure is one that passes, and goOn agrees.
func retry(ctx context.Context, step func() error, goOn func(error) bool) error {
	for delay := minRetryDelay; ; delay = min(2*delay, maxRetryDelay) {
		err := step()
		passing := errors.Is(err, relations.ErrUnavailable) || errors.Is(err, relations.ErrExpired)
		if !passing || ctx.Err() != nil || !goOn(err) {
			return err
		}
		select {
		case <-time.After(delay/2 + rand.N(delay)): //nolint:gosec // It only spreads callers out.
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}

// persist is [Client.call] for one step of many, which it repeats for up to the client's
// timeout. Before any step has succeeded, an absent service is more likely a mistake than an outage.
func (c *Client) persist(ctx context.Context, first bool, operation string, in, out any) error {
	start := time.Now()
	return retry(ctx, func() error { return c.call(ctx, operation, in, out) }, func(err error) bool {
		return time.Since(start) < c.timeout && (!first || !errors.Is(err, ErrNoService))
	})
}
