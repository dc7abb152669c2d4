package memory_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// load builds a tenant as the cache does: its links, and then the rest.
func load(t *testing.T, want reference.Tenant) (links, whole *memory.Tenant) {
	all := reference.Tenant{}.CommitTo(want)
	loader := memory.NewLoader(want.Declarations())
	for page := range slices.Chunk(slices.SortedFunc(maps.Keys(want.Links), relations.Link.Compare), 3) {
		loader.Add(page)
	}
	links = loader.Finish(all.Version)
	all.Linked, all.Updated = nil, all.Linked
	editor := links.EditAll()
	_, err := editor.Apply(&all)
	require.NoError(t, err)
	return links, editor.Finish(all.Version)
}

func TestEveryStateOfAFeedMatchesTheReference(t *testing.T) {
	rng, history := rand.New(rand.NewPCG(4, 4)), []reference.Tenant{{}}
	var links, whole *memory.Feed
	var oldest int64
	for len(history) < 1000 {
		last := history[len(history)-1]
		if last.Revision%100 == 0 {
			someLinks, all := load(t, last)
			links, whole, oldest = memory.NewFeed(someLinks), memory.NewFeed(all), last.Revision
		}
		next, _ := last.Apply(last.RandomChanges(rng))
		if last.Revision%40 == 39 { // Every node is freed, and then used again for another entity.
			next = reference.Tenant{Revision: last.Revision + 1}
		}
		if next.Revision == last.Revision {
			continue
		}
		history = append(history, next)
		held := whole.Latest()
		for _, feed := range []*memory.Feed{links, whole} {
			require.NoError(t, feed.Append(held.Version(), []model.Commit{last.CommitTo(next)}))
		}

		reference.CheckReader(t, rng, last, held)
		for _, revision := range []int64{next.Revision, oldest + rng.Int64N(next.Revision-oldest)} {
			reference.CheckReader(t, rng, history[revision], whole.At(revision, math.MaxInt))
			reference.CheckGraph(t, rng, history[revision].Links, links.At(revision, math.MaxInt))
			assert.Equal(t, whole.At(revision, math.MaxInt).Vocabulary().Declarations(), links.At(revision, math.MaxInt).Vocabulary().Declarations())
		}
		require.Nil(t, whole.At(oldest-1, math.MaxInt))
		require.Equal(t, len(next.Links), links.Latest().LinkCount())
		require.Zero(t, links.Latest().RecordsSize())
	}
}

func unlinking(links ...relations.Link) *model.Commit { return &model.Commit{Unlinked: links} }

func linking(links ...relations.Link) *model.Commit {
	commit := new(model.Commit)
	for _, link := range links {
		commit.Linked = append(commit.Linked, model.LinkChange{Link: link})
	}
	return commit
}

func apply(t *testing.T, tenant *memory.Tenant, commits ...*model.Commit) *memory.Tenant {
	editor := tenant.Edit()
	for _, commit := range commits {
		_, err := editor.Apply(commit)
		require.NoError(t, err)
	}
	return editor.Finish(model.Version{Revision: tenant.Version().Revision + 1})
}

func TestChangeThatDoesNotFollowIsRefused(t *testing.T) {
	links := rooms(2)
	for _, commit := range []*model.Commit{linking(links[0]), unlinking(links[1]), {Updated: linking(links[1]).Linked}} {
		feed := memory.NewFeed(loadLinks(links[:1]).EditAll().Finish(model.Version{Revision: 1}))
		before := feed.Latest()
		assert.ErrorContains(t, feed.Append(before.Version(), []model.Commit{*commit}), "does not follow")
		assert.Same(t, before, feed.Latest())
	}
}

func TestFeedTakesEachCommitOnceAndNoneFromAnotherHistory(t *testing.T) {
	var commits []model.Commit
	for i, link := range rooms(3) {
		commit := linking(link)
		commit.Version = model.Version{Revision: int64(i + 1), Stamp: 7}
		commits = append(commits, *commit)
	}
	feed := memory.NewFeed(memory.Empty())
	require.NoError(t, feed.Append(model.Version{}, commits[:1]))
	require.NoError(t, feed.Append(model.Version{Revision: 1, Stamp: 8}, commits[1:]))
	assert.Equal(t, 1, feed.Latest().LinkCount())
	require.NoError(t, feed.Append(model.Version{}, commits))
	assert.Equal(t, 3, feed.Latest().LinkCount())

	recent, ok := feed.Commits(1, 3)
	assert.True(t, ok)
	assert.Equal(t, commits[1:], recent)

	assert.Nil(t, feed.At(2, 0), "it would take undoing a change")
	assert.Equal(t, 2, feed.At(2, 1).LinkCount())
	assert.Positive(t, feed.Trim(time.Now(), 1<<20))
	assert.NotNil(t, feed.At(1, math.MaxInt))
	assert.Zero(t, feed.Trim(time.Now(), 0))
	assert.Nil(t, feed.At(1, math.MaxInt))
	_, ok = feed.Commits(1, 3)
	assert.False(t, ok)
}

