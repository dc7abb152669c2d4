package memory

import (
	"context"
	"runtime"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// lookUpWork is a search by name in the units of [budget.Meter.Tick], since it mostly waits for main memory.
const lookUpWork = 4

// Use is a step of a query that has used an index, or would have if there were one.
type Use struct {
	Index
	// Unindexed is how many nodes it has gone through for want of the index.
	Unindexed int
}

// OpenGraph implements [graph.Opener].
func (t *Tenant) OpenGraph(meter *budget.Meter) graph.Graph {
	return t.ObservedGraph(meter, func(Use) {})
}

// ObservedGraph is [Tenant.OpenGraph] for a caller that decides which indexes to keep.
func (t *Tenant) ObservedGraph(meter *budget.Meter, observe func(Use)) graph.Graph {
	if t.tier != model.Everything {
		return nil
	}
	return &direct{t: t, meter: meter, observe: observe}
}

// OpenLinks implements [graph.LinksOpener]. Every tier has them.
func (t *Tenant) OpenLinks(meter *budget.Meter) graph.Links { return &direct{t: t, meter: meter} }

// direct is a [graph.Graph] whose nodes are the tenant's own, so it has nothing to number and nothing to keep.
type direct struct {
	t       *Tenant
	meter   *budget.Meter
	observe func(Use)

	labels  map[string]*typeSet
	cursors [2]edgeCursor
	// lastType is the relation type that was last looked up, since a walk asks for the same one again and again.
	lastType relationType
	// leadsOn, if set, has the entity types from which a walk may come to what it seeks. A node of any other counts as a leaf.
	leadsOn *typeSet
}

func (g *direct) Vocabulary() vocab.Vocabulary { return g.t.vocabulary }

func (g *direct) Taxonomy(context.Context) (taxonomy.Taxonomy, error) { return g.t.taxonomy, nil }

func (g *direct) Remote() bool { return false }

func (g *direct) Entity(node value.Node) relations.Entity {
	return g.t.entityOf(g.t.nodes.at(nodeID(node)))
}

func (g *direct) Find(_ context.Context, entities []relations.Entity, out []value.Node) error {
	nodes := finder{Tenant: g.t}
	for i, entity := range entities {
		out[i] = value.NoNode
		if id, n := nodes.find(entity); n != nil {
			out[i] = value.Node(id)
		}
	}
	return g.meter.Tick(lookUpWork * len(entities))
}

func (g *direct) HasLabel(_ context.Context, nodes []value.Node, label string, out []bool) error {
	types, err := g.typesWith(label)
	if err != nil {
		return err
	}
	for i, node := range nodes {
		out[i] = types.has(g.t, nodeID(node))
	}
	return g.meter.Tick(len(nodes))
}

func (g *direct) Property(_ context.Context, nodes []value.Node, key string, out []value.Value) error {
	t := g.t
	out = out[:len(nodes)]
	switch key {
	case graph.EntityTypeKey:
		for i, node := range nodes {
			out[i] = value.String(t.name(t.nodes.at(nodeID(node)).entityType))
		}
	case graph.EntityIDKey:
		for i, node := range nodes {
			out[i] = value.String(t.nodes.at(nodeID(node)).id)
		}
	case graph.AssetTypeKey:
		for i, node := range nodes {
			out[i] = value.Null()
			if assetType := t.assetTypeOf(nodeID(node)); assetType != 0 {
				out[i] = value.String(t.name(assetType - 1))
			}
		}
	default:
		c := t.column(key)
		if c == nil {
			return g.decode(nodes, key, out)
		}
		g.observe(Use{Index: Index{Key: key}})
		for i, node := range nodes {
			out[i] = c.at(nodeID(node))
		}
	}
	prefetchTexts(out)
	return g.meter.Tick(len(nodes))
}

// prefetchTexts is [prefetch] for strings. Whatever reads them next would otherwise wait for main memory once for each.
func prefetchTexts(values []value.Value) {
	var sum int
	for _, v := range values {
		if v.Kind() == value.KindString && v.Text() != "" {
			text := v.Text()
			sum += int(text[0]) + int(text[len(text)-1])
		}
	}
	runtime.KeepAlive(sum)
}

// isRecordKey reports whether some record has a key, and a node's own does not hide it. No other is worth an index.
func (t *Tenant) isRecordKey(key string) bool {
	return !graph.IsOwnKey(key) && !namesInUse{t}.Lacks(inventory.RecordKey, key)
}

// decode is Property for a key with no column.
func (g *direct) decode(nodes []value.Node, key string, out []value.Value) error {
	if !g.t.isRecordKey(key) {
		clear(out)
		return g.meter.Tick(len(nodes))
	}
	g.observe(Use{Index{Key: key}, len(nodes)})
	var records [batchLen]*record
	for batch := range slices.Chunk(nodes, batchLen) {
		for i, node := range batch {
			records[i] = g.t.recordOf(nodeID(node))
		}
		prefetch(records[:len(batch)])
		for i, r := range records[:len(batch)] {
			out[i] = value.Field(r.json(), key)
			if err := g.meter.TickBytes(len(r.json())); err != nil {
				return err
			}
			if err := graph.BorrowDecoded(g.meter, out[i]); err != nil {
				return err
			}
		}
		out = out[len(batch):]
	}
	return nil
}

func (g *direct) Records(_ context.Context, nodes []value.Node, out []relations.Record) error {
	clear(out[:len(nodes)])
	var records [batchLen]*record
	for batch := range slices.Chunk(nodes, batchLen) {
		for i, node := range batch {
			records[i] = g.t.recordOf(nodeID(node))
		}
		prefetch(records[:len(batch)])
		for i, node := range batch {
			records[i].expandInto(&out[i], g.Entity(node))
		}
		out = out[len(batch):]
	}
	return g.meter.Tick(len(nodes))
}

func (g *direct) RelationProperties(_ context.Context, relationships []value.Relationship, out [][]byte) error {
	for i, r := range relationships {
		out[i] = nil
		if named := g.relationType(r.Type); named.known {
			if found := g.t.properties.get(locateProperties(edge{nodeID(r.Source), nodeID(r.Target), named.id})); found != nil {
				out[i] = found.json
			}
		}
	}
	return g.meter.Tick(lookUpWork * len(relationships))
}
