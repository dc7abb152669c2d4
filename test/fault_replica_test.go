//go:build long && unix

package test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// What an inspector looks for, on the way to a server.
var (
	eventOnItsWay   = []byte("HPUB kaa.v1.events.")
	cursorOnItsWay  = []byte("UPDATE outbox_cursors")
	journalOnItsWay = []byte("INSERT INTO revisions")
)

// at passes everything until it sees mark. Then it calls act, once, and drops the rest.
func at(mark []byte, reached *trigger, act func()) inspector {
	return func(data []byte) verdict {
		select {
		case <-reached.fired:
			return drop
		default:
		}
		if !bytes.Contains(data, mark) {
			return pass
		}
		act()
		reached.fire()
		return drop
	}
}

func TestErasureMakesProgressAcrossKills(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	r, acme := c.start("r0"), clientOf(t, c.conn, "acme")
	for floor := range 3 {
		c.mustApply("", reference.Fan(fmt.Sprint("FLOOR/", floor), "ROOM", 4000)...)
	}
	c.events()
	_, err := acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	r.kill()

	// Each replica is killed as it sends the statement that begins a stage.
	for _, stage := range []string{"SET oldest_revision", "DELETE FROM revisions", "SET erasure = NULL"} {
		database, reached := newProxy(t, c.databaseURL), newTrigger()
		database.inspect(at([]byte(stage), reached, func() {}), nil)
		r = launchReplica(t, "NATS_URLS="+c.natsURL, "DATABASE_URL="+database.url)
		await(t, reached.fired)
		r.kill()
	}
	c.start("r1")
	awaitStatus(t, acme, erased)
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, c.pool, "acme"))
	trees := testkit.LastTrees(c.events())
	assert.Len(t, trees, 12_003)
	for entity, tree := range trees {
		require.Equal(t, "{}", tree, entity)
	}
}

//ci:serial
func TestKilledBetweenCommitAndPublish(t *testing.T) {
	for name, plant := range map[string]func(bus, database *proxy, reached *trigger){
		"before its events are sent": func(bus, _ *proxy, reached *trigger) { bus.inspect(at(eventOnItsWay, reached, func() {}), nil) },
		"before its cursor is saved": func(_, database *proxy, reached *trigger) {
			database.inspect(at(cursorOnItsWay, reached, func() {}), nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, cluster{})
			bus, database, reached := newProxy(t, c.natsURL), newProxy(t, c.databaseURL), newTrigger()
			victim, heir := c.start("victim", "NATS_URLS="+bus.url, "DATABASE_URL="+database.url), c.start("heir")
			heir.signal(syscall.SIGSTOP) // Or its sweep might get there first.
			plant(bus, database, reached)

			links := reference.Links("A/a > B/b")
			go func() { _, _ = c.to("victim").within(promptly).apply(links...) }() // The answer may be lost too.
			await(t, reached.fired)
			victim.kill()
			killed := time.Now()
			heir.signal(syscall.SIGCONT)

			trees := testkit.LastTrees(c.events())
			assert.Less(t, time.Since(killed), promptly)
			want := reference.Of(links)
			assert.Equal(t, map[string]string{"A/a": want.Tree("acme", reference.Entity("A/a")), "B/b": want.Tree("acme", reference.Entity("B/b"))}, trees)
		})
	}
}

func TestKilledAtRandomUnderLoad(t *testing.T) {
	t.Parallel()
	c, rng := newCluster(t, cluster{}), rand.New(rand.NewPCG(*seed, 0))
	replicas := []*replica{c.start("r0"), c.start("r1")}
	traffic := c.startTraffic()
	for range 6 {
		victim := rng.IntN(len(replicas))
		replicas[victim].kill()
		replicas[victim] = c.start(fmt.Sprint("r", victim))
		traffic.awaitProgress()
	}
	traffic.finish(c.events)
}

//ci:serial
func TestFrozenWhileItWrites(t *testing.T) {
	// The link's short query and the deletes' long one share a round trip. Once the first is
	// whole, Postgres no longer counts the transaction as idle.
	changes := reference.Links("FLOOR/frozen > ROOM/1")
	for _, link := range reference.Fan("FLOOR/absent", "ROOM", 5000) {
		changes = append(changes, relations.NewDelete(link.Link().Target))
	}
	for name, mark := range map[string][]byte{"between round trips": journalOnItsWay, "half-way through a round trip": []byte("absent-004000")} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, cluster{})
			database, reached := newProxy(t, c.databaseURL), newTrigger()
			victim := c.start("victim", "DATABASE_URL="+database.url)
			c.start("other")
			database.inspect(at(mark, reached, func() { victim.signal(syscall.SIGSTOP) }), nil)

			outcome := make(chan error, 1)
			go func() {
				_, err := c.to("victim").apply(changes...)
				outcome <- err
			}()
			await(t, reached.fired)
			frozen := time.Now()
			assert.EqualValues(t, 1, c.mustApply("other", reference.Links("A/a > B/b")...))
			assert.Greater(t, time.Since(frozen), time.Second, "the frozen replica had the lock")
			assert.Less(t, time.Since(frozen), 2*promptly)

			database.mend()
			victim.signal(syscall.SIGCONT)
			assert.Error(t, await(t, outcome))
			list, _ := c.mustList("victim", reference.Entity("FLOOR/frozen"))
			assert.Empty(t, list)
			c.startTraffic().finish(c.events)
		})
	}
}

