package search

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/tree"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// expander visits every relation in some spans, in any order. If visit returns false, it fails with errTooFar.
type expander func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) error

// paging reads a source some rows at a time.
func paging(source tree.Source, rows int) expander {
	var buf []walk.Neighbor
	return func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) (err error) {
		spans = slices.Clone(spans)
		for done := 0; done < len(spans); {
			if buf, err = source.Neighbors(ctx, buf[:0], spans[done:], rows); err != nil {
				return err
			}
			for _, n := range buf {
				if n.Span += done; !visit(n) {
					return errTooFar
				}
			}
			if len(buf) < rows {
				break
			}
			done += buf[rows-1].Span
			spans[done].After = new(buf[rows-1])
		}
		return nil
	}
}

// rewinding shows a graph as it was before some links were added and others removed.
func rewinding(present expander, added, removed []relations.Link) expander {
	isNew, gone := map[relations.Link]bool{}, map[walk.Step][]walk.Neighbor{}
	for _, link := range added {
		isNew[link] = true
	}
	for _, link := range removed {
		down, up := walk.Step{Entity: link.Source}, walk.Step{Entity: link.Target, Direction: relations.Up}
		gone[down] = append(gone[down], walk.Neighbor{Type: link.Type, Entity: link.Target})
		gone[up] = append(gone[up], walk.Neighbor{Type: link.Type, Entity: link.Source})
	}
	return func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) error {
		// A removed link may have led on from a leaf, or have been a second way to an entity.
		corrected := func(n walk.Neighbor) bool {
			direction := spans[n.Span].Direction
			n.Leaf = n.Leaf && gone[walk.Step{Entity: n.Entity, Direction: direction}] == nil
			n.Sole = n.Sole && gone[walk.Step{Entity: n.Entity, Direction: relations.Up - direction}] == nil
			return isNew[spans[n.Span].Link(n)] || visit(n)
		}
		for i, span := range spans {
			for _, n := range gone[span.Step] {
				if n.Span = i; (span.Type == "" || span.Type == n.Type) && !visit(n) {
					return errTooFar
				}
			}
		}
		return present(ctx, spans, corrected)
	}
}

// remembering asks for each span once. One of over limit relations is an errTooFar.
func remembering(source expander, limit int) expander {
	lists := map[walk.Span][]walk.Neighbor{}
	return func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) error {
		for i, span := range spans {
			list, known := lists[span]
			if !known {
				err := source(ctx, spans[i:i+1], func(n walk.Neighbor) bool {
					list = append(list, n)
					return len(list) <= limit
				})
				if err != nil && len(list) <= limit {
					return err
				}
				lists[span] = list
			}
			if len(list) > limit {
				return errTooFar
			}
			for _, n := range list {
				if n.Span = i; !visit(n) {
					return errTooFar
				}
			}
		}
		return nil
	}
}
