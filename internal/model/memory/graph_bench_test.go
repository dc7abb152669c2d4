package memory_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

const estateSize = 200_000

func endpointRecord(rng *rand.Rand, entity relations.Entity) relations.Record {
	properties := fmt.Appendf(nil, `{"battery":%d,"firmware":{"version":"2.3.0"},"model":"TH-2","serial":"SN-%s"}`, rng.IntN(100), entity.ID[:8])
	return relations.Record{Entity: entity, Generation: new(int64(0)), AssetType: []string{"METER", "SENSOR", "VALVE"}[rng.IntN(3)], Properties: properties}
}

// estate returns rooms with ten endpoints each. Their IDs are random, so the order of names is not that of memory.
func estate(b *testing.B) (*memory.Tenant, []relations.Link) {
	rng, links := rand.New(rand.NewPCG(7, 7)), rooms(estateSize)
	var records model.Commit
	for i := range links {
		links[i].Target.ID = fmt.Sprintf("%016x", rng.Uint64())
		records.Records = append(records.Records, endpointRecord(rng, links[i].Target))
	}
	slices.SortFunc(links, relations.Link.Compare)
	slices.SortFunc(records.Records, func(a, b relations.Record) int { return a.Compare(b.Entity) })
	editor := loadLinks(links).EditAll()
	_, err := editor.Apply(&records)
	require.NoError(b, err)
	return editor.Finish(model.Version{Revision: 1}), links
}

func BenchmarkGraph(b *testing.B) {
	plain, links := estate(b)
	feed := memory.NewFeed(plain)
	addIndexes(feed, "battery", "serial")
	endpoint := []string{"ENDPOINT"}
	where := func(key string, operator value.Operator, operand value.Value) graph.Selection {
		return graph.Selection{Labels: endpoint, Conditions: []graph.Condition{{Key: key, Operator: operator, Value: operand}}}
	}
	for _, reader := range []struct {
		name string
		model.Reader
	}{{"general", struct{ model.Reader }{plain}}, {"direct", plain}, {"indexed", feed.Latest()}} {
		scan := func(name string, selection graph.Selection, visit func(graph.Graph, []value.Node) error) {
			b.Run(name+"/"+reader.name, func(b *testing.B) {
				for b.Loop() {
					g := graph.Open(reader.Reader, nil)
					if err := g.Scan(b.Context(), selection, func(nodes []value.Node) error { return visit(g, nodes) }); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		values := make([]value.Value, graph.BatchLen)
		ignore := func(graph.Graph, []value.Node) error { return nil }
		read := func(g graph.Graph, nodes []value.Node) error {
			return g.Property(b.Context(), nodes, "battery", values)
		}
		scan("id", where("entityId", value.Equal, value.String(links[0].Target.ID)), read)
		scan("serial", where("serial", value.Equal, value.String("SN-"+links[0].Target.ID[:8])), ignore)
		scan("filter", where("battery", value.Less, value.Int(20)), ignore)
		scan("top", graph.Selection{Labels: endpoint, First: &graph.First{Key: "battery", Count: 10}}, read)
		scan("ties", graph.Selection{Labels: endpoint, First: &graph.First{Key: "battery", Count: 10, Ties: true}}, read)
		scan("read", graph.Selection{Labels: endpoint}, read)
		scan("expand", graph.Selection{Labels: []string{"ROOM"}}, func(g graph.Graph, nodes []value.Node) error {
			return g.Expand(b.Context(), nodes, []relations.Form{{Type: relations.Contains}}, func([]graph.Edge) error { return nil })
		})
	}
}

func BenchmarkIndexUpkeep(b *testing.B) {
	plain, links := estate(b)
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			addIndexes(memory.NewFeed(plain), "battery")
		}
	})
	for _, keys := range [][]string{nil, {"battery", "model", "serial"}} {
		feed := memory.NewFeed(plain)
		addIndexes(feed, keys...)
		b.Run(fmt.Sprintf("commit/indexes=%d", len(keys)), func(b *testing.B) {
			rng, editor := rand.New(rand.NewPCG(8, 8)), feed.Latest().Edit()
			for b.Loop() {
				if _, err := editor.Apply(&model.Commit{Records: []relations.Record{endpointRecord(rng, links[rng.IntN(len(links))].Target)}}); err != nil {
					b.Fatal(err)
				}
				editor.Finish(model.Version{})
			}
		})
	}
}
