package graph

import (
	"context"
	"slices"
	"sync"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Links is as much of a [Graph] as a walk needs. It reads no records, so a tenant with only its links cached is walked in memory.
//
// Its methods are those of a Graph, except that Find may give a node to an entity that does not exist. No relation leaves that node.
type Links interface {
	Remote() bool
	Entity(node value.Node) relations.Entity
	Find(ctx context.Context, entities []relations.Entity, out []value.Node) error
	Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]Edge) error) error
}

// LinksOpener is a [model.Reader] that may have a quicker way to serve as [Links].
type LinksOpener interface {
	// OpenLinks returns nil if it has none just now.
	OpenLinks(meter *budget.Meter) Links
}

// OpenLinks returns a reader's links for one walk of any size. Of what it reads it keeps only the entities' names, so to expand a node twice is to read twice.
func OpenLinks(reader model.Reader, meter *budget.Meter) Links {
	if direct := openDirectLinks(reader, meter); direct != nil {
		return direct
	}
	return passingLinks{keptLinks{newGeneral(reader, meter)}}
}

// OpenSharedLinks returns a reader's links for many short walks. It reads few relations at a time, and none twice.
func OpenSharedLinks(reader model.Reader, meter *budget.Meter) Links {
	if direct := openDirectLinks(reader, meter); direct != nil {
		return direct
	}
	g := newGeneral(reader, meter)
	g.neighborsPerPage = pageLen
	return keptLinks{g}
}

func openDirectLinks(reader model.Reader, meter *budget.Meter) Links {
	if opener, ok := reader.(LinksOpener); ok {
		return opener.OpenLinks(meter)
	}
	return nil
}

// keptLinks is a general graph that does not ask whether an entity exists.
type keptLinks struct{ *general }

func (g keptLinks) Find(_ context.Context, entities []relations.Entity, out []value.Node) (err error) {
	for i, entity := range entities {
		out[i] = value.NoNode
		if !storable(entity.Type) || !storable(entity.ID) {
			continue
		}
		if out[i], err = g.number(entity); err != nil {
			return err
		}
	}
	return g.meter.Tick(len(entities))
}

// passingLinks passes each page of relations on as it is read, and keeps none.
type passingLinks struct{ keptLinks }

type passingBuffers struct {
	page  []walk.Neighbor
	batch [BatchLen]Edge
}

var passingBufferPool = sync.Pool{New: func() any { return new(passingBuffers) }}

func (g passingLinks) Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]Edge) error) (err error) {
	spans, origins := g.spansOf(from, forms)
	buffers := passingBufferPool.Get().(*passingBuffers)
	defer passingBufferPool.Put(buffers)
	for len(spans) > 0 {
		if buffers.page, err = g.reader.Neighbors(ctx, buffers.page[:0], spans, g.neighborsPerPage); err != nil {
			return err
		}
		page := buffers.page
		for neighbors := range slices.Chunk(page, BatchLen) {
			batch := buffers.batch[:len(neighbors)]
			for i := range neighbors {
				n := &neighbors[i]
				if batch[i], err = g.edgeTo(n, spans[n.Span].Direction); err != nil {
					return err
				}
				batch[i].From = origins[n.Span]
			}
			if err := g.visitEdges(batch, visit); err != nil {
				return err
			}
		}
		if len(page) < g.neighborsPerPage {
			break
		}
		last := page[len(page)-1]
		spans, origins = spans[last.Span:], origins[last.Span:]
		spans[0].After = &last
	}
	return nil
}

// spansOf returns the spans that may have relations, each with the index of the node that it leaves.
func (g passingLinks) spansOf(from []value.Node, forms []relations.Form) (spans []walk.Span, origins []int32) {
	for i, node := range from {
		for _, form := range forms {
			if key := (listKey{node, form}); !g.isEmpty(key) {
				spans, origins = append(spans, g.spanOf(key)), append(origins, int32(i)) //nolint:gosec // No batch is that long.
			}
		}
	}
	return spans, origins
}
