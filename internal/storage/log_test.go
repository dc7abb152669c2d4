package storage_test

import (
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
)

func TestLogLooksUpCorrelationIDsOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	const links = 200
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	store := storage.New(pool)
	write := writeOf(model.Fan("FLOOR/1", "ROOM", links)...)
	write.CorrelationID = "fit-out"
	commit(t, store, write)
	lookups := func() (count int) {
		_, err := pool.Exec(t.Context(), `SELECT pg_stat_force_next_flush()`)
		require.NoError(t, err)
		require.NoError(t, pool.QueryRow(t.Context(), `SELECT idx_scan FROM pg_stat_user_tables WHERE relname = 'revisions'`).Scan(&count))
		return count
	}

	before := lookups()
	read(t, store, nil, func(snapshot *storage.Snapshot) {
		entries, err := snapshot.Log(t.Context(), storage.Position{}, links)
		require.NoError(t, err)
		assert.Len(t, entries, links)
	})
	assert.Less(t, lookups()-before, 5)

	read(t, store, nil, func(snapshot *storage.Snapshot) {
		entries, err := snapshot.LogWithCorrelationIDs(t.Context(), storage.Position{}, links)
		require.NoError(t, err)
		assert.Equal(t, "fit-out", entries[links-1].CorrelationID)
	})
}
