package watch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// fixture is a hub that polls only when it is told to, and the tenant acme.
type fixture struct {
	*testing.T
	*Hub
	trips   atomic.Int64
	waiting sync.WaitGroup
	// stall, while it is locked, holds up each round trip.
	stall sync.RWMutex
	// elsewhere stands for another replica.
	elsewhere *graphstore.Store
}

func newFixture(t *testing.T, cacheBytes int) *fixture {
	t.Parallel()
	url := testkit.Database(t)
	f := &fixture{T: t, elsewhere: graphstore.New(testkit.Pool(t, url))}
	pool := testkit.Pool(t, url, testkit.Tracer{Before: func(testkit.RoundTrip) {
		f.stall.RLock()
		defer f.stall.RUnlock()
		f.trips.Add(1)
	}}.Install)
	g := engine.New(graphstore.New(pool), engine.Options{Readers: 2, Writers: 1, CacheBytes: cacheBytes})
	t.Cleanup(g.Close)
	f.Hub = New(Options{Graph: g, Searcher: search.NewSearcher(guard.NewWorkspace(64 << 20)), Answers: guard.NewBudget(8 << 20)})
	t.Cleanup(func() {
		f.waiting.Wait()
		f.stop()
		f.rounds.Wait()
	})
	f.write(reference.Links("SITE/s > ROOM/1", "ROOM/1 > SENSOR/a")...)
	return f
}

func (f *fixture) write(changes ...relations.Change) {
	outcomes, err := f.elsewhere.Commit(f.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{{Batch: relations.Batch{Changes: changes}}}})
	require.NoError(f, err)
	require.NoError(f, outcomes[0].Err)
}

// watch waits from revision 1, and ends its request once use has returned.
func (f *fixture) watch(query relations.Query, waitEnd <-chan struct{}, use func(Outcome)) {
	f.watchFrom(1, query, waitEnd, use)
}

func (f *fixture) watchFrom(revision int64, query relations.Query, waitEnd <-chan struct{}, use func(Outcome)) {
	selection, err := search.Compile(query)
	require.NoError(f, err)
	f.waiting.Go(func() {
		ctx, cancel := context.WithTimeout(f.Context(), 4*testkit.Patience)
		defer cancel()
		outcome, err := f.Await(ctx, waitEnd, search.Request{Tenant: "acme", Selection: selection, Limit: 1000, MaxBytes: 1 << 20}, model.Version{Revision: revision})
		if f.Context().Err() == nil && assert.NoError(f, err) {
			use(outcome)
		}
	})
}

func (f *fixture) awaitRest(count int) {
	f.Helper()
	testkit.Eventually(f, func() error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if acme := f.tenants["acme"]; acme == nil || acme.quick.running || acme.slow.running || len(acme.quick.watchers) != count {
			return fmt.Errorf("%d watchers are not yet at rest", count)
		}
		return nil
	})
}

func lowBattery(below int) relations.Query {
	return relations.Query{Under: new(reference.Entity("SITE/s")), Filter: fmt.Sprintf("(battery<%d)", below)}
}

var flatBattery = relations.NewPut(reference.Entity("SENSOR/a"), json.RawMessage(`{"battery":1}`))

func TestWatchersShareTheirQueries(t *testing.T) {
	const watchers = 1000
	f := newFixture(t, 0)
	join := func(i int) {
		f.watch(lowBattery(10+i), nil, func(outcome Outcome) { assert.Len(t, outcome.Page.Items, 1) })
	}
	join(0)
	f.awaitRest(1)

	f.trips.Store(0)
	for i := 1; i < watchers; i++ {
		join(i)
	}
	f.awaitRest(watchers)
	f.poll(t.Context())
	f.awaitRest(watchers)
	assert.EqualValues(t, 1, f.trips.Load(), "round trips for idle watchers")

	f.write(flatBattery)
	f.trips.Store(0)
	f.poll(t.Context())
	f.waiting.Wait()
	assert.Less(t, f.trips.Load(), int64(15), "round trips for a change that concerns them all")
}

