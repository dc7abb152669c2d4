package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestFullShareIsAnOverloadOfThatShareAlone(t *testing.T) {
	t.Parallel()
	pool := testkit.Pool(t, testkit.EmptyDatabase(t))
	full, other := postgres.Share(pool, 1), postgres.Share(pool, 1)
	holder := postgres.Begin(full, postgres.Snapshot)
	defer holder.Close()
	require.NoError(t, holder.Send(t.Context()))

	err := postgres.Begin(full, postgres.Snapshot).Finish(t.Context())
	assert.ErrorIs(t, err, relations.ErrOverloaded)
	assert.NotErrorIs(t, err, postgres.ErrUnreachable)
	assert.NoError(t, postgres.Begin(other, postgres.Snapshot).Finish(t.Context()))

	holder.Close()
	assert.NoError(t, postgres.Begin(full, postgres.Snapshot).Finish(t.Context()))
}
