package jobs

import (
	"context"
	"time"

	"github.com/armp/armp/internal/postgres"
)

const (
	// keptFor is how long a job is kept after it ends.
	keptFor      = 7 * 24 * time.Hour
	tidyInterval = 10 * time.Second
)

const forgetSQL = `DELETE FROM jobs WHERE ctid = ANY (ARRAY(SELECT ctid FROM jobs WHERE ended_at < now() - $1::interval LIMIT 1000 FOR UPDATE SKIP LOCKED))`

// tidy deletes some of what has expired, and returns how long to wait before the next time.
func (j *Jobs) tidy(ctx context.Context) time.Duration {
	var forgotten int64
	more, err := j.Transfers.Sweep(ctx)
	if err == nil && !more {
		tx := postgres.Begin(j.Pool, postgres.Locking)
		tx.QueueCount(forgetSQL, []any{keptFor}, &forgotten)
		err = tx.Finish(ctx)
	}
	if err != nil {
		j.Log.Debug("cannot delete old jobs and transfers", "error", err) // Everything else reports an outage.
	} else if more || forgotten > 0 {
		return 0
	}
	return tidyInterval
}
