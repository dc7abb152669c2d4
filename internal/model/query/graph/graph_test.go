package graph_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/graphtest"
	"github.com/armp/armp/relations"
)

// countingReader hides that a reader could open a graph of its own, and counts the calls that would each be a round trip to Postgres.
type countingReader struct {
	model.Reader
	neighbors, lookups, scans int
}

func (r *countingReader) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	r.neighbors++
	return r.Reader.Neighbors(ctx, buf, spans, limit)
}

func (r *countingReader) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	r.lookups++
	return r.Reader.Describe(ctx, lookup, visit)
}

func (r *countingReader) Properties(ctx context.Context, links []relations.Link, visit func(int, []byte)) error {
	r.lookups++
	return r.Reader.Properties(ctx, links, visit)
}

func (r *countingReader) Records(ctx context.Context, scan model.Scan, keep func([]byte) bool, visit func(relations.Record)) (*relations.Entity, error) {
	r.scans++
	return r.Reader.Records(ctx, scan, keep, visit)
}

func (r *countingReader) Entities(ctx context.Context, scan model.Scan) ([]relations.Entity, error) {
	r.scans++
	return r.Reader.Entities(ctx, scan)
}

func TestEveryGraphConforms(t *testing.T) {
	for size, rounds := range map[int]int{6: testkit.Size(100, 500), 200: testkit.Size(10, 60), 6000: testkit.Size(1, 4)} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(size)))
			for range rounds {
				want, step := graphtest.New(rng, size)
				feed := step.Feed()
				general := &countingReader{Reader: feed.Latest()}
				graphtest.Check(t, rng, want, graph.Open(general, nil), 30)
				graphtest.Check(t, rng, want, graph.Open(feed.Latest(), nil), 30)
				graphtest.CheckInventory(t, want, general)
				for _, key := range graphtest.Keys {
					feed.AddIndex(memory.Index{Key: key, Ordered: rng.IntN(8) > 0}, nil)
				}
				graphtest.Check(t, rng, want, graph.Open(feed.Latest(), nil), 100)
			}
		})
	}
}

var (
	site = relations.Entity{Type: "SITE", ID: "s"}
	down = []relations.Form{{Type: relations.Contains}}
)

// star returns a site that contains so many devices. Each has a level, which rises by one for every 10,000 of them.
func star(t *testing.T, devices, padding int) *memory.Tenant {
	commit := model.Commit{Version: model.Version{Revision: 1}}
	for i := range devices {
		device := relations.Entity{Type: "DEVICE", ID: fmt.Sprintf("%06d", i)}
		properties := fmt.Appendf(nil, `{"level":%d,"n":%d,"padding":%q}`, i/10_000, i, strings.Repeat("x", padding))
		commit.Records = append(commit.Records, relations.Record{Entity: device, Generation: new(int64(0)), Properties: properties})
		commit.Linked = append(commit.Linked, model.LinkChange{Link: relations.Link{Source: site, Type: relations.Contains, Target: device}})
	}
	editor := memory.Empty().Edit()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	return editor.Finish(commit.Version)
}

func find(t *testing.T, g graph.Graph, entity relations.Entity) []value.Node {
	found := make([]value.Node, 1)
	require.NoError(t, g.Find(t.Context(), []relations.Entity{entity}, found))
	return found
}

func scan(t *testing.T, g graph.Graph, selection graph.Selection) (all []value.Node, _ error) {
	err := g.Scan(t.Context(), selection, func(nodes []value.Node) error {
		all = append(all, nodes...)
		return nil
	})
	return all, err
}

func expand(t *testing.T, g graph.Graph, from []value.Node, forms []relations.Form) (ends []value.Node, _ error) {
	err := g.Expand(t.Context(), from, forms, func(edges []graph.Edge) error {
		for _, edge := range edges {
			ends = append(ends, edge.To)
		}
		return nil
	})
	return ends, err
}

func TestReaderIsAskedForALevelAtATimeAndForNothingTwice(t *testing.T) {
	reader := &countingReader{Reader: star(t, 2000, 0)}
	g := graph.Open(reader, nil)
	for range 2 {
		from := find(t, g, site)
		devices, err := expand(t, g, from, down)
		require.NoError(t, err)
		below, err := expand(t, g, devices, down)
		require.NoError(t, err)
		assert.Empty(t, below)
		above, err := expand(t, g, devices, []relations.Form{{Direction: relations.Up}})
		require.NoError(t, err)
		assert.Len(t, above, 2000)
		require.NoError(t, g.Property(t.Context(), devices, "n", make([]value.Value, len(devices))))
		require.NoError(t, g.HasLabel(t.Context(), devices, "PUMP", make([]bool, len(devices))))
		require.NoError(t, g.RelationProperties(t.Context(), []value.Relationship{{Source: from[0], Target: devices[0], Type: relations.Contains}}, make([][]byte, 1)))
	}
	assert.Equal(t, 2, reader.neighbors, "one down and one up, since the devices are known to be leaves")
	assert.Equal(t, 3, reader.lookups, "the site, the devices and the relation")
}

func TestHubIsReadInPagesAndOnlyAsFarAsNeeded(t *testing.T) {
	reader := &countingReader{Reader: star(t, 20_000, 0)}
	g := graph.Open(reader, nil)
	from, enough := find(t, g, site), errors.New("enough")
	require.ErrorIs(t, g.Expand(t.Context(), from, down, func([]graph.Edge) error { return enough }), enough)
	assert.Equal(t, 1, reader.neighbors)

	devices, err := expand(t, g, append(from, from...), down)
	require.NoError(t, err)
	require.Len(t, devices, 40_000)
	for i, device := range devices {
		if id := g.Entity(device).ID; id != fmt.Sprintf("%06d", i%20_000) {
			t.Fatalf("edge %d leads to %s", i, id)
		}
	}
	assert.Equal(t, 2, reader.neighbors)
}

