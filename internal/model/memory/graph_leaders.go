package memory

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// leading returns a narrower source than all, which has the nodes that come first by the scan's key, if an index leads to them.
func (s *nodeScan) leading(ctx context.Context, all source) (_ source, ok bool) {
	first := s.first
	if first == nil || first.Count < 1 || first.Count >= all.size || first.Count > maxSorted {
		return source{}, false
	}
	c := s.orderedColumn(first.Key)
	if c == nil {
		return source{}, false
	}
	// Nulls are not in the index. They come last, and so first when descending.
	within, mayBeNull := s.boundsOf(c)
	if first.Descending && mayBeNull {
		return source{}, false
	}
	leaders, gaveUp := s.leaders(ctx, c, within, all.size+graph.BatchLen)
	switch {
	case len(leaders) < first.Count && (gaveUp || mayBeNull):
		return source{}, false
	case len(leaders) < first.Count || !first.Ties || first.TiesByID && slices.ContainsFunc(s.labels, (*typeSet).hasOneEntityType):
		// Among the nodes of one type, the index has those that tie in the order of their IDs.
		return source{size: len(leaders), each: func(visit func([]nodeID) bool) {
			for ids := range slices.Chunk(leaders, maxItems) {
				if !visit(ids) {
					return
				}
			}
		}}, true
	}

	// Many may tie with the last, so they are left in the index.
	within = graph.Range{Low: c.at(leaders[0]), High: c.at(leaders[len(leaders)-1])}
	if first.Descending {
		within.Low, within.High = within.High, within.Low
	}
	tied := s.inRanges(c, []graph.Range{within}, all.size)
	return tied, tied.size < all.size
}

// leaders returns the first selected nodes in a range of a column. It gives up after some work, since they may all lie at the far end.
func (s *nodeScan) leaders(ctx context.Context, c *column, within graph.Range, work int) (leaders []nodeID, gaveUp bool) {
	collect := func(ids []nodeID) bool {
		batch := s.buffers.nodes[:len(ids)]
		for i, id := range ids {
			batch[i] = value.Node(id)
		}
		for _, node := range s.selected(ctx, batch, &source{}) {
			leaders = append(leaders, nodeID(node))
		}
		work -= seekWork + len(ids)
		return s.tick(seekWork) && len(leaders) < s.first.Count && work > 0
	}
	if s.first.Descending {
		c.descend(within, collect)
	} else {
		c.ascend(&within, collect)
	}
	return leaders[:min(len(leaders), s.first.Count)], work <= 0
}

// boundsOf returns a range that has the selected nodes' values in a column, and whether some of those nodes may have none.
func (s *nodeScan) boundsOf(c *column) (within graph.Range, mayBeNull bool) {
	within = graph.NotNull()
	mayBeNull = c.count < s.t.EntityCount() && !slices.ContainsFunc(s.labels, func(label *typeSet) bool { return label.isCoveredBy(s.t, c) })
	for _, p := range s.predicates {
		if p.Key != c.Key {
			continue
		}
		mayBeNull = false
		if len(p.Ranges) > 0 {
			last := p.Ranges[len(p.Ranges)-1]
			within = p.Ranges[0]
			within.High, within.HighOpen = last.High, last.HighOpen
		}
	}
	return within, mayBeNull
}
