package postgres_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestBusyOwnerIsNotTakenForFrozen(t *testing.T) {
	tx := postgres.Begin(testkit.Pool(t, testkit.EmptyDatabase(t)), postgres.Locking)
	defer tx.Close()
	var durability string
	tx.QueueRows(`SELECT source FROM pg_settings WHERE name = 'synchronous_commit'`, nil, []any{&durability}, nil)
	require.NoError(t, tx.Send(t.Context()))
	require.NotContains(t, []string{"session", "client"}, durability, "synchronous_commit is the operator's to set")

	time.Sleep(postgres.RoundTripTimeout) // Longer than the idle timeout.
	require.NoError(t, tx.Commit(t.Context()))
}

func TestClosedTransactionTakesNoNewConnection(t *testing.T) {
	tx := postgres.Begin(testkit.Pool(t, testkit.EmptyDatabase(t)), postgres.Snapshot)
	require.NoError(t, tx.Finish(t.Context()))
	defer tx.Close()
	tx.Queue(`SELECT`)
	require.ErrorContains(t, tx.Send(t.Context()), "closed")
}
