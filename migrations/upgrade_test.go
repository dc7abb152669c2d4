package migrations_test

import (
	"context"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/migrations"
)

// firstRelease returns the URL of a database as the first release left it, with rows in every table.
func firstRelease(t *testing.T) string {
	dump, err := os.ReadFile("../test/promises/released/v1.0.0.sql")
	require.NoError(t, err)
	url := testkit.EmptyDatabase(t)
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), string(dump))
	require.NoError(t, err)
	return url
}

func indexesOf(t *testing.T, pool *pgxpool.Pool) (indexes []string) {
	require.NoError(t, pool.QueryRow(t.Context(), `
		SELECT array_agg(pg_get_indexdef(indexrelid) || ' ' || indisvalid) FROM pg_index JOIN pg_class ON oid = indrelid
		WHERE relnamespace = current_schema()::regnamespace`).Scan(&indexes))
	return indexes
}

func TestUpgradeLetsWritesGoOnAndCanBeRepeatedAfterAFailure(t *testing.T) {
	ctx, url := t.Context(), firstRelease(t)
	pool := testkit.Pool(t, url)
	const addEndpointSQL = `INSERT INTO relations VALUES ('upgrading', 'ENDPOINT', $1, 'CONTAINS', 'ENDPOINT', 'port', 1, 1)`
	var before, after int
	require.NoError(t, pool.QueryRow(ctx, `SELECT count(*) FROM relations`).Scan(&before))

	// An open transaction, such as an import's, makes the build of an index wait.
	importing, err := pool.Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = importing.Rollback(context.WithoutCancel(ctx)) }()
	_, err = importing.Exec(ctx, addEndpointSQL, "imported")
	require.NoError(t, err)

	impatient := testkit.Pool(t, url, func(config *pgxpool.Config) { config.ConnConfig.RuntimeParams["lock_timeout"] = "1ms" })
	migrated := make(chan error, 1)
	go func() { migrated <- migrations.Up(ctx, impatient) }()
	var builder int
	testkit.Eventually(t, func() error {
		require.Empty(t, migrated, "the migration has not waited")
		return pool.QueryRow(ctx, `
			SELECT pid FROM pg_stat_activity
			WHERE $1 = ANY (pg_blocking_pids(pid)) AND query LIKE '%CREATE INDEX%' AND query_start < now() - interval '50 ms'`,
			importing.Conn().PgConn().PID()).Scan(&builder)
	})
	_, err = impatient.Exec(ctx, addEndpointSQL, "written meanwhile")
	require.NoError(t, err)

	_, err = pool.Exec(ctx, `SELECT pg_cancel_backend($1)`, builder)
	require.NoError(t, err)
	require.Error(t, <-migrated)
	require.NoError(t, pool.QueryRow(ctx, `SELECT FROM pg_index WHERE NOT indisvalid`).Scan(), "the failure leaves an invalid index")
	require.NoError(t, importing.Commit(ctx))

	require.NoError(t, migrations.Up(ctx, impatient))
	assert.ElementsMatch(t, indexesOf(t, testkit.Pool(t, testkit.Database(t))), indexesOf(t, pool))
	require.NoError(t, pool.QueryRow(ctx, `SELECT count(*) FROM relations`).Scan(&after))
	assert.Equal(t, before+2, after)
	for _, conn := range impatient.AcquireAllIdle(ctx) {
		assert.NoError(t, conn.QueryRow(ctx, `SELECT WHERE current_setting('lock_timeout') = '1ms'`).Scan(), "a session has kept the migration's settings")
		conn.Release()
	}
}

func TestAddingFormatsWaitsForAnImportWithoutHoldingUpOthers(t *testing.T) {
	ctx, url := t.Context(), testkit.Database(t)
	pool := testkit.Pool(t, url)
	migration, err := os.ReadFile("0004_formats.sql")
	require.NoError(t, err)
	importing, err := pool.Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = importing.Rollback(context.WithoutCancel(ctx)) }()
	_, err = importing.Exec(ctx, `SELECT FROM tenants`)
	require.NoError(t, err)

	migrated := make(chan error, 1)
	go func() {
		_, err := pool.Exec(ctx, string(migration)) // It is safe to repeat.
		migrated <- err
	}()
	testkit.Eventually(t, func() error {
		return pool.QueryRow(ctx, `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event IN ('relation', 'PgSleep')`).Scan()
	})
	patient, cancel := context.WithTimeout(ctx, testkit.Patience)
	defer cancel()
	_, err = pool.Exec(patient, `INSERT INTO tenants (tenant_id) VALUES ('written meanwhile')`)
	require.NoError(t, err)
	assert.Empty(t, migrated)
	require.NoError(t, importing.Commit(ctx))
	assert.NoError(t, <-migrated)
}