func TestLargeBatchCostsIdleWatchersNoQueriesOfTheirOwn(t *testing.T) {
	for name, cacheBytes := range map[string]int{"cached": 64 << 20, "from Postgres": 0} {
		t.Run(name, func(t *testing.T) {
			const watchers = 1000
			f := newFixture(t, cacheBytes)
			for i := range watchers {
				f.watch(idleRoom(i), nil, func(Outcome) { t.Error("an idle watcher was answered") })
			}
			f.awaitRest(watchers)
			for _, size := range []int{1001, relations.MaxChanges} {
				f.write(reference.Fan(fmt.Sprint("FLOOR/", size), "DESK", size)...)
				f.trips.Store(0)
				f.Wake("acme")
				f.awaitRest(watchers)
				assert.Less(t, f.trips.Load(), int64(25), "round trips for a batch of %d", size)
			}
		})
	}
}

func idleRoom(i int) relations.Query {
	return relations.Query{Under: new(reference.Entity(fmt.Sprint("ROOM/idle-", i)))}
}

func TestWatchersThatComeFromOneVersionShareItsDiff(t *testing.T) {
	const watchers, versions = 500, 10
	f := newFixture(t, 64<<20)
	for i := range versions {
		f.write(reference.Fan(fmt.Sprint("FLOOR/", i), "DESK", 100)...)
	}
	f.stall.Lock()
	for i := range watchers {
		f.watchFrom(int64(1+i%versions), idleRoom(i), nil, nil)
	}
	testkit.Eventually(t, func() error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if acme := f.tenants["acme"]; acme == nil || len(acme.quick.watchers) < watchers {
			return errors.New("the watchers have not all come")
		}
		return nil
	})
	f.stall.Unlock()
	f.awaitRest(watchers)
	assert.Less(t, f.trips.Load(), int64(watchers/2))
}

func TestWatcherFromFarBackIsLeftToTheSlowLane(t *testing.T) {
	f := newFixture(t, 64<<20)
	f.write(reference.Fan("FLOOR/1", "DESK", 2000)...)
	require.NoError(t, f.Graph.Search(t.Context(), model.Moment{Tenant: "another"}, func(model.View) error {
		f.watch(idleRoom(0), nil, nil)
		testkit.Eventually(t, func() error {
			f.mu.Lock()
			defer f.mu.Unlock()
			if acme := f.tenants["acme"]; acme == nil || len(acme.slow.watchers) == 0 {
				return errors.New("the watcher is not in the slow lane")
			}
			return nil
		})
		return nil
	}))
	f.awaitRest(1)
}

func TestSlowLaneStarvesNoOneWhileWritesGoOn(t *testing.T) {
	f, served := newFixture(t, 64<<20), make(chan Outcome, 1)
	for i := range 20 {
		f.watch(relations.Query{Filter: fmt.Sprintf("(|%s(x=%d))", strings.Repeat("(readings=2)", 500), i)}, nil, nil)
	}
	f.watch(relations.Query{Filter: fmt.Sprintf("(|(battery<20)%s)", strings.Repeat("(y=2)", 502))}, nil, func(outcome Outcome) { served <- outcome })
	f.awaitRest(21)
	for start, i := time.Now(), 0; len(served) == 0; i++ {
		require.Less(t, time.Since(start), 2*testkit.Patience, "the heaviest watcher has not been served")
		f.write(relations.NewPut(flatBattery.Entity(), fmt.Appendf(nil, `{"battery":1,"n":%d,"readings":[%s1]}`, i, strings.Repeat("1,", 3000))))
		f.Wake("acme")
		time.Sleep(20 * time.Millisecond)
	}
}

func TestWaitNeverEndsAtARevisionBeforeAnAcknowledgedWrite(t *testing.T) {
	for name, before := range map[string]bool{"written before the watch, with no hint": true, "written during it, with a slow round": false} {
		t.Run(name, func(t *testing.T) {
			f, waitEnd := newFixture(t, 0), make(chan struct{})
			f.watch(relations.Query{Under: new(reference.Entity("ROOM/other"))}, nil, nil)
			f.awaitRest(1)
			if before {
				f.write(flatBattery)
			}
			outcomes := make(chan Outcome, 1)
			f.watch(lowBattery(20), waitEnd, func(outcome Outcome) { outcomes <- outcome })
			f.awaitRest(2)

			if !before {
				f.poll(t.Context())
				f.write(flatBattery)
			}
			f.stall.Lock()
			if !before {
				f.Wake("acme")
			}
			close(waitEnd)
			time.AfterFunc(100*time.Millisecond, f.stall.Unlock)
			outcome := <-outcomes
			assert.EqualValues(t, 2, outcome.Version.Revision)
			assert.Len(t, outcome.Page.Items, 1)
		})
	}
}

