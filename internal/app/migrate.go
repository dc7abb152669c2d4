package app

import (
	"context"
	"log/slog"
	"time"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/internal/workers/outbox"
)

const (
	// migrateWait is how long Migrate waits for a Postgres that is away.
	migrateWait = 30 * time.Second

	restoreCorrelationID = "armp migrate --restored"
)

// Migrate brings the database's schema up to date. If the database has been restored
// from a backup, it also skips the lost revisions and has every tree published again,
// and returns the number of tenants. Replicas may be running.
func Migrate(ctx context.Context, databaseURL string, restored bool, log *slog.Logger) (tenants int, err error) {
	pool, err := openDatabase(ctx, databaseURL, log, migrateWait)
	if err != nil {
		return 0, err
	}
	defer closeDatabase(pool)
	if !restored {
		return 0, nil
	}
	err = graphstore.New(pool).SkipRevisions(ctx, restoreCorrelationID, func(tenant string) error {
		tenants++
		_, err := outbox.Republish(ctx, outboxstore.New(pool), outbox.Republication{Tenant: tenant, CorrelationID: restoreCorrelationID})
		return err
	})
	return tenants, err
}
