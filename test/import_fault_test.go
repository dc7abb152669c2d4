//go:build long && unix

package test

import (
	"bytes"
	"fmt"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// once would be refused if it were applied a second time.
func once() []relations.Change {
	record := relations.NewPut(reference.Entity("A/a"), []byte(`{}`))
	record.IfRecordRevision = new(int64(0))
	return append(reference.Fan("A/a", "B", 300), record)
}

func (c *cluster) requireImportedOnce(acme *client.Client, id string) {
	c.Helper()
	job := awaitJob(c, acme, id)
	require.NoError(c, job.Err())
	require.JSONEq(c, `{"revision":1,"changed":true,"linked":300,"unlinked":0,"recordsPut":1,"recordsDeleted":0}`, string(job.Result))
	list, revision := c.mustList("", reference.Entity("A/a"))
	require.Equal(c, []any{300, int64(1)}, []any{len(list), revision})
}

// importFaults each call act at one point of an import, and cut its replica off from Postgres there.
var importFaults = map[string]func(c *cluster, database *proxy, reached *trigger, act func()){
	"while it stages": func(_ *cluster, database *proxy, reached *trigger, act func()) {
		database.inspect(at([]byte("ANALYZE staged_links"), reached, act), nil)
	},
	"under the lock": func(_ *cluster, database *proxy, reached *trigger, act func()) {
		database.inspect(at(journalOnItsWay, reached, act), nil)
	},
	"as it marks its job done": func(_ *cluster, database *proxy, reached *trigger, act func()) {
		database.inspect(at([]byte("WITH spent"), reached, act), nil)
	},
	"before it hears of its commit": func(c *cluster, database *proxy, reached *trigger, act func()) {
		cut := at(nil, reached, act)
		database.inspect(nil, func(data []byte) verdict {
			if bytes.Contains(data, []byte("COMMIT")) && c.pool.QueryRow(c.Context(), `SELECT FROM revisions`).Scan() == nil {
				return cut(data)
			}
			return pass
		})
	},
}

func TestImportAppliesOnceWhenItsReplicaIsLost(t *testing.T) {
	t.Parallel()
	for fate, signal := range map[string]syscall.Signal{"killed": syscall.SIGKILL, "frozen": syscall.SIGSTOP} {
		for point, plant := range importFaults {
			t.Run(fate+" "+point, func(t *testing.T) {
				c := newCluster(t, cluster{})
				database, reached, queued := newProxy(t, c.databaseURL), newTrigger(), newTrigger()
				defer queued.fire()
				victim, acme := c.start("victim", "DATABASE_URL="+database.url), clientOf(t, c.conn, "acme")
				plant(c, database, reached, func() {
					<-queued.fired
					victim.signal(signal)
				})
				id := startImport(t, acme, "north", once()...)
				queued.fire()
				await(t, reached.fired)

				c.start("heir")
				testkit.Eventually(t, func() error {
					return c.pool.QueryRow(t.Context(), `SELECT FROM jobs WHERE ended_at IS NOT NULL`).Scan()
				})
				if signal == syscall.SIGSTOP {
					database.mend()
					victim.signal(syscall.SIGCONT)
					c.mustList("victim", reference.Entity("A/a"))
					victim.signal(syscall.SIGTERM) // It ends its attempt first.
					require.Equal(t, 0, victim.awaitExit())
				}
				c.requireImportedOnce(acme, id)
				assert.Len(t, testkit.LastTrees(c.events()), 301)
			})
		}
	}
}

func TestTerminatedReplicaHandsItsJobBack(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	leaving, acme := c.start("leaving"), clientOf(t, c.conn, "acme")
	awaitStalled, release := stallImports(t, c.pool)
	id := startImport(t, acme, "north", once()...)
	awaitStalled()
	leaving.signal(syscall.SIGTERM)
	require.Equal(t, 0, leaving.awaitExit())
	var free bool
	require.NoError(t, c.pool.QueryRow(t.Context(), `SELECT ended_at IS NULL AND claimed_until < now() FROM jobs`).Scan(&free))
	assert.True(t, free)

	release()
	c.start("staying")
	c.requireImportedOnce(acme, id)
}

//ci:serial
func TestImportAndExportBehindPgBouncer(t *testing.T) {
	direct := testkit.EmptyDatabase(t)
	c := newCluster(t, cluster{databaseURL: direct})
	r := c.start("r0", "DATABASE_URL="+startPgBouncer(t, direct)+"&default_query_exec_mode=cache_describe&pool_max_conns=8")
	acme := clientOf(t, c.conn, "acme")
	// With more rounds than connections, some must serve twice.
	for round := range 10 {
		floor := fmt.Sprint("FLOOR/", round)
		contents := reference.Fan(floor, "ROOM", 50)
		text := jsonLines(t, slices.Concat(contents, []relations.Change{
			relations.NewDelete(contents[0].Link().Target), relations.NewPut(reference.Entity(floor), []byte(`{}`)),
			relations.NewDeclare(relations.Declaration{AssetType: "FLOOR", Schema: fmt.Appendf(nil, `{"maxProperties":%d}`, round)}),
		})...)
		for _, dryRun := range []bool{true, false} {
			result, err := importText(t, acme, text, client.ImportOptions{Dataset: "north", Replace: true, DryRun: dryRun})
			require.NoError(t, err)
			require.EqualValues(t, 49, result.Linked)
		}
		require.Equal(t, edgeRows(contents[1:]...), exportText(t, acme, client.ExportOptions{}))
	}
	assert.NotRegexp(t, "WARN|ERROR", r.log())
}

func TestImportNamesTheMissingPrivilege(t *testing.T) {
	t.Parallel()
	site, ownerURL, serviceURL := newDividedSite(t)
	site.execute(ownerURL, append(grants, `REVOKE TEMPORARY ON DATABASE armp FROM PUBLIC`)...)
	terminal{t, []string{"DATABASE_URL=" + ownerURL}}.succeed("migrate")
	c := newCluster(t, cluster{databaseURL: serviceURL})
	c.start("r0")
	acme := clientOf(t, c.conn, "acme")
	assert.ErrorContains(t, awaitJob(t, acme, startImport(t, acme, "", once()...)).Err(), "GRANT TEMPORARY")

	site.execute(ownerURL, `GRANT TEMPORARY ON DATABASE armp TO armp_service`)
	c.requireImportedOnce(acme, startImport(t, acme, "north", once()...))
}
