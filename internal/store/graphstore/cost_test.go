package graphstore_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// mixedBatch has changes of every kind, on the children that Fan gave to parent.
func mixedBatch(parent string, size int) []relations.Change {
	var changes []relations.Change
	for i, link := range reference.Fan(parent, "ROOM", size) {
		room := link.Link().Target
		changes = append(changes, [...]relations.Change{
			relations.NewLink(room, relations.Contains, relations.Entity{Type: "DESK", ID: room.ID}),
			relations.NewUnlink(reference.Entity(parent), relations.Contains, room),
			relations.NewMove(room, reference.Entity("FLOOR/other")),
			relations.NewDelete(room),
		}[i%4])
	}
	return changes
}

// contentBatch gives Fan's links properties and their rooms records, or with a later value changes and removes those.
func contentBatch(parent string, size, value int) []relations.Change {
	var changes []relations.Change
	for i, link := range reference.Fan(parent, "ROOM", size) {
		room := link.Link().Target
		link.Properties = fmt.Appendf(nil, `{"value":%d}`, value)
		changes = append(changes, [...]relations.Change{
			link, relations.NewPut(room, link.Properties), relations.NewMerge(room, link.Properties), relations.NewPut(room, link.Properties),
		}[i%4])
		if i%4 == 3 && value > 1 {
			changes[i] = relations.NewClear(room)
		}
	}
	return changes
}

func TestBatchCostsAFixedNumberOfStatements(t *testing.T) {
	t.Parallel()
	var counter atomic.Int64
	tracer := testkit.Tracer{Before: func(trip testkit.RoundTrip) { counter.Add(int64(len(trip.Statements))) }}
	store := graphstore.New(testkit.Pool(t, testkit.Database(t), tracer.Install))
	cost := func(size int) int64 {
		parent := fmt.Sprintf("FLOOR/%d", size)
		commit(t, store, writeOf(reference.Fan(parent, "ROOM", size)...))
		counter.Store(0)
		for value := range 2 {
			require.True(t, commit(t, store, writeOf(contentBatch(parent, size, value+1)...))[0].Result.Changed)
		}
		require.True(t, commit(t, store, writeOf(mixedBatch(parent, size)...))[0].Result.Changed)
		return counter.Load()
	}
	commit(t, store, writeOf(
		relations.NewDeclare(relations.Declaration{RelationType: relations.Contains, SingleSource: true}),
		relations.NewDeclare(relations.Declaration{AssetType: "ROOM", Schema: []byte(`{"required":["value"]}`)})))
	small := cost(4)
	assert.Positive(t, small)
	assert.LessOrEqual(t, cost(relations.MaxChanges), small)
}