func TestWaitThatRunsOutAfterAPollCostsNoQuery(t *testing.T) {
	f, waitEnd := newFixture(t, 0), make(chan struct{})
	f.watch(lowBattery(20), waitEnd, func(outcome Outcome) { assert.True(t, outcome.Page.Empty()) })
	f.awaitRest(1)
	f.mu.Lock()
	f.tenants["acme"].provenAt = time.Now().Add(time.Hour) // However slow this machine is, the proof is fresh.
	f.mu.Unlock()
	f.trips.Store(0)
	close(waitEnd)
	f.waiting.Wait()
	assert.Zero(t, f.trips.Load())
}

func TestPagesAreReleasedAsThereIsRoomForThem(t *testing.T) {
	for name, filters := range map[string]int{"one filter": 1, "many filters": 100} {
		t.Run(name, func(t *testing.T) {
			const watchers, records = 500, 450
			f := newFixture(t, 64<<20)
			var mu sync.Mutex
			var held, peak int
			pages := map[*relations.Notice]bool{}
			for i := range watchers {
				f.watch(relations.Query{Filter: fmt.Sprintf("(battery<%d)", 20+i%filters)}, nil, func(outcome Outcome) {
					assert.Len(t, outcome.Page.Items, records)
					mu.Lock()
					held += outcome.Page.Memory()
					peak, pages[&outcome.Page.Items[0]] = max(peak, held), true
					mu.Unlock()
					time.Sleep(20 * time.Millisecond) // The answer is on its way out.
					mu.Lock()
					held -= outcome.Page.Memory()
					mu.Unlock()
				})
			}
			f.awaitRest(watchers)
			var puts []relations.Change
			for _, link := range reference.Fan("A/a", "SENSOR", records) {
				puts = append(puts, relations.NewPut(link.Link().Target, flatBattery.Properties))
			}
			f.write(puts...)
			f.Wake("acme")
			f.waiting.Wait()
			assert.LessOrEqual(t, peak, f.Answers.Size())
			assert.LessOrEqual(t, len(pages), 2*filters, "each lane makes a page once for all who ask the same")
		})
	}
}

func TestCostlyWatchersDelayNoCheapOne(t *testing.T) {
	const costly = 50
	f := newFixture(t, 64<<20)
	var answered atomic.Int64
	for i := range costly {
		filter := fmt.Sprintf("(|%s(battery<%d))", strings.Repeat("(readings=2)", 1150), 20+i)
		f.watch(relations.Query{Filter: filter}, nil, func(outcome Outcome) {
			assert.Len(t, outcome.Page.Items, 1)
			answered.Add(1)
		})
	}
	cheap := make(chan Outcome, 1)
	f.watch(lowBattery(20), nil, func(outcome Outcome) { cheap <- outcome })
	f.awaitRest(costly + 1)

	// While the test has the only place for searches, the slow lane stands still.
	require.NoError(t, f.Graph.Search(t.Context(), model.Moment{Tenant: "another"}, func(model.View) error {
		f.write(relations.NewPut(flatBattery.Entity(), fmt.Appendf(nil, `{"battery":1,"readings":[1],"text":"%050000d"}`, 0)))
		f.Wake("acme")
		select {
		case outcome := <-cheap:
			assert.Len(t, outcome.Page.Items, 1)
		case <-time.After(testkit.Patience):
			t.Error("the cheap watcher was not answered")
		}
		assert.Zero(t, answered.Load())
		return nil
	}))
	f.waiting.Wait()
	assert.EqualValues(t, costly, answered.Load())
}

func TestLargeQueriesThatWaitAreBoundedInBytes(t *testing.T) {
	f := newFixture(t, 0)
	selection, err := search.Compile(relations.Query{Filter: "(|" + strings.Repeat("(a=1)", 3000) + ")"})
	require.NoError(t, err)
	require.True(t, f.queries.Claim("acme").TryGrow(queryBytes/2))
	_, err = f.Await(t.Context(), nil, search.Request{Tenant: "acme", Selection: selection}, model.Version{Revision: 1})
	assert.ErrorIs(t, err, relations.ErrOverloaded)

	f.watch(lowBattery(20), nil, nil)
	f.awaitRest(1)
}
