//go:build long

package storage_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

func TestDeletePastTheLimitIsRefusedAlone(t *testing.T) {
	pool := testkit.Pool(t, testkit.Database(t))
	store := storage.New(pool)
	commit(t, store, writeOf(model.Links("HUB/h > LEAF/first")...))
	_, err := pool.Exec(t.Context(), `
		INSERT INTO relations SELECT $1, 'HUB', 'h', 'CONTAINS', 'LEAF', n, 1, n + 1 FROM generate_series(1, $2::int) n`, t.Name(), plan.MaxRelations)
	require.NoError(t, err)

	outcomes := commit(t, store, writeOf(relations.NewDelete(model.Entity("HUB/h"))), writeOf(model.Links("A/a > B/b")...))
	assert.ErrorIs(t, outcomes[0].Err, relations.ErrTooLarge)
	assert.Equal(t, relations.Result{Revision: 2, Changed: true}, outcomes[1].Result)
}
