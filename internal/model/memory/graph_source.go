package memory

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/relations"
)

// indexAdvantage is how many times more nodes an index may offer than a label does, and still be quicker, since it tests no values.
const indexAdvantage = 2

// source is some nodes, among which are all that a scan selects.
type source struct {
	// size is at least the number of nodes that each visits.
	size int
	each func(visit func([]nodeID) bool)
	// ordered is set if they come by type and ID, and none twice.
	ordered bool
	// All of them have this label, or meet this predicate, if it is not nil.
	label     *typeSet
	predicate *graph.Predicate
}

// narrowest returns the source with the fewest nodes. The choice changes only the speed.
func (s *nodeScan) narrowest(ctx context.Context) source {
	best := s.narrowestLabel(false)
	limit := indexAdvantage * best.size
	tryPredicates := func(onSortKey bool) {
		for i := range s.predicates {
			p := &s.predicates[i]
			if onSortKey != (s.first != nil && p.Key == s.first.Key) {
				continue
			}
			if other, ok := s.sourceOf(p, limit); ok && other.size <= limit {
				best, limit = other, other.size
			}
		}
	}
	// To count a wide range of the sort's key would cost far more than to take the first few from it.
	tryPredicates(false)
	if leaders, ok := s.leading(ctx, best); ok {
		return leaders
	}
	tryPredicates(true)
	return best
}

// narrowestLabel returns the whole tenant if no label has fewer nodes.
func (s *nodeScan) narrowestLabel(mustBeOrdered bool) source {
	t := s.t
	var best *typeSet
	for _, label := range s.labels {
		if (label.isOrdered() || !mustBeOrdered) && (best == nil || label.size < best.size) {
			best = label
		}
	}
	if best == nil || best.size > t.EntityCount() {
		return source{size: t.EntityCount(), ordered: true, each: func(visit func([]nodeID) bool) { t.entityOrder.ascendPages(nil, visit) }}
	}
	return source{size: best.size, ordered: best.isOrdered(), label: best, each: func(visit func([]nodeID) bool) { best.each(t, visit) }}
}

// sourceOf returns the nodes that meet a predicate, if they can be found with no scan. It stops counting them past a limit.
func (s *nodeScan) sourceOf(p *graph.Predicate, limit int) (_ source, ok bool) {
	if p.Key == graph.EntityIDKey {
		ids, listed := p.Texts()
		if !listed {
			return source{}, false
		}
		return s.lookUp(p, ids), true
	}
	c := s.orderedColumn(p.Key)
	if c == nil || !p.Ranged() {
		return source{}, false
	}
	found := s.inRanges(c, p.Ranges, limit)
	found.predicate = p
	return found, true
}

// inRanges returns the nodes whose values in an ordered column lie in some ranges. It stops counting them past a limit.
func (s *nodeScan) inRanges(c *column, ranges []graph.Range, limit int) source {
	found := source{ordered: len(ranges) == 1 && ranges[0].IsPoint(), each: func(visit func([]nodeID) bool) {
		for i := range ranges {
			if !s.tick(seekWork) || !c.ascend(&ranges[i], visit) {
				return
			}
		}
	}}
	found.each(func(ids []nodeID) bool {
		found.size += len(ids)
		return found.size <= limit
	})
	return found
}

// orderedColumn returns a key's column if that has an order, or else nil.
func (s *nodeScan) orderedColumn(key string) *column {
	c := s.t.column(key)
	if c == nil || !c.Ordered || !s.t.isRecordKey(key) {
		return nil
	}
	s.observe(Use{Index: c.Index})
	return c
}

// lookUp tries some sorted IDs with each entity type that the labels allow.
func (s *nodeScan) lookUp(p *graph.Predicate, ids []string) source {
	t := s.t
	var types []nameID
	if i := slices.IndexFunc(s.labels, func(label *typeSet) bool { return len(label.assetTypes) == 0 }); i >= 0 {
		types = s.labels[i].entityTypes
	} else {
		t.nameOrder.ascend(nil, func(name *nameID) bool {
			if t.uses.at(*name).entities > 0 {
				types = append(types, *name)
			}
			return true
		})
		s.tick(int(t.names.len))
	}
	return source{size: len(types) * len(ids), ordered: true, predicate: p, each: func(visit func([]nodeID) bool) {
		var found [1]nodeID
		for _, name := range types {
			for _, id := range ids {
				var n *node
				found[0], n = t.find(relations.Entity{Type: t.name(name), ID: id})
				if !s.tick(lookUpWork) || n != nil && !visit(found[:]) {
					return
				}
			}
		}
	}}
}
