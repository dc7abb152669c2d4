package memgraph_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

type source struct{ *memgraph.View }

func (s source) Neighbors(_ context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	return s.View.Neighbors(buf, spans, limit), nil
}

func (s source) Forms(_ context.Context, entity relations.Entity) ([]relations.Form, error) {
	return s.View.Forms(entity), nil
}

func sorted(g model.Graph) []relations.Link {
	return slices.SortedFunc(maps.Keys(g), relations.Link.Compare)
}

func build(g model.Graph) *memgraph.Graph {
	builder := memgraph.NewBuilder()
	for links := range slices.Chunk(sorted(g), 3) {
		builder.Add(links)
	}
	return builder.Finish()
}

func difference(from, to model.Graph) (changes []memgraph.Change) {
	for _, link := range slices.Concat(sorted(from), sorted(to)) {
		if from[link] != to[link] {
			changes = append(changes, memgraph.Change{Link: link, Removed: from[link]})
		}
	}
	return changes
}

func TestViewsKeepTheirGraphThroughRandomChanges(t *testing.T) {
	rng, want := rand.New(rand.NewPCG(4, 4)), model.Graph{}
	graph := build(want)
	type opened struct {
		source
		want model.Graph
	}
	var views []opened
	for step := range 1500 {
		next, _ := want.Apply(want.RandomChanges(rng))
		if step%40 == 0 { // Every node is freed, and then used again for another entity.
			next = model.Graph{}
		}
		require.NoError(t, graph.Apply(difference(want, next)))
		if want = next; step%100 == 99 {
			graph = build(want)
		}
		links, _ := graph.Size()
		require.Equal(t, len(want), links)

		views = append(views, opened{source{graph.Open()}, want})
		for _, view := range views {
			model.CheckSource(t, rng, view.want, view.source)
		}
		for rng.IntN(5) < len(views) {
			i := rng.IntN(len(views))
			views[i].Close()
			views = slices.Delete(views, i, i+1)
		}
	}
}

func TestChangeThatDoesNotFollowIsRefused(t *testing.T) {
	links := model.Links("A/a > B/b", "A/a > B/c")
	for _, change := range []memgraph.Change{{Link: links[0].Link()}, {Link: links[1].Link(), Removed: true}} {
		assert.ErrorContains(t, build(model.Of(links[:1])).Apply([]memgraph.Change{change}), "does not follow")
	}
}

func TestChurnTakesNoMoreMemory(t *testing.T) {
	graph := build(model.Of(model.Links("A/a > B/b")))
	churn := func(i int) (bytes int) {
		link := model.Links(fmt.Sprint("A/a > B/", i))[0].Link()
		require.NoError(t, graph.Apply([]memgraph.Change{{Link: link}, {Link: link, Removed: true}}))
		_, bytes = graph.Size()
		return bytes
	}
	first := churn(0)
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

func load(links []relations.Link) *memgraph.Graph {
	builder := memgraph.NewBuilder()
	for page := range slices.Chunk(links, 1000) {
		builder.Add(page)
	}
	return builder.Finish()
}

func TestLargeGraphKeepsEveryLinkThroughATurnover(t *testing.T) {
	links := rooms(6000)
	old, fresh := links[:3000], links[3000:]
	graph := load(old)
	before := graph.Open()
	defer before.Close()
	for i := range old {
		require.NoError(t, graph.Apply([]memgraph.Change{{Link: old[i], Removed: true}, {Link: fresh[i]}}))
	}
	after := graph.Open()
	defer after.Close()
	found := func(view *memgraph.View) (found []relations.Link) {
		for _, link := range links {
			step := walk.Step{Entity: link.Target, Direction: relations.Up}
			for _, neighbor := range view.Neighbors(nil, []walk.Span{{Step: step}}, 2) {
				found = append(found, step.Link(neighbor))
			}
		}
		return found
	}
	assert.Equal(t, old, found(before))
	assert.Equal(t, fresh, found(after))
}

func TestSizeCoversTheHeap(t *testing.T) {
	const count = 50_000
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc) //nolint:gosec // It is a few megabytes.
	}
	empty := heap()
	graph := load(rooms(count))
	check := func() (perLink int) {
		used := heap() - empty
		_, said := graph.Size()
		assert.InDelta(t, 1.1, float64(said)/float64(used), 0.15, "the estimate over the heap")
		return used / count
	}
	assert.Less(t, check(), 125, "bytes a relation")

	// The IDs of those that go share their memory with those that stay.
	for i, link := range rooms(count) {
		if i%10 != 0 {
			require.NoError(t, graph.Apply([]memgraph.Change{{Link: link, Removed: true}}))
		}
	}
	check()
}
