package search

import (
	"context"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

// among offers those that the patterns name, in any of some reaches.
func (s *Selection) among(reaches ...reach) candidates {
	return func(_ context.Context, after relations.Entity) ([]relations.Entity, *relations.Entity, error) {
		var found []relations.Entity
		for _, r := range reaches {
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
func (s *Selection) scanning(snapshot *storage.Snapshot) candidates {
	wild, _ := s.wildTypes()
	return func(ctx context.Context, after relations.Entity) ([]relations.Entity, *relations.Entity, error) {
		found, err := s.spelledOut(ctx, snapshot, after)
		for i, scanned := 0, 0; i < len(wild) && scanned < s.chunk && err == nil; i++ {
			if wild[i] == "" || wild[i] >= after.Type {
				var more []relations.Entity
				more, err = snapshot.Entities(ctx, storage.Scan{After: after, Type: wild[i], Limit: s.chunk})
				found, scanned = append(found, more...), scanned+len(more)
			}
		}
		chunk, last := s.firstChunk(found)
		return chunk, last, err
	}
}

// spelledOut returns the entities of the patterns that have an ID: a chunk of them at least, if there are so many.
func (s *Selection) spelledOut(ctx context.Context, snapshot *storage.Snapshot, after relations.Entity) (found []relations.Entity, err error) {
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
	types, err := snapshot.EntityTypes(ctx, after.Type, s.chunk/len(ids)+1)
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
