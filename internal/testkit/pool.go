package testkit

import (
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
)

// Pool opens a pool as the service does, and closes it when the test ends.
func Pool(t testing.TB, url string, configure ...func(*pgxpool.Config)) *pgxpool.Pool {
	t.Helper()
	config, err := postgres.ParseURL(url)
	if err != nil {
		t.Fatalf("the database's URL %v", err)
	}
	for _, change := range configure {
		change(config)
	}
	pool, err := pgxpool.NewWithConfig(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pool.Close)
	return pool
}

// AwaitPublished waits until no tenant is owed an event.
func AwaitPublished(t testing.TB, pool *pgxpool.Pool) {
	t.Helper()
	Eventually(t, func() error {
		var owed int
		err := pool.QueryRow(t.Context(), `
			SELECT (SELECT count(*) FROM outbox_debts) + (SELECT count(*) FROM outbox_walks) + (
				SELECT count(*) FROM tenants LEFT JOIN outbox_cursors USING (tenant_id)
				WHERE tenants.revision >= coalesce(log_revision, oldest_revision + 1))`).Scan(&owed)
		if err == nil && owed > 0 {
			return fmt.Errorf("%d rows of work are unpublished", owed)
		}
		return err
	})
}

// FlushStatistics makes the pg_stat views count all that the one connection of a pool has done.
func FlushStatistics(t testing.TB, pool *pgxpool.Pool) {
	t.Helper()
	var canForce bool
	require.NoError(t, pool.QueryRow(t.Context(), `SELECT to_regproc('pg_stat_force_next_flush') IS NOT NULL`).Scan(&canForce))
	if canForce {
		_, err := pool.Exec(t.Context(), `SELECT pg_stat_force_next_flush()`)
		require.NoError(t, err)
		return
	}
	// In Postgres 14 a session reports at most twice a second, and the views may be as old again.
	const interval = 520 * time.Millisecond
	time.Sleep(interval)
	_, err := pool.Exec(t.Context(), `SELECT`)
	require.NoError(t, err)
	time.Sleep(interval)
}

// TenantTables returns every table that has a tenant_id.
func TenantTables(t testing.TB, pool *pgxpool.Pool) (tables []string) {
	t.Helper()
	require.NoError(t, pool.QueryRow(t.Context(), `
		SELECT array_agg(table_name::text) FROM information_schema.columns
		WHERE table_schema = current_schema() AND column_name = 'tenant_id'`).Scan(&tables))
	return tables
}
