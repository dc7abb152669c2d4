package app

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

const (
	retryInterval = 250 * time.Millisecond
	forever       = time.Duration(math.MaxInt64)
)

// waitFor tries until it succeeds, ctx or its timeout ends, or it meets an error that no retry will fix.
func waitFor(ctx context.Context, log *slog.Logger, what string, timeout time.Duration, try func() (again bool, err error)) error {
	waiting, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	warnings := guard.NewThrottle(log)
	return guard.Backoff{First: retryInterval, Longest: retryInterval}.Retry(waiting, func() (bool, error) {
		again, err := try()
		if err == nil || !again || ctx.Err() != nil {
			return false, err
		}
		warnings.Warn("waiting for "+what, "error", err)
		return true, fmt.Errorf("gave up waiting for %s: %w", what, err)
	})
}
