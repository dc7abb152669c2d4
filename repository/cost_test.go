package repository_test

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// mixedBatch has changes of every kind, on the children that Fan gave to parent.
func mixedBatch(parent string, size int) []relations.Change {
	var changes []relations.Change
	for i, link := range model.Fan(parent, "ROOM", size) {
		room := link.Link().Target
		changes = append(changes, [...]relations.Change{
			relations.NewLink(room, relations.Contains, relations.Entity{Type: "DESK", ID: room.ID}),
			relations.NewUnlink(model.Entity(parent), relations.Contains, room),
			relations.NewMove(room, model.Entity("FLOOR/other")),
			relations.NewDelete(room),
		}[i%4])
	}
	return changes
}

func TestBatchCostsAFixedNumberOfStatements(t *testing.T) {
	t.Parallel()
	var counter atomic.Int64
	tracer := testkit.Tracer{Before: func(trip testkit.Trip) { counter.Add(int64(len(trip.Statements))) }}
	repo := repository.New(testkit.Pool(t, testkit.Database(t), tracer.Install))
	cost := func(size int) int64 {
		parent := fmt.Sprintf("FLOOR/%d", size)
		commit(t, repo, writeOf(model.Fan(parent, "ROOM", size)...))
		counter.Store(0)
		require.True(t, commit(t, repo, writeOf(mixedBatch(parent, size)...))[0].Result.Changed)
		return counter.Load()
	}
	small := cost(4)
	assert.Positive(t, small)
	assert.Equal(t, small, cost(relations.MaxChanges))
}

// A plan is made once, perhaps while the tables are tiny, and must still be right when they are not.
func TestPlansSurviveStaleStatistics(t *testing.T) {
	t.Parallel()
	for name, sample := range map[string]int{"never analyzed": -1, "analyzed empty": 0, "analyzed tiny": 3} {
		t.Run(name, func(t *testing.T) {
			pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
			repo := repository.New(pool)
			exec := func(sql string) {
				_, err := pool.Exec(t.Context(), sql)
				require.NoError(t, err)
			}
			exec(`ALTER TABLE relations SET (autovacuum_enabled = off); ALTER TABLE past_relations SET (autovacuum_enabled = off)`)
			if sample >= 0 {
				commit(t, repo, writeOf(model.Chain(sample)...))
				exec(`VACUUM ANALYZE`)
			}
			pagesRead := func() (pages int) {
				exec(`SELECT pg_stat_force_next_flush()`)
				require.NoError(t, pool.QueryRow(t.Context(), `
					SELECT sum(heap_blks_hit + heap_blks_read + idx_blks_hit + idx_blks_read) FROM pg_statio_user_tables`).Scan(&pages))
				return pages
			}
			cost := func(parent string) int {
				before := pagesRead()
				commit(t, repo, writeOf(model.Fan(parent, "ROOM", 8)...))
				revision := commit(t, repo, writeOf(mixedBatch(parent, 8)...))[0].Result.Revision
				read(t, repo, new(revision-1), func(snapshot *repository.Snapshot) {
					room := model.Fan(parent, "ROOM", 1)[0].Link().Target
					_, err := snapshot.Neighbors(t.Context(), nil, []relations.Span{
						{Step: relations.Step{Entity: model.Entity(parent)}},
						{Step: relations.Step{Entity: room, Direction: relations.Up}},
					}, 100)
					require.NoError(t, err)
					_, err = snapshot.Forms(t.Context(), room)
					require.NoError(t, err)
					_, err = snapshot.Log(t.Context(), repository.Position{Revision: revision - 1}, 100)
					require.NoError(t, err)
				})
				return pagesRead() - before
			}

			small := cost("FLOOR/first")
			for i := range 2 {
				bulk := fmt.Sprintf("FLOOR/bulk%d", i)
				commit(t, repo, writeOf(model.Fan(bulk, "ROOM", 10_000)...), writeOf(mixedBatch(bulk, 10_000)...))
			}
			assert.Less(t, cost("FLOOR/last"), 4*small, "pages touched, with indexes two levels deeper")
		})
	}
}
