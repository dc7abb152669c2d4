//go:build long

package graphstore_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/lineage"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// planNode is a part of a plan that has been run.
type planNode struct {
	Kind       string  `json:"Node Type"`
	Table      string  `json:"Relation Name"`
	Loops      float64 `json:"Actual Loops"`
	Rows       float64 `json:"Actual Rows"`
	Filtered   float64 `json:"Rows Removed by Filter"`
	Mismatched float64 `json:"Rows Removed by Join Filter"`
	Plans      []planNode
}

func (n planNode) walk(visit func(planNode)) {
	visit(n)
	for _, child := range n.Plans {
		child.walk(visit)
	}
}

// explaining has one connection, which shows each node of every plan that it runs.
func explaining(visit func(sql string, node planNode)) func(*pgxpool.Config) {
	return func(config *pgxpool.Config) {
		config.MaxConns = 1
		config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
			_, err := conn.Exec(ctx, `LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0; SET auto_explain.log_analyze = on;
				SET auto_explain.log_timing = off; SET auto_explain.log_format = json; SET auto_explain.log_level = notice`)
			return err
		}
		config.ConnConfig.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) {
			var explained struct {
				SQL  string `json:"Query Text"`
				Plan planNode
			}
			if _, text, _ := strings.Cut(notice.Message, "plan:"); json.Unmarshal([]byte(text), &explained) == nil {
				explained.Plan.walk(func(node planNode) { visit(explained.SQL, node) })
			}
		}
	}
}

// estate has a link with properties for each of some rooms, a floor for every ten, and a record for every fourth.
func estate(from, to, value int) (changes []relations.Change) {
	for i := from; i < to; i++ {
		link := reference.Links(fmt.Sprintf("FLOOR/%d > ROOM/%d", i/10, i))[0]
		link.Properties = fmt.Appendf(nil, `{"value":%d}`, value)
		changes = append(changes, link)
		if i%4 == 0 {
			changes = append(changes, relations.NewMerge(link.Link().Target, link.Properties))
		}
		if i%10 == 0 {
			changes = append(changes, reference.Links(fmt.Sprintf("SITE/s > FLOOR/%d", i/10))...)
		}
	}
	return changes
}