//ci:serial
func TestFrozenWhileItPublishes(t *testing.T) {
	c := newCluster(t, cluster{env: []string{"ARMP_EVENT_STREAM=" + streamName}})
	bus, reached, thawed := newProxy(t, c.natsURL), newTrigger(), newTrigger()
	defer thawed.fire()
	victim, heir := c.start("victim", "NATS_URLS="+bus.url), c.start("heir")
	heir.signal(syscall.SIGSTOP)
	bus.inspect(func(data []byte) verdict {
		if bytes.Contains(data, eventOnItsWay) && reached.fire() {
			victim.signal(syscall.SIGSTOP)
			heir.signal(syscall.SIGCONT)
			<-thawed.fired
		}
		return pass
	}, nil)

	// The victim's answer may be frozen with it, so no one waits for that.
	links := reference.Links("A/a > B/1", "A/a > B/2")
	go func() { _, _ = c.to("victim").within(promptly).apply(links[0]) }()
	await(t, reached.fired)
	c.mustApply("heir", links[1])
	c.events()

	thawed.fire()
	revisionsOfA := func() (revisions []int64) {
		for _, event := range storedEvents(t, c.conn) {
			if event.Entity == reference.Entity("A/a") {
				revisions = append(revisions, event.Revision)
			}
		}
		return revisions
	}
	awaitRevisions := func(want ...int64) {
		testkit.Eventually(t, func() error {
			if got := revisionsOfA(); !slices.Equal(got, want) {
				return fmt.Errorf("the stream has the revisions %v, and not %v", got, want)
			}
			return nil
		})
	}
	awaitRevisions(2, 1)
	victim.signal(syscall.SIGCONT)
	awaitRevisions(2, 1, 2) // The stream would have dropped the last, had its ID not been new.
}

func TestFrozenAtRandomUnderLoad(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	replicas := []*replica{c.start("r0"), c.start("r1")}
	traffic := c.startTraffic()
	for _, victim := range replicas {
		victim.signal(syscall.SIGSTOP)
		traffic.awaitTrouble()
		traffic.awaitTrouble()
		time.Sleep(2 * time.Second) // The fault's length: past Postgres's idle timeout.
		victim.signal(syscall.SIGCONT)
		traffic.awaitProgress()
	}
	traffic.finish(c.events)
}

//ci:serial
func TestTerminatedUnderLoad(t *testing.T) {
	c := newCluster(t, cluster{})
	leaving := c.start("r0")
	traffic := c.startTraffic()
	for i := range 4 {
		staying := c.start(fmt.Sprint("r", i+1))
		traffic.awaitProgress()
		leaving.signal(syscall.SIGTERM)
		signalled := time.Now()
		require.Equal(t, 0, leaving.awaitExit())
		assert.Less(t, time.Since(signalled), 30*time.Second)
		leaving = staying
	}
	traffic.finish(c.events)
	assert.Zero(t, traffic.failures.Load())
}

func TestOneTenantsEventsKeepFailing(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	_, err := c.pool.Exec(t.Context(), `ALTER TABLE outbox_cursors ADD CONSTRAINT planted CHECK (tenant_id NOT LIKE 'cursed%')`)
	require.NoError(t, err)
	r := c.start("r0")
	for i := range 20 { // More than there are workers.
		requireServed(t, clientOf(t, c.conn, fmt.Sprint("cursed", i)))
	}
	r.awaitLog(`cannot publish events.*cursed.*planted`)
	c.startTraffic().finish(func() []testkit.Event { return c.listener.Take(t) })

	_, err = c.pool.Exec(t.Context(), `ALTER TABLE outbox_cursors DROP CONSTRAINT planted`)
	require.NoError(t, err)
	assert.Len(t, slices.DeleteFunc(c.events(), func(e testkit.Event) bool { return e.Tenant == "acme" }), 40)
}

//ci:serial
func TestHugeFanOutMakesProgressAcrossKills(t *testing.T) {
	const rooms = 100_000
	c := newCluster(t, cluster{})
	preload(t, c.pool, "acme", rooms)
	r := c.start("r0")
	c.mustApply("", reference.Links("REGION/r > SITE/s")...)

	// No replica lives to do more than a fifth of the search, or of the sending.
	var debts int64
	for debts < rooms/2 {
		goal := debts + rooms/5
		testkit.Eventually(t, func() error {
			require.NoError(t, c.pool.QueryRow(t.Context(), `SELECT count(*) FROM outbox_debts`).Scan(&debts))
			if debts < goal {
				return errors.New("the search has not gone far enough")
			}
			return nil
		})
		r.kill()
		r = c.start("r0")
	}
	told, events := map[string]bool{}, 0
	for ; len(told) < rooms+rooms/1000+2; events++ {
		event := c.listener.Next(t)
		told[event.Entity.String()] = true
		require.Contains(t, event.Tree, "REGION")
		if events%(rooms/5) == rooms/5-1 {
			r.kill()
			r = c.start("r0")
		}
		require.Less(t, events, 2*rooms, "it starts again after each kill")
	}
}
