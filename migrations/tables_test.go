package migrations_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/migrations"
)

func TestPrivilegesAreCheckedOnEveryTable(t *testing.T) {
	rows, err := testkit.Pool(t, testkit.Database(t)).Query(t.Context(), `SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()`)
	require.NoError(t, err)
	want, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err)
	checked, err := migrations.TableNames()
	require.NoError(t, err)
	assert.ElementsMatch(t, want, checked)
}