func TestImportCostsWhatItsFileDoesWhateverTheStatistics(t *testing.T) {
	t.Parallel()
	const rooms = 10_000
	for name, sample := range map[string]int{"never analyzed": -1, "analyzed empty": 0, "analyzed tiny": 3} {
		t.Run(name, func(t *testing.T) {
			url := testkit.Database(t)
			plain := testkit.Pool(t, url)
			tables := testkit.TenantTables(t, plain)
			for _, table := range tables {
				_, err := plain.Exec(t.Context(), `ALTER TABLE `+table+` SET (autovacuum_enabled = off)`)
				require.NoError(t, err)
			}
			if sample >= 0 {
				mustImport(t, graphstore.New(plain), wire.ImportOptions{Dataset: "sample"}, reference.Chain(sample)...)
				_, err := plain.Exec(t.Context(), `VACUUM ANALYZE`)
				require.NoError(t, err)
			}

			var step string
			var mostRows float64
			limit := float64(10 * rooms)
			check := func(sql string, n planNode) {
				rows := n.Loops * (n.Rows + n.Filtered + n.Mismatched)
				mostRows = max(mostRows, rows)
				assert.LessOrEqual(t, rows, limit, "%s: %s %s in %s", step, n.Kind, n.Table, sql)
				// A scan that is repeated also passes over rows that it cannot see yet, which no count shows.
				assert.False(t, n.Kind == "Seq Scan" && (n.Loops > 1 || slices.Contains(tables, n.Table)), "%s: %v scans of %s in %s", step, n.Loops, n.Table, sql)
			}
			pool := testkit.Pool(t, url, explaining(check))
			store := graphstore.New(pool)
			// A rollback ends in the background, and shows plans too.
			begin := func(name string) {
				require.NoError(t, pool.Ping(t.Context()))
				step = name
			}
			run := func(name string, options wire.ImportOptions, changes []relations.Change) {
				begin(name)
				mustImport(t, store, options, changes...)
			}

			north, replace := wire.ImportOptions{Dataset: "north"}, wire.ImportOptions{Dataset: "north", Replace: true}
			run("no dataset", wire.ImportOptions{}, estate(0, rooms/2, 1))
			run("a dataset", north, estate(0, rooms, 1))
			begin("rival rows")
			_, err := store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Source: &file{table: true, changes: append(estate(0, rooms, 1), estate(0, 200, 2)...)}})
			require.ErrorIs(t, err, relations.ErrInvalid)
			refit := append(estate(0, rooms/4, 2), estate(rooms, rooms*3/2, 2)...)
			run("a dry run", wire.ImportOptions{Dataset: "north", Replace: true, DryRun: true}, refit)
			run("replace", replace, append(refit,
				relations.NewDeclare(relations.Declaration{RelationType: relations.Contains, SingleSource: true}),
				relations.NewDeclare(relations.Declaration{AssetType: "ROOM", Schema: []byte(`{"required":["value"]}`)})))
			moves := estate(0, rooms/2, 3)
			for i := range rooms / 2 {
				moves = append(moves, relations.NewMove(reference.Entity(fmt.Sprint("ROOM/", i)), reference.Entity("FLOOR/new")))
			}
			begin("moves, while others write")
			_, err = store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Source: &file{changes: moves, atEnd: func() {
				commit(t, graphstore.New(plain), writeOf(append(reference.Fan("YARD/y", "SHED", min(rooms, 5000)), put("ROOM/0", `{"value":9}`))...))
			}}})
			require.NoError(t, err)
			renames := []relations.Change{rename("FLOOR/new", "FLOOR/newer")}
			for i := rooms; i < rooms+rooms/10; i++ {
				renames = append(renames, rename(fmt.Sprint("ROOM/", i), fmt.Sprint("SPACE/", i/2)))
			}
			begin("renames")
			renamed := mustImport(t, store, wire.ImportOptions{}, slices.Concat(estate(rooms, rooms+rooms/10, 4), renames)...).Revision
			begin("their revert")
			_, err = store.Revert(t.Context(), graphstore.Import{Tenant: t.Name()}, renamed)
			require.NoError(t, err)
			_, err = plain.Exec(t.Context(), `UPDATE tenants SET checked_revision = 0`) // As if v1.0.0 had written all of that.
			require.NoError(t, err)
			corrected := estate(rooms*11/10, rooms*14/10, 5)
			for i := range corrected {
				if c := &corrected[i]; c.SourceType == "FLOOR" {
					c.SourceID += "0"
				}
			}
			corrected = append(corrected, relations.NewMerge(reference.Entity("HALL/2000"), []byte(`{}`)))
			run("a sync that moves, drops and renames", wire.ImportOptions{Dataset: "north", Sync: true, MaxRemovals: new(int64(rooms))}, corrected)
			assert.Greater(t, mostRows, float64(rooms), "the plans were seen")

			// The connection keeps the plans that the imports have made.
			limit = 100
			begin("former names")
			read(t, store, &renamed, func(snapshot *graphstore.Snapshot) {
				to, err := snapshot.RenamedTo(t.Context(), reference.Entity(fmt.Sprint("ROOM/", rooms+500)))
				require.NoError(t, err)
				scan := model.HistoryScan{Entity: to, Last: renamed, Limit: 10, MaxBytes: 1000}
				changes, err := lineage.Reader{HistoryReader: snapshot}.History(t.Context(), scan)
				require.NoError(t, err)
				assert.NotZero(t, changes[len(changes)-1].RenamedFrom)
			})
			run("a small file", wire.ImportOptions{Dataset: "small", Replace: true}, estate(2*rooms, 2*rooms+4, 1))
			small := wire.ImportOptions{Dataset: "small", Sync: true}
			begin("a small sync, while others write")
			_, err = store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Options: small, Source: &file{changes: estate(2*rooms+1, 2*rooms+5, 2), atEnd: func() {
				commit(t, graphstore.New(plain), writeOf(relations.NewMove(reference.Entity(fmt.Sprint("ROOM/", 2*rooms+1)), reference.Entity("FLOOR/1"))))
			}}})
			require.NoError(t, err)
			run("a small sync with a changed type", small, changesOf(fmt.Sprint("FLOOR/1 > HALL/", 2*rooms+2)))
			begin("the last of the datasets")
			listed, err := graphstore.NewDatasets(pool).List(t.Context(), t.Name(), "sample", 10)
			require.NoError(t, err)
			assert.Len(t, listed, 1)
			begin("an ordinary write")
			require.True(t, commit(t, store, writeOf(estate(2*rooms, 2*rooms+8, 2)...), writeOf(relations.NewDelete(reference.Entity("ROOM/12000"))))[1].Result.Changed)
		})
	}
}
