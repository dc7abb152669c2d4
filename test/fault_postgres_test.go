//go:build long && unix

package test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func always(fate verdict) inspector { return func([]byte) verdict { return fate } }

// requirePromptRefusals sends reads and writes for two seconds, more than there are
// connections for. Each must get a 503 within its timeout, and within five seconds.
func (c *cluster) requirePromptRefusals(replica string) {
	var requests sync.WaitGroup
	for i := range 40 {
		caller := c.to(replica).within([]time.Duration{time.Second, 0, time.Minute}[i%3])
		requests.Go(func() {
			limit, start := promptly, time.Now()
			if caller.timeout == time.Second {
				limit = time.Second
			}
			var err error
			if i%2 == 0 {
				_, _, err = caller.list(reference.Entity("ROOM/0"))
			} else {
				_, err = caller.apply(relations.NewDelete(reference.Entity("A/absent")))
			}
			assert.ErrorIs(c, err, relations.ErrUnavailable)
			assert.Less(c, time.Since(start), limit)
		})
		time.Sleep(50 * time.Millisecond)
	}
	requests.Wait()
}

//ci:serial
func TestPostgresCrashes(t *testing.T) {
	server := ownPostgres(t, devstack.PostgresOptions{})
	c := newCluster(t, cluster{databaseURL: server.URL()})
	c.start("r0")
	c.start("r1")
	traffic := c.startTraffic()
	for range 2 {
		require.NoError(t, server.Crash())
		c.requirePromptRefusals("")
		require.NoError(t, server.Restart(t.Context()))
		traffic.awaitProgress()
	}
	traffic.finish(c.events)
}

//ci:serial
func TestPostgresPacketsVanish(t *testing.T) {
	c := newCluster(t, cluster{})
	database := newProxy(t, c.databaseURL)
	c.start("cut", "DATABASE_URL="+database.url)
	c.start("other")
	traffic := c.startTraffic()

	database.inspect(always(drop), always(drop))
	c.requirePromptRefusals("cut")
	database.mend()
	traffic.finish(c.events)
}

func TestCutOffReplicaNeverGivesItsOldAnswer(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	database := newProxy(t, c.databaseURL)
	c.start("cut", "DATABASE_URL="+database.url)
	c.start("other")
	c.mustApply("cut", reference.Links("A/a > B/b")...)
	for range 50 {
		c.mustList("cut", reference.Entity("A/a"))
	}

	database.Stop()
	c.mustApply("other", relations.NewDelete(reference.Entity("B/b")))
	_, _, err := c.to("cut").list(reference.Entity("A/a"))
	assert.ErrorIs(t, err, relations.ErrUnavailable)
	database.mend()
	list, revision := c.mustList("cut", reference.Entity("A/a"))
	assert.Empty(t, list)
	assert.EqualValues(t, 2, revision)
}

func synchronousPair(t *testing.T) (primary, standby *devstack.Postgres) {
	primary = ownPostgres(t, devstack.PostgresOptions{})
	standby = ownPostgres(t, devstack.PostgresOptions{StandbyOf: primary})
	_, err := primary.Run(t.Context(), "psql", "-c", `ALTER SYSTEM SET synchronous_standby_names = '*'`, "-c", `SELECT pg_reload_conf()`)
	require.NoError(t, err)
	testkit.Eventually(t, func() error {
		state, err := primary.Run(t.Context(), "psql", "-Atc", `SELECT sync_state FROM pg_stat_replication`)
		if string(bytes.TrimSpace(state)) != "sync" {
			return errors.Join(err, fmt.Errorf("the standby is %q", state))
		}
		return nil
	})
	return primary, standby
}

// Postgres makes a commit visible when its wait for the standby is cancelled.
func TestRepeatedWriteIsNotAcknowledgedBeforeTheStandbyHasIt(t *testing.T) {
	t.Parallel()
	primary, standby := synchronousPair(t)
	c := newCluster(t, cluster{databaseURL: primary.URL()})
	c.start("r0")
	require.NoError(t, standby.Stop())

	links := reference.Links("A/a > B/b")
	_, err := c.to("").apply(links...)
	require.ErrorIs(t, err, relations.ErrOutcomeUnknown)
	testkit.Eventually(t, func() error {
		return c.pool.QueryRow(t.Context(), `SELECT 1 FROM relations`).Scan(nil)
	})
	_, err = c.to("").apply(links...)
	assert.ErrorIs(t, err, relations.ErrUnavailable)

	require.NoError(t, standby.Restart(t.Context()))
	assert.EqualValues(t, 1, c.mustApply("", links...))
}