func TestChurnTakesNoMoreMemory(t *testing.T) {
	tenant := loadLinks(rooms(1))
	churn := func(i int) int {
		link := reference.Links(fmt.Sprintf("A/a > B/%04d", i))[0].Link()
		tenant = apply(t, tenant, linking(link), unlinking(link))
		return tenant.Size()
	}
	churn(0)
	first := churn(1)
	for i := range 1000 {
		require.Equal(t, first, churn(i))
	}
}

// rooms returns the links of rooms with ten endpoints each, all named by as many bytes as a UUID.
func rooms(count int) (links []relations.Link) {
	for i := range count {
		links = append(links, relations.Link{
			Source: relations.Entity{Type: "ROOM", ID: fmt.Sprintf("%036d", i/10)},
			Type:   relations.Contains,
			Target: relations.Entity{Type: "ENDPOINT", ID: fmt.Sprintf("%036d", i)},
		})
	}
	return links
}

func loadLinks(links []relations.Link) *memory.Tenant {
	loader := memory.NewLoader(nil)
	for page := range slices.Chunk(links, 1000) {
		loader.Add(page)
	}
	return loader.Finish(model.Version{Revision: 1})
}

func TestLargeTenantKeepsEveryLinkThroughATurnover(t *testing.T) {
	links := rooms(20_000)
	old, fresh := links[:10_000], links[10_000:]
	before := loadLinks(old)
	after := before
	for i := 0; i < len(old); i += 10 {
		after = apply(t, after, unlinking(old[i:i+10]...), linking(fresh[i:i+10]...))
	}
	for tenant, want := range map[*memory.Tenant][]relations.Link{before: old, after: fresh} {
		var found []relations.Link
		for _, link := range links {
			step := walk.Step{Entity: link.Target, Direction: relations.Up}
			neighbors, _ := tenant.Neighbors(t.Context(), nil, []walk.Span{{Step: step}}, 2)
			for _, neighbor := range neighbors {
				found = append(found, step.Link(neighbor))
			}
		}
		listed, _ := tenant.Links(t.Context(), relations.Link{}, len(links))
		assert.True(t, slices.Equal(want, found) && slices.Equal(want, listed))
	}
}

func heapStats() (stats runtime.MemStats) {
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats
}

func TestChangeToAHubCostsNoMoreThanAnother(t *testing.T) {
	allocated := func(children int) uint64 {
		var links []relations.Link
		for i := range children + 1 {
			links = append(links, relations.Link{Source: reference.Entity("HUB/h"), Type: relations.Contains, Target: relations.Entity{Type: "A", ID: fmt.Sprintf("%08d", i)}})
		}
		hub, commit := loadLinks(links[1:]), linking(links[0])
		before := heapStats().TotalAlloc
		apply(t, hub, commit)
		return heapStats().TotalAlloc - before
	}
	assert.Less(t, allocated(100_000), 2*allocated(1000), "bytes written for one link at the front of the list")
}

func TestSizeCoversTheHeap(t *testing.T) {
	const count = 50_000
	const properties = `{"battery":17,"firmware":{"version":"2.3.0"},"model":"TH-2","serial":"00012345","tags":["indoor","climate"]}`
	empty := heapStats().HeapAlloc
	tenant := loadLinks(rooms(count))
	check := func() (perLink int) {
		used := int(heapStats().HeapAlloc - empty) //nolint:gosec // It is a few megabytes.
		assert.InDelta(t, 1.1, float64(tenant.Size())/float64(used), 0.15, "the estimate over the heap")
		return used / count
	}
	perLink := check()
	assert.Less(t, perLink, 125, "bytes a relation")

	editor := tenant.EditAll()
	for _, link := range rooms(count) {
		_, err := editor.Apply(&model.Commit{Records: []relations.Record{{Entity: link.Target, Generation: new(int64(0)), AssetType: "THERMOMETER", Properties: []byte(properties)}}})
		require.NoError(t, err)
	}
	tenant = editor.Finish(tenant.Version())
	assert.Less(t, check()-perLink-len(properties), 100, "bytes a record, beside its JSON")

	// The IDs of those that go share their memory with those that stay.
	for i, link := range rooms(count) {
		if i%10 != 0 {
			commit := unlinking(link)
			commit.Cleared = []relations.Entity{link.Target}
			tenant = apply(t, tenant, commit)
		}
	}
	check()
}
