package app

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/armp/armp/internal/guard"
)

const (
	retryInterval = 250 * time.Millisecond
	forever       = time.Duration(math.MaxInt64)
)

// waitFor tries until it succeeds, ctx or its patience ends, or it meets an error that waiting won't mend.
func waitFor(ctx context.Context, log *slog.Logger, what string, patience time.Duration, try func() (again bool, err error)) error {
	waiting, cancel := context.WithTimeout(ctx, patience)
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
