package memory_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/graphtest"
	"github.com/armp/armp/relations"
)

func addIndexes(feed *memory.Feed, keys ...string) {
	for _, key := range keys {
		feed.AddIndex(memory.Index{Key: key, Ordered: true}, nil)
	}
}

func TestIndexesAndInventoryFollowCommitsAndTheirUndoing(t *testing.T) {
	for size, commits := range map[int]int{4: testkit.Size(150, 1000), 300: testkit.Size(30, 200)} {
		rng := rand.New(rand.NewPCG(2, uint64(size)))
		first, step := graphtest.New(rng, size)
		feed, history := step.Feed(), []*graphtest.Tenant{first}
		addIndexes(feed, graphtest.Keys...)
		for range commits {
			held, last := feed.Latest(), history[len(history)-1]
			next, step := last.Change(rng, 1+rng.IntN(2*size))
			step.AppendTo(feed)
			history = append(history, next)
			graphtest.Check(t, rng, last, held.OpenGraph(nil), 5)
			for _, want := range []*graphtest.Tenant{next, history[max(len(history)-1-rng.IntN(12), 0)]} {
				state := feed.At(want.Revision, math.MaxInt)
				require.Len(t, state.Indexes(), len(graphtest.Keys))
				graphtest.Check(t, rng, want, state.OpenGraph(nil), 20)
				graphtest.CheckInventory(t, want, state)
			}
		}
		followed := feed.Latest()
		feed.DropIndexes(func(string) bool { return true })
		assert.Equal(t, followed.Size()-followed.IndexesSize(), feed.Latest().Size())
	}
}

func TestIndexCatchesUpWithWhatIsCommittedWhileItIsBuilt(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	want, step := graphtest.New(rng, 400)
	feed := step.Feed()
	for _, key := range graphtest.Keys {
		require.True(t, feed.AddIndex(memory.Index{Key: key, Ordered: true}, func(int) bool {
			want, step = want.Change(rng, 400)
			step.AppendTo(feed) // This would never end if the builder held up commits.
			return true
		}))
	}
	graphtest.Check(t, rng, want, feed.Latest().OpenGraph(nil), 300)
}

func TestIndexFollowsAFeedThatSkipsToAStateMadeApart(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	start, step := graphtest.New(rng, 300)
	feed := step.Feed()
	editor := feed.Latest().Edit()
	aside := put(500, func(int) string { return `{"battery":1}` })
	aside.Version.Revision = 2
	require.NoError(t, feed.Append(feed.Latest().Version(), []model.Commit{*aside}))

	want, step := start.Change(rng, 100)
	_, err := editor.Apply(&step.Commit)
	require.NoError(t, err)
	feed.AddIndex(memory.Index{Key: "battery", Ordered: true}, func(int) bool {
		feed.Skip(editor.Finish(model.Version{Revision: 3}))
		return true
	})
	graphtest.Check(t, rng, want, feed.Latest().OpenGraph(nil), 300)
}

func TestIndexesComeAndGoBesideCommitsAndReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	want, step := graphtest.New(rng, 100)
	feed, done := step.Feed(), make(chan struct{})
	var indexing sync.WaitGroup
	defer indexing.Wait()
	defer close(done)
	indexing.Go(func() {
		for i := 0; ; i++ {
			select {
			case <-done:
				return
			default:
				addIndexes(feed, graphtest.Keys[i%len(graphtest.Keys)])
				feed.DropIndexes(func(key string) bool { return key == graphtest.Keys[(i+1)%len(graphtest.Keys)] })
			}
		}
	})
	for range testkit.Size(40, 300) {
		want, step = want.Change(rng, 50)
		step.AppendTo(feed)
		graphtest.Check(t, rng, want, feed.Latest().OpenGraph(nil), 20)
	}
}

func TestIndexThatIsDroppedDuringAnEditStaysDropped(t *testing.T) {
	feed := devices(t, 100)
	addIndexes(feed, "battery", "serial")
	later := apply(t, feed.Latest(), put(1, func(int) string { return `{"battery":3}` }))
	feed.DropIndexes(func(key string) bool { return key == "serial" })
	feed.Skip(later)
	assert.Equal(t, []memory.Index{{Key: "battery", Ordered: true}}, feed.Latest().Indexes())
}

func TestIndexThatIsRefusedRoomIsGivenUpEarly(t *testing.T) {
	feed, most := devices(t, 40_000), 0
	assert.False(t, feed.AddIndex(memory.Index{Key: "serial", Ordered: true}, func(bytes int) bool {
		most = bytes
		return false
	}))
	assert.Less(t, most, 300<<10)
	assert.Empty(t, feed.Latest().Indexes())
}

// put returns a commit of so many devices' records.
func put(count int, properties func(i int) string) *model.Commit {
	commit := new(model.Commit)
	for i := range count {
		commit.Records = append(commit.Records, relations.Record{
			Entity: relations.Entity{Type: "DEVICE", ID: fmt.Sprintf("%08d", i)}, Generation: new(int64(0)), Properties: []byte(properties(i)),
		})
	}
	return commit
}

func devices(t *testing.T, count int) *memory.Feed {
	return memory.NewFeed(apply(t, memory.Empty(), put(count, func(i int) string {
		return fmt.Sprintf(`{"battery":%d,"place":{"lat":1.5,"lon":%d},"serial":"SN-%08d"}`, i*37%100, i, i*7919%count)
	})))
}

