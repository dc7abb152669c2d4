package search

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// among offers those that the patterns name, in any of some sets.
func (s *Selection) among(sets ...entitySet) candidates {
	return func(_ context.Context, after relations.Entity) ([]relations.Entity, *relations.Entity, error) {
		var found []relations.Entity
		for _, r := range sets {
			enough := len(found) + s.chunk
			for r = r.after(after); len(r) > 0 && len(found) < enough; r = r[1:] {
				if s.names(r[0].Entity) {
					found = append(found, r[0].Entity)
				}
			}
		}
		chunk, last := s.firstChunk(found)
		return chunk, last, nil
	}
}

// scanning offers those that the patterns name, in the whole tenant. Some may not exist.
func (s *Selection) scanning(reader model.View) candidates {
	if s.scansByLabel(reader) {
		return s.labelled(reader)
	}
	wild, _ := s.wildTypes()
	return func(ctx context.Context, after relations.Entity) ([]relations.Entity, *relations.Entity, error) {
		found, err := s.named(ctx, reader, after)
		for i, scanned := 0, 0; i < len(wild) && scanned < s.chunk && err == nil; i++ {
			if wild[i] == "" || wild[i] >= after.Type {
				var more []relations.Entity
				more, err = reader.Entities(ctx, model.Scan{After: after, Type: wild[i], Limit: s.chunk})
				found, scanned = append(found, more...), scanned+len(more)
			}
		}
		chunk, last := s.firstChunk(found)
		return chunk, last, err
	}
}

// either offers what any of two sources does.
func either(first, second candidates) candidates {
	return func(ctx context.Context, after relations.Entity) ([]relations.Entity, *relations.Entity, error) {
		chunk, last, err := first(ctx, after)
		if err != nil {
			return nil, nil, err
		}
		more, otherLast, err := second(ctx, after)
		if last == nil || otherLast != nil && otherLast.Compare(*last) < 0 {
			last = otherLast
		}
		chunk = slices.DeleteFunc(slices.Concat(chunk, more), func(e relations.Entity) bool { return last != nil && e.Compare(*last) > 0 })
		slices.SortFunc(chunk, relations.Entity.Compare)
		return slices.Compact(chunk), last, err
	}
}

// named returns the entities of the patterns that have an ID: a chunk of them at least, if there are so many.
func (s *Selection) named(ctx context.Context, reader model.Reader, after relations.Entity) (found []relations.Entity, err error) {
	add := func(entity relations.Entity) {
		if entity.Compare(after) > 0 {
			found = append(found, entity)
		}
	}
	var ids []string
	for pattern := range s.patterns {
		if pattern.Type == "" {
			ids = append(ids, pattern.ID)
		} else if pattern.ID != "" {
			add(relations.Entity(pattern))
		}
	}
	if ids == nil {
		return found, nil
	}
	types, err := reader.EntityTypes(ctx, after.Type, s.chunk/len(ids)+1)
	if after.Type != "" {
		types = append(types, after.Type)
	}
	for _, entityType := range types {
		for _, id := range ids {
			add(relations.Entity{Type: entityType, ID: id})
		}
	}
	return found, err
}