func TestFailoverToASynchronousStandby(t *testing.T) {
	t.Parallel()
	primary, standby := synchronousPair(t)
	// The standby comes first, so that armp must pass it over until it is promoted.
	both, err := url.Parse(primary.URL())
	require.NoError(t, err)
	second, err := url.Parse(standby.URL())
	require.NoError(t, err)
	both.Host = second.Host + "," + both.Host
	c := newCluster(t, cluster{databaseURL: both.String()})
	c.start("r0")
	c.start("r1")
	traffic := c.startTraffic()

	require.NoError(t, primary.Crash())
	traffic.awaitTrouble()
	_, err = standby.Run(t.Context(), "pg_ctl", "promote")
	require.NoError(t, err)
	traffic.finish(c.events)
}

// A planned switchover makes the old primary read-only, and leaves it running.
func TestSwitchoverFromAReadOnlyPrimary(t *testing.T) {
	t.Parallel()
	primary, standby := synchronousPair(t)
	both, err := url.Parse(primary.URL())
	require.NoError(t, err)
	second, err := url.Parse(standby.URL())
	require.NoError(t, err)
	both.Host += "," + second.Host
	c := newCluster(t, cluster{databaseURL: both.String()})
	c.start("writer")
	c.start("reader")
	c.mustApply("writer", reference.Links("A/a > B/b")...)

	_, err = primary.Run(t.Context(), "psql", "-c", `ALTER SYSTEM SET default_transaction_read_only = on`, "-c", `SELECT pg_reload_conf()`)
	require.NoError(t, err)
	testkit.Eventually(t, func() error {
		if _, err := c.to("writer").apply(reference.Links("A/a > B/b")...); !strings.Contains(fmt.Sprint(err), "read-only") {
			return fmt.Errorf("a write got %w", err)
		}
		return nil
	})
	list, _, err := c.to("writer").list(reference.Entity("A/a"))
	require.NoError(t, err)
	assert.Len(t, list, 1)

	_, err = standby.Run(t.Context(), "pg_ctl", "promote")
	require.NoError(t, err)
	written := c.mustApply("writer", reference.Links("A/a > B/c")...)
	testkit.Eventually(t, func() error { // A replica that is sent no writes must move too.
		if _, revision := c.mustList("reader", reference.Entity("A/a")); revision != written {
			return fmt.Errorf("the reader is at revision %d", revision)
		}
		return nil
	})
}

// isBareCommit knows the answer to a write's COMMIT, which alone travels with nothing else.
func isBareCommit(data []byte) bool { return len(data) < 32 && bytes.Contains(data, []byte("COMMIT")) }

func TestCommitReplyIsLost(t *testing.T) {
	t.Parallel()
	for name, fate := range map[string]verdict{"the connection closes": sever, "the reply vanishes": drop} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, cluster{})
			database, lost := newProxy(t, c.databaseURL), newTrigger()
			c.start("r0", "DATABASE_URL="+database.url)
			database.inspect(nil, func(data []byte) verdict {
				if isBareCommit(data) && lost.fire() {
					return fate
				}
				return pass
			})

			links := reference.Links("A/a > B/b")
			_, err := c.to("").apply(links...)
			assert.ErrorIs(t, err, relations.ErrOutcomeUnknown)
			assert.Len(t, testkit.LastTrees(c.events()), 2)
			assert.EqualValues(t, 1, c.mustApply("", links...), "sending it again is harmless")
		})
	}
}

//ci:serial
func TestCascadeCutOffHalfWay(t *testing.T) {
	c := newCluster(t, cluster{})
	preload(t, c.pool, "acme", 30_000)
	database, broken := newProxy(t, c.databaseURL), newTrigger()
	c.start("r0", "DATABASE_URL="+database.url)
	database.inspect(nil, func(data []byte) verdict {
		if bytes.Contains(data, []byte("INSERT 0 20000")) && broken.fire() {
			return sever
		}
		return pass
	})

	cascade := relations.NewDelete(reference.Entity("SITE/s"))
	cascade.Cascade = true
	_, err := c.to("").apply(cascade)
	await(t, broken.fired)
	assert.ErrorIs(t, err, relations.ErrUnavailable)
	assert.NotErrorIs(t, err, relations.ErrOutcomeUnknown)

	var left int
	require.NoError(t, c.pool.QueryRow(t.Context(), `SELECT count(*) FROM relations`).Scan(&left))
	assert.Equal(t, 30_030, left)
	assert.Empty(t, c.events())
}