func TestIDIsLookedUpWithNoScan(t *testing.T) {
	tenant := star(t, 20_000, 0)
	ids := value.List([]value.Value{value.String("000007"), value.String("s"), value.Int(7)})
	for _, c := range []struct {
		selection graph.Selection
		found     int
	}{
		{graph.Selection{Conditions: []graph.Condition{{Key: "entityId", Operator: value.Equal, Value: value.String("000007")}}}, 1},
		{graph.Selection{Conditions: []graph.Condition{{Key: "entityId", Operator: value.In, Value: ids}}}, 2},
		{graph.Selection{Labels: []string{"DEVICE"}, Conditions: []graph.Condition{{Key: "entityId", Operator: value.In, Value: ids}}}, 1},
	} {
		reader, pauses := &countingReader{Reader: tenant}, 0
		meter := budget.New(nil, func() error {
			pauses++
			return nil
		})
		for _, g := range []graph.Graph{graph.Open(reader, nil), graph.Open(tenant, meter)} {
			nodes, err := scan(t, g, c.selection)
			require.NoError(t, err)
			assert.Len(t, nodes, c.found)
		}
		assert.Equal(t, [3]int{1, 0, 0}, [3]int{reader.lookups, reader.scans, pauses})
	}
}

func TestWhatIsKeptIsChargedAndWhatIsPassedOverIsNot(t *testing.T) {
	reader, full := &countingReader{Reader: star(t, 12_000, 500)}, errors.New("full")
	open := func() graph.Graph {
		return graph.Open(reader, budget.New(func(total int) error {
			if total > 2<<20 {
				return full
			}
			return nil
		}, nil))
	}
	_, err := scan(t, open(), graph.Selection{})
	require.ErrorIs(t, err, full)
	g := open()
	_, err = expand(t, g, find(t, g, site), down)
	require.ErrorIs(t, err, full)

	nodes, err := scan(t, open(), graph.Selection{Conditions: []graph.Condition{{Key: "n", Operator: value.Less, Value: value.Int(5)}}})
	require.NoError(t, err)
	assert.Len(t, nodes, 5)
	nodes, err = scan(t, open(), graph.Selection{Labels: []string{"DEVICE"}, First: &graph.First{Key: "n", Descending: true, Count: 10}})
	require.NoError(t, err)
	assert.Len(t, nodes, 10)
}

func TestLongScanHoldsOnlyItsLatestRecordsAndThoseThatAreShared(t *testing.T) {
	const devices, padding = 12_000, 1000
	reader := &countingReader{Reader: star(t, devices, padding)}
	held := func(read func(graph.Graph, []value.Node) error) int {
		meter := budget.New(nil, nil)
		g := graph.Open(reader, meter)
		require.NoError(t, g.Scan(t.Context(), graph.Selection{}, func(nodes []value.Node) error { return read(g, nodes) }))

		first := make([]value.Value, 1)
		require.NoError(t, g.Property(t.Context(), find(t, g, relations.Entity{Type: "DEVICE", ID: "000007"}), "n", first))
		assert.Equal(t, value.Int(7), first[0], "a record that was dropped is read again")
		return meter.Used()
	}
	assert.Less(t, held(func(g graph.Graph, nodes []value.Node) error {
		return g.Property(t.Context(), nodes, "padding", make([]value.Value, len(nodes)))
	}), devices*padding*2/3)
	assert.Greater(t, held(func(g graph.Graph, nodes []value.Node) error {
		return g.Records(t.Context(), nodes, make([]relations.Record, len(nodes)))
	}), devices*padding)
}

func TestMoreTiesThanAScanHoldsBackAreAllGiven(t *testing.T) {
	g := graph.Open(&countingReader{Reader: star(t, 14_000, 0)}, nil)
	nodes, err := scan(t, g, graph.Selection{Labels: []string{"DEVICE"}, First: &graph.First{Key: "level", Count: 1, Ties: true}})
	require.NoError(t, err)
	require.GreaterOrEqual(t, len(nodes), 10_000)
	for i, node := range nodes[:10_000] {
		if id := g.Entity(node).ID; id != fmt.Sprintf("%06d", i) {
			t.Fatalf("node %d is %s", i, id)
		}
	}
}

func TestLongWorkThatFindsNothingStillPauses(t *testing.T) {
	tenant, late := star(t, 20_000, 0), errors.New("late")
	for _, reader := range []model.Reader{tenant, &countingReader{Reader: tenant}} {
		open := func() graph.Graph { return graph.Open(reader, budget.New(nil, func() error { return late })) }
		_, err := scan(t, open(), graph.Selection{Conditions: []graph.Condition{{Key: "n", Operator: value.Less, Value: value.Int(0)}}})
		require.ErrorIs(t, err, late)
		g := open()
		_, err = expand(t, g, slices.Repeat(find(t, g, site), 20_000), []relations.Form{{Direction: relations.Up}})
		require.ErrorIs(t, err, late)
	}
}

func TestLongListOfValuesIsChargedAndPausedFor(t *testing.T) {
	items := make([]value.Value, 4000)
	for i := range items {
		items[i] = value.Int(int64(i * 7919 % len(items)))
	}
	selection, over := graph.Selection{Conditions: []graph.Condition{{Key: "n", Operator: value.In, Value: value.List(items)}}}, errors.New("over")
	for _, meter := range []*budget.Meter{budget.New(func(int) error { return over }, nil), budget.New(nil, func() error { return over })} {
		_, err := selection.Predicates(meter)
		assert.ErrorIs(t, err, over)
	}
}
