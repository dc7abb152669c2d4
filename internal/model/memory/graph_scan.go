package memory

import (
	"context"
	"slices"
	"sync"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

const (
	// seekWork is a search of an index, in the units of [budget.Meter.Tick].
	seekWork = 16
	// sortCost is how many nodes can be picked out of an order in the time that it takes to sort one.
	sortCost = 256
	// A scan always sorts up to minSorted nodes. It never sorts more than maxSorted, which take a few milliseconds.
	minSorted, maxSorted = 4, 16 * graph.BatchLen
)

// scanBuffers is the room that a scan works in.
type scanBuffers struct {
	nodes  [graph.BatchLen]value.Node
	values [graph.BatchLen]value.Value
}

var scanBufferPool = sync.Pool{New: func() any { return new(scanBuffers) }}

// nodeScan is one call of Scan. It takes the narrowest source of nodes, puts those in order, and tests them for the rest of the selection.
type nodeScan struct {
	*direct
	buffers    *scanBuffers
	labels     []*typeSet
	predicates []graph.Predicate
	first      *graph.First
	visit      func([]value.Node) error
	// err is the first failure, after which every step reports false.
	err error
}

func (g *direct) Scan(ctx context.Context, selection graph.Selection, visit func([]value.Node) error) error {
	defer g.meter.Rewind(g.meter.Mark())
	predicates, err := selection.Predicates(g.meter)
	if err != nil {
		return err
	}
	s := &nodeScan{direct: g, buffers: scanBufferPool.Get().(*scanBuffers), first: selection.First, visit: visit}
	defer scanBufferPool.Put(s.buffers)
	for _, label := range selection.Labels {
		types, err := g.typesWith(label)
		if err != nil {
			return err
		}
		s.labels = append(s.labels, types)
	}
	s.predicates = slices.DeleteFunc(predicates, s.takeAsLabel)

	s.emitAll(ctx, s.narrowest(ctx))
	return s.err
}

// takeAsLabel reports whether a predicate lists entity types or asset types, and then adds those to the labels.
func (s *nodeScan) takeAsLabel(p graph.Predicate) bool {
	as := asEntityType
	if p.Key == graph.AssetTypeKey {
		as = asAssetType
	} else if p.Key != graph.EntityTypeKey {
		return false
	}
	names, listed := p.Texts()
	if listed {
		s.labels = append(s.labels, s.t.newTypeSet(names, as))
	}
	return listed
}

func (s *nodeScan) tick(work int) bool {
	if s.err == nil {
		s.err = s.meter.Tick(work)
	}
	return s.err == nil
}

func (s *nodeScan) emit(nodes []value.Node) bool {
	if s.err == nil && len(nodes) > 0 {
		if s.first != nil {
			s.missIndex(s.first.Key, len(nodes))
		}
		s.err = s.visit(nodes)
	}
	return s.err == nil
}

// missIndex tells of nodes that an ordered index would have spared the scan, unless it has one.
func (s *nodeScan) missIndex(key string, nodes int) {
	if c := s.t.column(key); (c == nil || !c.Ordered) && s.t.isRecordKey(key) {
		s.observe(Use{Index{Key: key, Ordered: true}, nodes})
	}
}

func (s *nodeScan) emitSorted(nodes []value.Node) {
	slices.SortFunc(nodes, func(a, b value.Node) int { return s.t.compareNodes(nodeID(a), nodeID(b)) })
	for batch := range slices.Chunk(slices.Compact(nodes), graph.BatchLen) {
		if !s.tick(seekWork*len(batch)) || !s.emit(batch) {
			return
		}
	}
}

func (s *nodeScan) emitAll(ctx context.Context, from source) {
	if s.err != nil {
		return
	}
	if from.ordered {
		s.filter(ctx, from, s.emit)
		return
	}
	order := s.narrowestLabel(true)
	if from.size <= min(max(order.size/sortCost, minSorted), maxSorted) {
		var selected []value.Node
		s.filter(ctx, from, func(nodes []value.Node) bool {
			selected = append(selected, nodes...)
			return true
		})
		s.emitSorted(selected)
		return
	}
	bytes := int(s.t.nodes.len / 8)
	if s.err = s.meter.Spend(bytes); s.err == nil {
		s.filter(ctx, s.pickOut(from, order), s.emit)
		s.meter.Release(bytes)
	}
}

// pickOut returns the nodes of an ordered source that are also in another. It needs a bit for each node of the tenant, and reads no names.
func (s *nodeScan) pickOut(from, order source) source {
	marks := make([]uint64, s.t.nodes.len/64+1)
	from.each(func(ids []nodeID) bool {
		for _, id := range ids {
			marks[id/64] |= 1 << (id % 64)
		}
		return s.tick(1 + len(ids)/4)
	})
	both := source{size: from.size, ordered: true, label: order.label, predicate: from.predicate}
	if from.label != nil {
		both.label = from.label
	}
	both.each = func(visit func([]nodeID) bool) {
		var picked [maxItems]nodeID
		order.each(func(ids []nodeID) bool {
			count := 0
			for _, id := range ids { // This has no branch, since the processor could not foresee it.
				picked[count%maxItems] = id
				count += int(marks[id/64] >> (id % 64) & 1) //nolint:gosec // It is 0 or 1.
			}
			return s.tick(1+len(ids)/4) && visit(picked[:count])
		})
	}
	return both
}

// filter visits the nodes of a source that are selected, a batch at a time, until visit returns false.
func (s *nodeScan) filter(ctx context.Context, from source, visit func([]value.Node) bool) {
	batch, more := s.buffers.nodes[:0], true
	flush := func() {
		selected := s.selected(ctx, batch, &from)
		batch, more = batch[:0], s.err == nil && visit(selected)
	}
	from.each(func(ids []nodeID) bool {
		if len(batch)+len(ids) > graph.BatchLen {
			flush()
		}
		for _, id := range ids {
			batch = append(batch, value.Node(id))
		}
		return more
	})
	if more {
		flush()
	}
}

// selected moves those of some nodes that are selected to the front, and returns them. It does not test what their source has.
func (s *nodeScan) selected(ctx context.Context, nodes []value.Node, from *source) []value.Node {
	s.tick(len(nodes))
	for _, label := range s.labels {
		if label != from.label {
			nodes = slices.DeleteFunc(nodes, func(node value.Node) bool { return !label.has(s.t, nodeID(node)) })
		}
	}
	for i := 0; i < len(s.predicates) && len(nodes) > 0 && s.err == nil; i++ {
		if p := &s.predicates[i]; p != from.predicate {
			nodes, s.err = s.meeting(ctx, nodes, p)
		}
	}
	return nodes
}

func (s *nodeScan) meeting(ctx context.Context, nodes []value.Node, p *graph.Predicate) ([]value.Node, error) {
	if p.Ranged() {
		s.missIndex(p.Key, len(nodes))
	}
	defer s.meter.Rewind(s.meter.Mark())
	values := s.buffers.values[:len(nodes)]
	defer clear(values) // The pool must not keep a tenant's records from the collector.
	if err := s.Property(ctx, nodes, p.Key, values); err != nil {
		return nil, err
	}
	kept := nodes[:0]
	for i, node := range nodes {
		holds, err := p.Holds(values[i], s.meter)
		if err != nil {
			return nil, err
		}
		if holds {
			kept = append(kept, node)
		}
	}
	return kept, nil
}
