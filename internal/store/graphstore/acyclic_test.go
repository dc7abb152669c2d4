package graphstore_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestNewAcyclicTypeHoldsNoLeavesAndMissesNoLoop(t *testing.T) {
	t.Parallel()
	for name, apply := range map[string]func(context.Context, *graphstore.Store, []relations.Change) error{
		"a batch": func(ctx context.Context, store *graphstore.Store, changes []relations.Change) error {
			outcomes, err := store.Commit(ctx, graphstore.Group{Tenant: "t", Writes: []graphstore.Write{writeOf(changes...)}})
			if err != nil {
				return err
			}
			return outcomes[0].Err
		},
		"an import": func(ctx context.Context, store *graphstore.Store, changes []relations.Change) error {
			_, err := store.Import(ctx, graphstore.Import{Tenant: "t", Source: &file{changes: changes}})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pool := testkit.Pool(t, testkit.Database(t))
			store := graphstore.New(pool)
			// Holding the leaves would take a reservation, and the wait for that would never end.
			store.TakeAllMemory()
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
			defer cancel()
			require.NoError(t, apply(ctx, store, reference.Links("X/1 FEEDS X/2", "X/2 FEEDS X/3", "Y/1 FEEDS Y/2", "Y/2 FEEDS Y/1")))
			_, err := pool.Exec(ctx, `INSERT INTO relations SELECT 't', 'A', n::text, 'FEEDS', 'B', n::text, 0, 0 FROM generate_series(1, 5000) n`)
			require.NoError(t, err)

			declare := relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Acyclic: true})
			unlink := relations.NewUnlink(reference.Entity("Y/2"), "FEEDS", reference.Entity("Y/1"))
			require.ErrorContains(t, apply(ctx, store, []relations.Change{declare}), "FEEDS would loop: Y/")
			require.ErrorContains(t, apply(ctx, store, append(reference.Links("X/3 FEEDS X/1"), declare, unlink)), "FEEDS would loop: X/3 > X/1 > X/2 > X/3")
			assert.NoError(t, apply(ctx, store, []relations.Change{declare, unlink}))
		})
	}
}