func TestRestoredUnderRunningReplicas(t *testing.T) {
	t.Parallel()
	server := ownPostgres(t, devstack.PostgresOptions{})
	c := newCluster(t, cluster{databaseURL: server.URL()})
	c.start("idle")
	c.start("busy")
	floor := reference.Entity("FLOOR/1")
	kept := reference.Links("FLOOR/1 > ROOM/kept", "FLOOR/1 > ROOM/kept2")
	c.mustApply("", kept...)
	c.events()
	backup, err := server.Run(t.Context(), "pg_dump", "--clean")
	require.NoError(t, err)

	c.mustApply("idle", reference.Links("FLOOR/1 > ROOM/lost")...)
	requireServed(t, clientOf(t, c.conn, "born later"))
	for range 50 {
		c.mustList("idle", floor)
	}
	nextPage := func(token string) (response avro.Response) {
		body := fmt.Sprintf(`{"entityType":"FLOOR","entityId":"1","limit":1,"pageToken":%q}`, token)
		ask(t, c.conn, "kaa.v1.service.am.armpx.relations-request", &avro.Request{TenantID: "acme", Body: []byte(body)}, &response)
		return response
	}
	var lostPage page
	require.NoError(t, json.Unmarshal(nextPage("").Body, &lostPage))
	c.events()

	binaries, err := devstack.InstalledBinaries(t.Context(), devstack.AnyVersion)
	require.NoError(t, err)
	testkit.Eventually(t, func() error { // Dropping the tables can deadlock with a query, and then nothing is changed.
		restore := exec.Command(filepath.Join(binaries.Dir, "psql"), "--single-transaction", "--set", "ON_ERROR_STOP=1", server.URL())
		restore.Stdin = bytes.NewReader(backup)
		if output, err := restore.CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, output)
		}
		return nil
	})
	assert.Equal(t, 410, nextPage(lostPage.NextPageToken).StatusCode)

	// The same number now stands for another state.
	kept = append(kept, reference.Links("FLOOR/1 > ROOM/new")...)
	require.EqualValues(t, 2, c.mustApply("busy", kept...))
	list, _ := c.mustList("idle", floor)
	assert.Equal(t, reference.Of(kept).List(floor), list)
	assert.Equal(t, 410, nextPage(lostPage.NextPageToken).StatusCode)
	c.events()

	terminal{t, []string{"DATABASE_URL=" + server.URL()}}.succeed("migrate --restored")
	_, ahead := c.mustList("idle", floor)
	assert.Greater(t, ahead, int64(1e9))
	events := c.events()
	assert.Len(t, events, 4)
	for _, event := range events {
		assert.Equal(t, ahead, event.Revision)
		assert.Equal(t, reference.Of(kept).Tree("acme", event.Entity), event.Tree)
	}
	skipped, err := graphstore.New(c.pool).Read(t.Context(), model.Moment{Tenant: "acme", Revision: new(int64(3))})
	if err == nil {
		skipped.Close()
	}
	assert.ErrorIs(t, err, relations.ErrRevisionGone)
	reborn, err := clientOf(t, c.conn, "born later").Link(t.Context(), floor, "FEEDS", reference.Entity("B/b"))
	require.NoError(t, err)
	assert.Greater(t, reborn.Revision, int64(1e9))
	c.startTraffic().finish(c.events)
}

//ci:serial
func TestBehindPgBouncerInTransactionMode(t *testing.T) {
	direct := testkit.EmptyDatabase(t)
	c := newCluster(t, cluster{databaseURL: direct})
	pooled := "DATABASE_URL=" + startPgBouncer(t, direct) + "&default_query_exec_mode=cache_describe"
	first, second := c.start("r0", pooled), c.start("r1", pooled)
	traffic := c.startTraffic()
	terminal{t, []string{pooled}}.succeed("migrate --restored")
	traffic.finish(c.events)

	preload(t, c.pool, "large", 30_000)
	_, err := clientOf(t, c.conn, "large").Link(t.Context(), reference.Entity("REGION/r"), relations.Contains, reference.Entity("SITE/s"))
	require.NoError(t, err)
	assert.Len(t, testkit.LastTrees(c.events()), 30_032)
	assert.Zero(t, traffic.failures.Load())
	assert.NotRegexp(t, "WARN|ERROR", first.log()+second.log())
}

func TestLifecycleEventWaitsForPostgres(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	database := newProxy(t, c.databaseURL)
	r := c.start("r0", "DATABASE_URL="+database.url)
	c.mustApply("", reference.Links("ROOM/1 > ENDPOINT/e")...)

	database.Stop()
	require.NoError(t, c.conn.Publish(endpointGone, []byte("rubbish")))
	require.NoError(t, c.conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: "e"})))
	r.awaitLog("ignored a malformed lifecycle event")
	r.awaitLog("lifecycle events are waiting")
	database.mend()
	awaitTree(t, clientOf(t, c.conn, "acme"), "ROOM/1", "{}")
}
