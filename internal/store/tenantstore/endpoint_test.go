package tenantstore

import (
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
)

// A connection keeps a plan that it made while the tables were empty.
func TestEndpointIsLookedUpInItsOwnIndexesHoweverSmallTheTables(t *testing.T) {
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	_, err := pool.Exec(t.Context(), `PREPARE lookup AS `+withEndpointSQL)
	require.NoError(t, err)
	for _, setUp := range []string{
		`SELECT`,
		`ANALYZE`,
		`INSERT INTO relations VALUES ('acme', 'ENDPOINT', 'a', 'CONTAINS', 'ENDPOINT', 'b', 1, 1);
		INSERT INTO records VALUES ('acme', 'ENDPOINT', 'a', 0, '', '{}', 1, 2); ANALYZE`,
	} {
		_, err := pool.Exec(t.Context(), setUp)
		require.NoError(t, err)
		var plan string
		tx := postgres.Begin(pool, postgres.Snapshot)
		tx.QueueNoSort()
		tx.QueueRows(`EXPLAIN (FORMAT YAML) EXECUTE lookup('a')`, nil, []any{&plan}, nil)
		require.NoError(t, tx.Finish(t.Context()))
		for _, index := range []string{"relations_from_endpoint", "relations_to_endpoint", "records_of_endpoint"} {
			assert.Contains(t, plan, index, setUp)
		}
	}
}
