package postgres

import (
	"context"
	"log/slog"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

// Only this role's connections with this application name are touched, and only
// after any replica that still runs would have given them up.
const evictSQL = `
SELECT pid, pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user AND application_name = current_setting('application_name')
	AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND query_start < now() - $1::interval`

// EvictStalled ends, until ctx does, the transactions of replicas that froze in the middle
// of a round trip. Postgres's idle timeout covers only the time between two.
func EvictStalled(ctx context.Context, pool Pool, log *slog.Logger) {
	guard.Repeat(ctx, nil, func() time.Duration {
		var pid int
		tx := Begin(pool, Snapshot)
		tx.QueueRows(evictSQL, []any{RoundTripTimeout}, []any{&pid, nil}, func() {
			log.Warn("ended the database connection of a stalled replica", "backendPid", pid)
		})
		if err := tx.Finish(ctx); err != nil {
			log.Debug("cannot look for stalled replicas", "error", err) // Everything else reports an outage.
		}
		return time.Second
	})
}
