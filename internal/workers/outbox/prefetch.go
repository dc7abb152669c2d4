package outbox

import (
	"context"

	"github.com/armp/armp/internal/model/tree"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

const prefetchTrees = 500

// prefetcher is a [tree.Source] that reads ahead for many trees at once. The trees of
// one write overlap, so together they cost about as many queries as one.
type prefetcher struct {
	source tree.Source
	lists  map[walk.Step][]walk.Neighbor
}

// prefetch replaces what it holds with the top levels of the next events' trees.
func (p *prefetcher) prefetch(ctx context.Context, events []pendingEvent, maxRows int) error {
	p.lists = map[walk.Step][]walk.Neighbor{}
	var level []walk.Span
	asked := map[walk.Step]bool{}
	ask := func(entity relations.Entity, direction relations.Direction) {
		if step := (walk.Step{Entity: entity, Direction: direction}); !asked[step] {
			asked[step] = true
			level = append(level, walk.Span{Step: step})
		}
	}
	for _, event := range events[:min(len(events), prefetchTrees)] {
		ask(event.Entity, relations.Down)
		ask(event.Entity, relations.Up)
	}

	for depth, room := 0, maxRows; depth < relations.MaxDepth && len(level) > 0 && room > 0; depth++ {
		spans := level
		neighbors, err := p.source.Neighbors(ctx, nil, spans, room)
		if err != nil {
			return err
		}
		room -= len(neighbors)
		if room == 0 {
			spans = spans[:neighbors[len(neighbors)-1].Span] // The last list may be cut short.
		}
		level = nil
		for i, span := range spans {
			end := 0
			for ; end < len(neighbors) && neighbors[end].Span == i; end++ {
				if !neighbors[end].Leaf {
					ask(neighbors[end].Entity, span.Direction)
				}
			}
			p.lists[span.Step], neighbors = neighbors[:end], neighbors[end:]
		}
	}
	return nil
}

// Neighbors answers from memory if it has every span, each of which is a whole list.
func (p *prefetcher) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	start := len(buf)
	for i, span := range spans {
		list, ok := p.lists[span.Step]
		if !ok {
			return p.source.Neighbors(ctx, buf[:start], spans, limit)
		}
		for _, neighbor := range list[:min(len(list), start+limit-len(buf))] {
			neighbor.Span = i
			buf = append(buf, neighbor)
		}
	}
	return buf, nil
}
