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
		assert.ErrorIs(t, build(model.Of(links[:1])).Apply([]memgraph.Change{change}), memgraph.ErrDiverged)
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

// BenchmarkSize sets what Size says against the heap, for rooms of ten endpoints with UUIDs.
func BenchmarkSize(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for _, count := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				before, builder := heap(), memgraph.NewBuilder()
				for i := range count {
					builder.Add([]relations.Link{{
						Source: relations.Entity{Type: "ROOM", ID: fmt.Sprintf("%036d", i/10)},
						Type:   relations.Contains,
						Target: relations.Entity{Type: "ENDPOINT", ID: fmt.Sprintf("%036d", i)},
					}})
				}
				graph := builder.Finish()
				used := heap() - before
				_, said := graph.Size()
				b.ReportMetric(used/float64(count), "heap-B/relation")
				b.ReportMetric(float64(said)/used, "estimate/heap")
			}
		})
	}
}
