package migrations_test

import (
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/migrations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestReplicasMayMigrateTogether(t *testing.T) {
	url := testkit.EmptyDatabase(t)
	var replicas sync.WaitGroup
	for range 8 {
		pool := testkit.Pool(t, url)
		replicas.Go(func() { assert.NoError(t, migrations.Up(t.Context(), pool)) })
	}
	replicas.Wait()

	var runs, versions int
	err := testkit.Pool(t, url).QueryRow(t.Context(), `SELECT count(*), count(DISTINCT version_id) FROM schema_versions`).Scan(&runs, &versions)
	require.NoError(t, err)
	assert.Greater(t, versions, 1)
	assert.Equal(t, versions, runs)
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	pool := testkit.Pool(t, testkit.Database(t))
	_, err := pool.Exec(t.Context(), `INSERT INTO schema_versions (version_id, is_applied) VALUES (9999, true)`)
	require.NoError(t, err)
	err = migrations.Up(t.Context(), pool)
	assert.ErrorIs(t, err, migrations.ErrDatabaseNewer)
	assert.ErrorContains(t, err, "9999")
}

func TestDatabaseThatCannotHoldUnicodeIsRefused(t *testing.T) {
	url := testkit.EmptyDatabase(t)
	admin := testkit.Pool(t, url)
	name := admin.Config().ConnConfig.Database + "_latin"
	_, err := admin.Exec(t.Context(), `CREATE DATABASE `+name+` TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'`)
	require.NoError(t, err)
	latin := testkit.Pool(t, url, func(config *pgxpool.Config) { config.ConnConfig.Database = name })

	assert.ErrorContains(t, migrations.Up(t.Context(), latin), "LATIN1")
	latin.Close()
	_, err = admin.Exec(t.Context(), `DROP DATABASE `+name+` WITH (FORCE)`)
	assert.NoError(t, err)
}
