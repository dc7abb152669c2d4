package model

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// Source is anything that claims to hold a graph of [Entities].
type Source interface {
	Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error)
	Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error)
}

// CheckSource is the conformance suite: source must answer as want does, in whole and in random parts.
func CheckSource(t testing.TB, rng *rand.Rand, want Graph, source Source) {
	t.Helper()
	var whole, parts []walk.Span
	for _, entity := range append([]relations.Entity{{Type: "UNKNOWN", ID: "a"}}, Entities...) {
		for _, direction := range []relations.Direction{relations.Down, relations.Up} {
			span := walk.Span{Step: walk.Step{Entity: entity, Direction: direction}}
			whole = append(whole, span)
			if rng.IntN(2) == 0 {
				span.Type = RelationTypes[rng.IntN(len(RelationTypes))]
			}
			if rng.IntN(2) == 0 {
				span.After = &walk.Neighbor{Type: RelationTypes[rng.IntN(len(RelationTypes))], Entity: Entities[rng.IntN(len(Entities))]}
			}
			parts = append(parts, span)
		}
	}
	rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })

	for _, query := range []struct {
		spans []walk.Span
		limit int
	}{{whole, 1000}, {whole, 1 + rng.IntN(20)}, {parts, 1000}, {nil, 1}} {
		kept := []walk.Neighbor{{Type: "KEPT"}}
		wanted, _ := want.Neighbors(t.Context(), kept, query.spans, query.limit)
		got, err := source.Neighbors(t.Context(), kept, query.spans, query.limit)
		require.NoError(t, err)
		for i := range min(len(wanted), len(got)) {
			wanted[i].Sole = wanted[i].Sole && got[i].Sole // A source need not know.
		}
		require.Equal(t, wanted, got)
	}

	entity := Entities[rng.IntN(len(Entities))]
	forms, err := source.Forms(t.Context(), entity)
	require.NoError(t, err)
	names := map[string]int{}
	for _, form := range forms {
		names[form.String()]++
	}
	for _, relation := range want.List(entity) {
		require.Equal(t, 1, names[relation.RelationType], "how often %s is among the forms of %s", relation.RelationType, entity)
	}
}

// Lister is anything that lists a graph's links.
type Lister interface {
	Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error)
}

// CheckLinks requires a random page of source's links to be want's.
func CheckLinks(t testing.TB, rng *rand.Rand, want Graph, source Lister) {
	t.Helper()
	all := slices.SortedFunc(maps.Keys(want), relations.Link.Compare)
	var after relations.Link
	skipped := rng.IntN(len(all) + 1)
	if skipped > 0 {
		after = all[skipped-1]
	}
	links, err := source.Links(t.Context(), after, 5)
	require.NoError(t, err)
	require.True(t, slices.Equal(all[skipped:min(skipped+5, len(all))], links), "the links after %v are not %v", after, links)
}
