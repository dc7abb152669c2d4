package postgres_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// databaseWith returns a database with those of the settings that the server knows.
func databaseWith(t *testing.T, value string, names ...string) string {
	url := testkit.EmptyDatabase(t)
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	var statements string
	require.NoError(t, conn.QueryRow(t.Context(), `
		SELECT string_agg(format('ALTER DATABASE %I SET %I = %L', current_database(), name, $1::text), ';')
		FROM pg_settings WHERE name = ANY ($2)`, value, names).Scan(&statements))
	_, err = conn.Exec(t.Context(), statements)
	require.NoError(t, err)
	return url
}

func TestServersTimeoutsAreOverridden(t *testing.T) {
	url := databaseWith(t, "1s", "statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout", "transaction_timeout")
	tx := postgres.Begin(testkit.Pool(t, url), postgres.Locking)
	defer tx.Close()
	require.NoError(t, tx.Send(t.Context()))
	require.NoError(t, tx.SendBulk(t.Context(), func() { tx.Queue(`SELECT pg_sleep(1.2)`) }))
	require.NoError(t, tx.Commit(t.Context()))
}

func TestRefusedWritesDoNotChurnConnections(t *testing.T) {
	pool := testkit.Pool(t, databaseWith(t, "on", "default_transaction_read_only"))
	const writes = 50
	for range writes {
		tx := postgres.Begin(pool, postgres.Locking)
		tx.Queue(`CREATE TABLE refused ()`)
		err := tx.Commit(t.Context())
		tx.Close()
		require.ErrorIs(t, err, relations.ErrUnavailable)
		require.ErrorContains(t, err, "the database is read-only")
		require.NotErrorIs(t, err, postgres.ErrUnreachable)
	}
	assert.Less(t, pool.Stat().NewConnsCount(), int64(writes/5))
}

func TestProofOfThePrimaryTakesNoRoundTripOfItsOwn(t *testing.T) {
	var proven []bool
	pool := testkit.Pool(t, testkit.EmptyDatabase(t), testkit.Tracer{
		Before: func(trip testkit.RoundTrip) { proven = append(proven, trip.Has("pg_is_in_recovery()")) },
	}.Install)
	require.NoError(t, postgres.Query(t.Context(), pool, `SELECT 1`, nil, []any{nil}, nil))
	tx := postgres.Begin(pool, postgres.Snapshot)
	tx.Queue(`SELECT 1`)
	require.NoError(t, tx.Finish(t.Context()))
	assert.Equal(t, []bool{true, true}, proven)
}
