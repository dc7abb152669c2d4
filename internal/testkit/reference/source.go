package reference

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Neighbors is what every source of a graph must answer.
func (g Graph) Neighbors(_ context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	order := func(a, b walk.Neighbor) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Entity.Type, b.Entity.Type), cmp.Compare(a.Entity.ID, b.Entity.ID))
	}
	var all []walk.Neighbor
	for i, span := range spans {
		start := len(all)
		for link := range g {
			near, far := link.Source, link.Target
			if span.Direction == relations.Up {
				near, far = far, near
			}
			neighbor := walk.Neighbor{Span: i, Type: link.Type, Entity: far}
			if near == span.Entity && (span.Type == "" || span.Type == link.Type) && (span.After == nil || order(neighbor, *span.After) > 0) {
				neighbor.Leaf = len(g.half(far, span.Direction)) == 0
				neighbor.Sole = len(g.half(far, relations.Up-span.Direction)) == 1
				all = append(all, neighbor)
			}
		}
		slices.SortFunc(all[start:], order)
	}
	return append(buf, all[:min(len(all), limit)]...), nil
}
