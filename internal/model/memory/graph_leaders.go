package memory

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// leaders returns the selected nodes that come first by the scan's key, in any order, if an index leads to them.
// It gives up once it has done the work of a scan of so many nodes, since those that are selected may all lie at the far end.
func (s *nodeScan) leaders(ctx context.Context, scanSize int) (leaders []value.Node, found bool) {
	first := s.first
	if first == nil || first.Count >= scanSize || first.Count > maxSorted {
		return nil, false
	}
	c := s.orderedColumn(first.Key)
	if c == nil {
		return nil, false
	}
	// Nulls are not in the index. They come last, and so first when descending.
	within, mayBeNull := s.boundsOf(c)
	if first.Descending && mayBeNull {
		return nil, false
	}

	work := 0
	collect := func(ids []nodeID) bool {
		batch := s.buffers.nodes[:len(ids)]
		for i, id := range ids {
			batch[i] = value.Node(id)
		}
		leaders = append(leaders, s.selected(ctx, batch, &source{})...)
		work += seekWork + len(ids)
		return s.tick(seekWork) && len(leaders) < first.Count && work <= scanSize+graph.BatchLen
	}
	if first.Descending {
		c.descend(within, collect)
	} else {
		c.ascend(&within, collect)
	}
	if len(leaders) >= first.Count {
		return leaders[:first.Count], s.err == nil
	}
	return leaders, s.err == nil && !mayBeNull && work <= scanSize+graph.BatchLen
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
