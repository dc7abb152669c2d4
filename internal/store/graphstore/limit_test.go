//go:build long

package graphstore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestDeletePastTheLimitIsRefusedAlone(t *testing.T) {
	pool := testkit.Pool(t, testkit.Database(t))
	store := graphstore.New(pool)
	commit(t, store, writeOf(reference.Links("HUB/h > LEAF/first")...))
	_, err := pool.Exec(t.Context(), `
		INSERT INTO relations SELECT $1, 'HUB', 'h', 'CONTAINS', 'LEAF', n, 1, n + 1 FROM generate_series(1, $2::int) n`, t.Name(), plan.MaxRelations)
	require.NoError(t, err)

	outcomes := commit(t, store, writeOf(relations.NewDelete(reference.Entity("HUB/h"))), writeOf(reference.Links("A/a > B/b")...))
	assert.ErrorIs(t, outcomes[0].Err, relations.ErrTooLarge)
	assert.Equal(t, relations.Result{Revision: 2, Changed: true}, outcomes[1].Result)
}
