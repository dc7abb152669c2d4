package graphstore_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// replay rebuilds a tenant from the log, read in short pages.
func replay(t *testing.T, snapshot *graphstore.Snapshot, detail model.Detail) *memory.Tenant {
	t.Helper()
	editor := memory.Empty().Edit()
	for scan, more := (model.LogScan{Detail: detail, Limit: 37}), true; more; {
		page, err := snapshot.Log(t.Context(), scan)
		require.NoError(t, err)
		for _, commit := range page.Commits {
			_, err := editor.Apply(&commit)
			require.NoError(t, err)
		}
		scan.After, more = page.End, page.More
	}
	return editor.Finish(snapshot.Version())
}

// linksOf returns the links that the log adds up to.
func linksOf(t *testing.T, snapshot *graphstore.Snapshot) reference.Graph {
	t.Helper()
	links, err := replay(t, snapshot, model.Trees).Links(t.Context(), relations.Link{}, math.MaxInt)
	require.NoError(t, err)
	graph := reference.Graph{}
	for _, link := range links {
		graph[link] = true
	}
	return graph
}

func TestLogHasTheCommitsThatTheWriterWasGiven(t *testing.T) {
	t.Parallel()
	store, rng := newStore(t), rand.New(rand.NewPCG(7, 7))
	var given []model.Commit
	for tenant := (reference.Tenant{}); len(given) < 200; {
		write := writeOf(tenant.RandomChanges(rng)...)
		write.CorrelationID = fmt.Sprint("write ", len(given))
		tenant, _ = tenant.Apply(write.Batch.Changes)
		if outcome := commit(t, store, write)[0]; outcome.Result.Changed {
			given = append(given, outcome.Commit)
		}
	}
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		page, err := snapshot.Log(t.Context(), model.LogScan{Detail: model.Contents, Limit: 10_000})
		require.NoError(t, err)
		require.Len(t, page.Commits, len(given))
		for i := range given {
			// The planner makes room for removals that a later change may take back.
			given[i].Unlinked, given[i].Cleared = slices.Concat(given[i].Unlinked), slices.Concat(given[i].Cleared)
			require.Equal(t, given[i], page.Commits[i])
		}
	})
}

func TestPageOfTheLogIsBoundedInBytes(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	var puts []relations.Change
	for _, link := range reference.Fan("A/a", "B", 200) {
		puts = append(puts, relations.NewPut(link.Link().Target, fmt.Appendf(nil, `{"text":"%060000d"}`, 1)))
	}
	commit(t, store, writeOf(puts...))
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		scan := model.LogScan{Detail: model.Contents, Limit: 1000}
		first, err := snapshot.Log(t.Context(), scan)
		require.NoError(t, err)
		assert.True(t, first.More)
		assert.Less(t, first.Commits[0].Size(), 9<<20)

		scan.After = first.End
		second, err := snapshot.Log(t.Context(), scan)
		require.NoError(t, err)
		assert.False(t, second.More)
		assert.Equal(t, len(puts), first.Commits[0].Len()+second.Commits[0].Len())
	})
}

// counting returns a store on one connection, and a function that reads a sum of Postgres's statistics.
func counting(t *testing.T, sql string) (*graphstore.Store, func() int) {
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	return graphstore.New(pool), func() (count int) {
		testkit.FlushStatistics(t, pool)
		require.NoError(t, pool.QueryRow(t.Context(), sql).Scan(&count))
		return count
	}
}

func TestLogLooksUpEachRevisionOnce(t *testing.T) {
	t.Parallel()
	store, lookups := counting(t, `SELECT idx_scan FROM pg_stat_user_tables WHERE relname = 'revisions'`)
	write := writeOf(reference.Fan("FLOOR/1", "ROOM", 200)...)
	write.CorrelationID = "fit-out"
	commit(t, store, write)

	before := lookups()
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		page, err := snapshot.Log(t.Context(), model.LogScan{Limit: 200})
		require.NoError(t, err)
		assert.Len(t, page.Commits[0].Linked, 200)
		assert.Equal(t, "fit-out", page.Commits[0].CorrelationID)
	})
	assert.Less(t, lookups()-before, 5)
}