// A plan is made once, perhaps while the tables are tiny, and must still be right when they are not.
func TestPlansSurviveStaleStatistics(t *testing.T) {
	t.Parallel()
	samples := []struct {
		name string
		size int
	}{{"analyzed tiny", 3}, {"analyzed empty", 0}, {"never analyzed", -1}}
	for _, statistics := range samples[:testkit.Size(1, len(samples))] {
		t.Run(statistics.name, func(t *testing.T) {
			sample := statistics.size
			pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
			store := graphstore.New(pool)
			exec := func(sql string) {
				_, err := pool.Exec(t.Context(), sql)
				require.NoError(t, err)
			}
			for _, table := range testkit.TenantTables(t, pool) {
				exec(`ALTER TABLE ` + table + ` SET (autovacuum_enabled = off)`)
			}
			if sample >= 0 {
				commit(t, store, writeOf(reference.Chain(sample)...), writeOf(contentBatch("N/0", sample, 1)...))
				exec(`VACUUM ANALYZE`)
			}
			pagesRead := func() (pages int) {
				testkit.FlushStatistics(t, pool)
				require.NoError(t, pool.QueryRow(t.Context(), `
					SELECT sum(heap_blks_hit + heap_blks_read + idx_blks_hit + idx_blks_read) FROM pg_statio_user_tables`).Scan(&pages))
				return pages
			}
			cost := func(parent string) map[string]int {
				pages, before := map[string]int{}, pagesRead()
				note := func(what string, err error) {
					require.NoError(t, err)
					now := pagesRead()
					pages[what], before = now-before, now
				}
				commit(t, store, writeOf(reference.Fan(parent, "ROOM", 8)...))
				for value := range 2 {
					commit(t, store, writeOf(contentBatch(parent, 8, value+1)...))
				}
				revision := commit(t, store, writeOf(mixedBatch(parent, 8)...))[0].Result.Revision
				note("writes", nil)
				for what, ask := range contentReads(t.Context(), reference.Fan(parent, "ROOM", 8)) {
					var err error
					read(t, store, new(revision-2), func(snapshot *graphstore.Snapshot) { err = ask(snapshot) })
					note(what, err)
				}
				read(t, store, new(revision-1), func(snapshot *graphstore.Snapshot) {
					room := reference.Fan(parent, "ROOM", 1)[0].Link().Target
					_, err := snapshot.Neighbors(t.Context(), nil, []walk.Span{
						{Step: walk.Step{Entity: reference.Entity(parent)}},
						{Step: walk.Step{Entity: room, Direction: relations.Up}},
					}, 100)
					require.NoError(t, err)
					_, err = snapshot.Forms(t.Context(), room)
					require.NoError(t, err)
					_, err = snapshot.Log(t.Context(), model.LogScan{After: model.EndOf(revision - 2), Limit: 100})
					require.NoError(t, err)
				})
				note("relations", nil)
				return pages
			}

			small := cost("FLOOR/first")
			for i := range 2 {
				bulk := fmt.Sprintf("FLOOR/bulk%d", i)
				commit(t, store, writeOf(reference.Fan(bulk, "ROOM", 10_000)...), writeOf(contentBatch(bulk, 10_000, 1)...))
				commit(t, store, writeOf(contentBatch(bulk, 10_000, 2)...), writeOf(mixedBatch(bulk, 10_000)...))
			}
			for what, pages := range cost("FLOOR/last") {
				assert.Less(t, pages, 4*small[what], "pages touched for %s, with indexes two levels deeper", what)
			}
		})
	}
}

// contentReads has each query about records and properties, near some links.
func contentReads(ctx context.Context, near []relations.Change) map[string]func(*graphstore.Snapshot) error {
	var links []relations.Link
	var rooms []relations.Entity
	for _, change := range near {
		links, rooms = append(links, change.Link()), append(rooms, change.Link().Target)
	}
	scan := model.Scan{After: rooms[0], Type: "ROOM", Limit: 4}
	return map[string]func(*graphstore.Snapshot) error{
		"describe": func(s *graphstore.Snapshot) error {
			return s.Describe(ctx, model.Lookup{Entities: rooms, Roots: true}, func(model.Description) {})
		},
		"records": func(s *graphstore.Snapshot) error {
			_, err := s.Records(ctx, scan, nil, func(relations.Record) {})
			return err
		},
		"properties": func(s *graphstore.Snapshot) error { return s.Properties(ctx, links, func(int, []byte) {}) },
		"entities":   func(s *graphstore.Snapshot) error { return errorOf(s.Entities(ctx, scan)) },
		"types":      func(s *graphstore.Snapshot) error { return errorOf(s.EntityTypes(ctx, "", 10)) },
		"log": func(s *graphstore.Snapshot) error {
			return errorOf(s.Log(ctx, model.LogScan{After: model.EndOf(s.Version().Revision - 1), Detail: model.Contents, Limit: 100}))
		},
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestFullPoolIsAnOverloadAndNoOutage(t *testing.T) {
	t.Parallel()
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	store := graphstore.New(pool)
	read(t, store, nil, func(*graphstore.Snapshot) {
		assert.ErrorIs(t, errorOf(store.Latest(t.Context(), []string{"acme"})), relations.ErrOverloaded)
	})
	commit(t, store, writeOf(reference.Chain(1)...))
	assert.EqualValues(t, 1, pool.Stat().NewConnsCount(), "the connection was kept")
}
