package graphstore_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLoopCheckReadsEachLinkAboveOnce(t *testing.T) {
	t.Parallel()
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	store := graphstore.New(pool)
	const layers, width = 6, 20
	var links []relations.Change
	for layer := range layers - 1 {
		for i := range width * width {
			links = append(links, reference.Links(fmt.Sprintf("L%d/%d > L%d/%d", layer, i/width, layer+1, i%width))...)
		}
	}
	commit(t, store, writeOf(links...), writeOf(reference.Links("BOX/1 > E/1", "BOX/2 > E/2")...))

	rowsReadBy := func(work func()) int {
		total := func() (rows int) {
			testkit.FlushStatistics(t, pool)
			require.NoError(t, pool.QueryRow(t.Context(), `SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = 'relations'`).Scan(&rows))
			return rows
		}
		before := total()
		work()
		return total() - before
	}
	apply := func(link string) error { return commit(t, store, writeOf(reference.Links(link)...))[0].Err }

	assert.Less(t, rowsReadBy(func() { require.NoError(t, apply("L5/0 > LEAF/new")) }), width, "a leaf closes no loop")
	for name, work := range map[string]func(){
		"a write":   func() { require.NoError(t, apply("L5/0 > BOX/1")) },
		"a loop":    func() { require.ErrorIs(t, apply("L5/0 > L0/0"), relations.ErrLoop) },
		"an import": func() { mustImport(t, store, wire.ImportOptions{}, reference.Links("L5/0 > BOX/2")...) },
	} {
		rows := rowsReadBy(work)
		assert.Greater(t, rows, len(links)/2, name)
		assert.Less(t, rows, len(links), name)
	}
}
