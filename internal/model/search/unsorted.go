package search

import (
	"context"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

const (
	// A longer walk than maxUnsortedChunks is likely to take many pages, so it is sorted whole and kept for them.
	maxUnsortedChunks = 32
	// unsortedTime is how long an unsorted page goes on judging.
	unsortedTime = model.PageTime / 4
	// recordsPerBatch is few enough to stay in the processor's cache.
	recordsPerBatch = 128
)

var recordBatches = sync.Pool{New: func() any { return new([recordsPerBatch]relations.Record) }}

// unsortedShortcut returns a way to fill a page by judging a walk's nodes as it met them, and sorting only those that are selected.
// That pays only if their records are in memory, and only for a first page, or each would judge them all again. Otherwise it returns nil.
func unsortedShortcut(ctx context.Context, view model.View, c *collector[relations.Match]) shortcut {
	if c.Selection.roots || c.After != (relations.Entity{}) || view.Cached() != model.Everything {
		return nil
	}
	return func(g graph.Graph, found arrivals, meter *budget.Meter) (bool, error) {
		s := c.Selection
		readsRecords := s.is != nil || s.filter != nil || len(s.text.phrase) > 0
		if len(found.nodes) > maxUnsortedChunks*s.chunk || len(found.nodes) > maxShortWalk && !readsRecords {
			return false, nil
		}
		batch := recordBatches.Get().(*[recordsPerBatch]relations.Record)
		page := unsortedPage{c, view, g, meter, batch[:min(recordsPerBatch, s.chunk, len(found.nodes)+1)]}
		defer func() {
			clear(page.records) // The pool must not keep a tenant's records from the collector.
			recordBatches.Put(batch)
		}()
		selected, inTime, err := page.judge(ctx, found)
		if err != nil || !inTime {
			return false, err
		}
		slices.SortFunc(selected, func(a, b selectedNode) int { return compareNames(&a.Entity, &b.Entity) })
		return true, page.collect(ctx, selected[:min(len(selected), c.Limit+1)])
	}
}

type unsortedPage struct {
	*collector[relations.Match]
	view  model.View
	graph graph.Graph
	meter *budget.Meter
	// records is room for one batch.
	records []relations.Record
}

type selectedNode struct {
	relations.Entity
	node     value.Node
	distance int32
}

// judge returns the nodes that are selected, unless that takes too long.
func (p *unsortedPage) judge(ctx context.Context, found arrivals) (selected []selectedNode, inTime bool, _ error) {
	s, start, done := p.Selection, time.Now(), 0
	for nodes := range slices.Chunk(found.nodes, len(p.records)) {
		if time.Since(start) > unsortedTime {
			return nil, false, nil
		}
		if err := pace(ctx, p.view); err != nil {
			return nil, false, err
		}
		if err := p.graph.Records(ctx, nodes, p.records); err != nil {
			return nil, false, err
		}
		before := len(selected)
		for i, node := range nodes {
			if record := &p.records[i]; s.names(record.Entity) && s.matchesRecord(record) {
				selected = append(selected, selectedNode{record.Entity, node, found.distances[done+i]})
			}
		}
		if err := p.meter.Spend((len(selected) - before) * 2 * int(unsafe.Sizeof(selectedNode{}))); err != nil {
			return nil, false, err
		}
		done += len(nodes)
	}
	return selected, true, nil
}

// collect adds some nodes to the page, until that is full.
func (p *unsortedPage) collect(ctx context.Context, selected []selectedNode) error {
	p.Items = slices.Grow(p.Items, len(selected))
	nodes, distances := make([]value.Node, len(p.records)), make([]int, 0, len(selected))
	for batch := range slices.Chunk(selected, len(p.records)) {
		for i := range batch {
			nodes[i] = batch[i].node
		}
		if err := p.graph.Records(ctx, nodes[:len(batch)], p.records); err != nil {
			return err
		}
		for i := range batch {
			distances = append(distances, int(batch[i].distance))
			p.add(relations.Match{Record: p.records[i], Distance: &distances[len(distances)-1]}, p.records[i])
		}
		if p.Full {
			break
		}
	}
	return nil
}
