package search

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/tree"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

// Subtree returns an entity and all below it, sorted.
func Subtree(ctx context.Context, source tree.Source, root relations.Entity) ([]relations.Entity, error) {
	below, err := (&trip{start: root}).follow(ctx, vocab.Vocabulary{}, paging(source, rowsPerQuery))
	entities := make([]relations.Entity, len(below), len(below)+1)
	for i, p := range below {
		entities[i] = p.Entity
	}
	at, _ := below.find(root)
	return slices.Insert(entities, at, root), err
}
