package tenantstore

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

func TestLockThatPassesFromWriteToWriteDoesNotPutWorkOff(t *testing.T) {
	t.Parallel()
	pool := testkit.Pool(t, testkit.Database(t))
	store := New(pool)
	_, err := pool.Exec(t.Context(), `INSERT INTO tenants (tenant_id) VALUES ('acme')`)
	require.NoError(t, err)
	duringWrite := func(check func()) {
		tx, err := pool.Begin(t.Context())
		require.NoError(t, err)
		defer func() { assert.NoError(t, tx.Rollback(t.Context())) }()
		_, err = tx.Exec(t.Context(), `SELECT FROM tenants FOR NO KEY UPDATE`)
		require.NoError(t, err)
		check()
	}

	duringWrite(func() { assert.ErrorIs(t, store.CheckUnlocked(t.Context(), "acme"), ErrLocked) })
	duringWrite(func() {
		assert.NoError(t, store.CheckUnlocked(t.Context(), "acme"), "each write outlasts the pause, but the lock has moved on")
		assert.ErrorIs(t, store.AwaitUnlocked(t.Context(), "acme"), ErrLocked, "this one stays")
	})
	assert.NoError(t, store.AwaitUnlocked(t.Context(), "acme"))
}
