package test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

var seed = flag.Uint64("seed", 1, "the seed of the random tests")

func TestRandomWritesMatchTheModel(t *testing.T) {
	// The small cache holds the graph at first, and loses it as it grows.
	for name, bytes := range map[string]int{"cache on": 1 << 20, "cache off": 0, "cache too small": 3000} {
		t.Run(name, func(t *testing.T) {
			checkRandomWrites(newFixture(t, func(config *app.Config) { config.CacheBytes = bytes }))
		})
	}
}

func checkRandomWrites(f *fixture) {
	t := f.T
	armptest.Start(t, f.Beside("r2"))
	rng := rand.New(rand.NewPCG(*seed, 0))
	graph, revision := model.Graph{}, int64(0)
	eventIDs := map[string]bool{}

	for step := range testkit.Size(60, 400) {
		changes, correlationID := graph.RandomChanges(rng), fmt.Sprint("step ", step)
		next, wantErr := graph.Apply(changes)
		result, err := f.acme.Apply(client.WithCorrelationID(t.Context(), correlationID), relations.Batch{Changes: changes})
		require.ErrorIs(t, err, wantErr, "step %d: %+v", step, changes)
		if changed := !maps.Equal(graph, next); err == nil {
			if changed {
				revision++
			}
			require.Equal(t, relations.Result{Revision: revision, Changed: changed}, result)
		}

		for _, entity := range model.Entities {
			tree, err := f.acme.Tree(t.Context(), entity)
			require.NoError(t, err)
			require.Equal(t, next.Tree("acme", entity), string(tree.JSON))
			list, err := f.acme.Relations(t.Context(), entity, client.RelationsOptions{})
			require.NoError(t, err)
			require.Equal(t, next.List(entity), append([]relations.Relation(nil), list.Relations...))
			require.Equal(t, [2]int64{revision, revision}, [2]int64{tree.Revision, list.Revision})
		}

		told := map[relations.Entity]bool{}
		for _, event := range f.events() {
			require.False(t, told[event.Entity] || eventIDs[event.ID], "%+v is a repeat", event)
			told[event.Entity], eventIDs[event.ID] = true, true
			require.Equal(t, testkit.Event{
				ID: event.ID, Tenant: "acme", Entity: event.Entity, Revision: revision,
				CorrelationID: correlationID, Tree: next.Tree("acme", event.Entity),
			}, event)
		}
		require.Equal(t, graph.Affected(next), told, "step %d: %+v", step, changes)
		graph = next
	}
}