func TestIndexesAddToACommitByItsSizeAndNotTheTenants(t *testing.T) {
	allocated := func(count int) uint64 {
		feed := devices(t, count)
		addIndexes(feed, "battery", "serial")
		commit := put(1, func(int) string { return `{"battery":50,"serial":"new"}` })
		before := heapStats().TotalAlloc
		apply(t, feed.Latest(), commit)
		return heapStats().TotalAlloc - before
	}
	assert.Less(t, allocated(40_000), 2*allocated(1000))
}

func TestRewriteOfMostOfALargeTenantDropsItsIndexes(t *testing.T) {
	feed := devices(t, 10)
	addIndexes(feed, "battery")
	rewritten := apply(t, feed.Latest(), put(50_001, func(int) string { return `{"battery":3}` }))
	assert.Empty(t, rewritten.Indexes())
	assert.Zero(t, rewritten.IndexesSize())
}

func TestSizeOfIndexesCoversTheHeap(t *testing.T) {
	feed := devices(t, 20_000)
	for _, key := range []string{"battery", "place", "serial"} {
		heap, size := heapStats().HeapAlloc, feed.Latest().Size()
		addIndexes(feed, key)
		assert.InDelta(t, 1.1, float64(feed.Latest().Size()-size)/float64(heapStats().HeapAlloc-heap), 0.25, "the estimate over the heap, for %s", key)
	}
	runtime.KeepAlive(feed)

	rewrite := func(text string) *model.Commit {
		return put(100, func(int) string { return fmt.Sprintf(`{"place":[%q],"serial":%[1]q}`, text) })
	}
	short := apply(t, feed.Latest(), rewrite("a"))
	long := apply(t, short, rewrite(fmt.Sprintf("%01000d", 0)))
	assert.Greater(t, long.IndexesSize(), short.IndexesSize()+200_000)
	assert.InDelta(t, short.IndexesSize(), apply(t, long, rewrite("a")).IndexesSize(), 5000)
}

func TestIndexSparesAScanItsWork(t *testing.T) {
	feed := devices(t, 40_000)
	device := []string{"DEVICE"}
	selections := []graph.Selection{
		{Conditions: []graph.Condition{{Key: "serial", Operator: value.Equal, Value: value.String("SN-00000042")}}},
		{Labels: device, Conditions: []graph.Condition{{Key: "serial", Operator: value.StartsWith, Value: value.String("SN-0000004")}}},
		{Labels: device, First: &graph.First{Key: "battery", Count: 10}},
		{Labels: device, First: &graph.First{Key: "battery", Count: 10, Ties: true}},
		{Labels: device, First: &graph.First{Key: "serial", Count: 10, Descending: true}},
	}
	for _, indexed := range []bool{false, true} {
		for i, selection := range selections {
			pauses, missed := 0, 0
			meter := budget.New(nil, func() error {
				pauses++
				return nil
			})
			g := feed.Latest().ObservedGraph(meter, func(use memory.Use) {
				if use.Ordered {
					missed += use.Unindexed
				}
			})
			require.NoError(t, g.Scan(t.Context(), selection, func([]value.Node) error { return nil }))
			assert.Equal(t, indexed, pauses == 0, "selection %d has paused %d times", i, pauses)
			assert.Equal(t, map[bool]int{false: 40_000}[indexed], missed, "selection %d", i)
		}
		addIndexes(feed, "battery", "serial")
	}
}

func TestIndexBreaksTiesByIDWithinOneType(t *testing.T) {
	feed := devices(t, 2000)
	addIndexes(feed, "battery")
	first, visited := &graph.First{Key: "battery", Count: 3, Ties: true, TiesByID: true}, 0
	err := feed.Latest().OpenGraph(nil).Scan(t.Context(), graph.Selection{Labels: []string{"DEVICE"}, First: first}, func(nodes []value.Node) error {
		visited += len(nodes)
		return nil
	})
	require.NoError(t, err)
	assert.Equal(t, first.Count, visited)
}

func TestCallsOnABatchAllocateNothing(t *testing.T) {
	links := rooms(2000)
	feed := memory.NewFeed(apply(t, loadLinks(links).EditAll().Finish(model.Version{}), put(2000, func(int) string { return `{"battery":1,"serial":"a"}` })))
	addIndexes(feed, "battery")
	g, ctx := feed.Latest().OpenGraph(nil), t.Context()
	var nodes []value.Node
	require.NoError(t, g.Scan(ctx, graph.Selection{}, func(batch []value.Node) error {
		nodes = append(nodes, batch...)
		return nil
	}))
	values, has, edges := make([]value.Value, len(nodes)), make([]bool, len(nodes)), 0
	forms := []relations.Form{{Type: relations.Contains}, {Direction: relations.Up}}
	count := func(batch []graph.Edge) error {
		edges += len(batch)
		return nil
	}
	// The average is rounded down, which leaves room for a pool that has been emptied now and then.
	assert.Zero(t, testing.AllocsPerRun(50, func() {
		edges = 0
		errs := [...]error{
			g.Property(ctx, nodes, "battery", values), g.Property(ctx, nodes, "serial", values), g.HasLabel(ctx, nodes, "ROOM", has), g.Expand(ctx, nodes, forms, count),
		}
		if slices.ContainsFunc(errs[:], func(err error) bool { return err != nil }) || edges != 2*len(links) {
			t.Fatal(errs, edges)
		}
	}))
}
