package search

import (
	"context"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

const (
	// maxShortList is the longest list of relations that a trace reads.
	maxShortList = 2000
	// These bound what one side of a diff remembers.
	maxRememberedRelations = 100_000
	maxRememberedBytes     = 8 << 20
)

// state is one side of a [Diff]. What it has to read from Postgres it remembers, since the searches mostly ask the same.
type state struct {
	model.View
	// expand may fail with errTooFar rather than read a long list.
	expand expander

	lists        map[walk.Span][]walk.Neighbor
	relations    int
	descriptions map[relations.Entity]model.Description
	bytes        int
}

func newState(view model.View) *state {
	s := &state{View: view, expand: paging(view, maxShortList)}
	if view.Cached() == model.Nothing {
		s.expand = s.expandRemembered
	}
	return s
}

func (s *state) expandRemembered(ctx context.Context, spans []walk.Span, visit func(*walk.Neighbor) error) error {
	if s.lists == nil || s.relations > maxRememberedRelations {
		s.lists, s.relations = map[walk.Span][]walk.Neighbor{}, 0
	}
	for i, span := range spans {
		if _, known := s.lists[span]; !known {
			if err := s.readLists(ctx, spans[i:]); err != nil {
				return err
			}
		}
		if len(s.lists[span]) > maxShortList {
			return errTooFar
		}
		for _, n := range s.lists[span] {
			n.Span = i
			if err := visit(&n); err != nil {
				return err
			}
		}
	}
	return nil
}

// readLists reads the first span's list, and as many more as one query brings.
func (s *state) readLists(ctx context.Context, spans []walk.Span) error {
	spans = slices.DeleteFunc(slices.Clone(spans), func(span walk.Span) bool {
		_, known := s.lists[span]
		return known
	})
	neighbors, err := s.Neighbors(ctx, nil, spans, maxShortList+1)
	if err != nil {
		return err
	}
	if len(neighbors) > maxShortList { // The last list may be cut short. If it is the first, that shows it to be too long.
		spans = spans[:max(neighbors[maxShortList].Span, 1)]
	}
	s.relations += len(spans) + len(neighbors)
	for i, span := range spans {
		end := 0
		for end < len(neighbors) && neighbors[end].Span == i {
			end++
		}
		s.lists[span], neighbors = neighbors[:end], neighbors[end:]
	}
	return nil
}

func (s *state) describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	isKnown := func(entity relations.Entity) bool { return s.descriptions[entity].Entity == entity }
	switch {
	case s.Cached() == model.Everything:
		return s.Describe(ctx, lookup, visit)
	case !slices.ContainsFunc(lookup.Entities, func(entity relations.Entity) bool { return !isKnown(entity) }):
		for _, entity := range lookup.Entities {
			visit(s.descriptions[entity])
		}
		return nil
	case s.descriptions == nil:
		s.descriptions = map[relations.Entity]model.Description{}
	}
	return s.Describe(ctx, model.Lookup{Entities: lookup.Entities, Roots: true}, func(d model.Description) {
		if s.bytes < maxRememberedBytes && !isKnown(d.Entity) {
			s.descriptions[d.Entity] = d
			s.bytes += 2*int(unsafe.Sizeof(d)) + len(d.Properties)
		}
		visit(d)
	})
}
