package plan_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// batches is printed only if a check fails.
type batches []relations.Batch

func (b batches) String() string {
	text, _ := json.Marshal([]relations.Batch(b)) // They have been normalized.
	return string(text)
}

func (s *store) requireEqual(t *testing.T, want reference.Tenant, about fmt.Stringer) {
	t.Helper()
	links, records := map[relations.Link]string{}, map[relations.Entity]relations.Record{}
	for link := range want.Links {
		links[link] = string(want.Properties[link])
	}
	maps.Copy(records, want.Records)
	var declarations []relations.Declaration
	for _, key := range slices.Sorted(maps.Keys(s.declarations)) {
		declarations = append(declarations, s.declarations[key])
	}
	require.Equal(t, []any{want.Revision, links, records, want.Declarations()}, []any{s.revision, s.links, s.records, declarations}, "%s", about)
}

func requireSameRefusal(t *testing.T, want, got error, about fmt.Stringer) {
	t.Helper()
	if refusal, ok := errors.AsType[*relations.Error](got); ok {
		require.ErrorIs(t, want, refusal.Code, "%s: %v", about, got)
	} else {
		require.NoError(t, errors.Join(want, got), "%s", about)
	}
}

// Several writes share each draft, so each must see the accepted ones and nothing of the rest.
func TestRandomGroupsMatchTheModel(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng, s, tenant := rand.New(rand.NewPCG(seed, 0)), newStore(), reference.Tenant{}
			for range 120 {
				draft := s.draft(new(plan.Memory))
				var about batches
				var effects []plan.Effect
				for range 1 + rng.IntN(10) {
					batch := normalized(t, tenant.RandomChanges(rng))
					batch.DryRun = rng.IntN(8) == 0
					about = append(about, batch)
					if rng.IntN(3) == 0 {
						require.NoError(t, draft.Prepare(t.Context(), batch.Changes, normalized(t, tenant.RandomChanges(rng)).Changes))
					}

					next, wantErr := tenant.Apply(batch.Changes)
					effect, err := draft.Apply(t.Context(), batch, tenant.Revision+1)
					requireSameRefusal(t, wantErr, err, about)
					require.Equal(t, next.Revision > tenant.Revision, effect.Changed(), "%s", about)
					replayed, err := tenant.Apply(changesOf(effect))
					require.NoError(t, err, "%s", about)
					require.Equal(t, next.Revision, replayed.Revision, "%s", about)
					if effect.Changed() {
						require.Equal(t, next.Renames, effect.Renames, "%s", about)
						replayed.Renames = next.Renames
						require.Equal(t, next, replayed, "the log is a batch with the same effect: %s", about)
					}
					if !batch.DryRun {
						tenant, effects = next, append(effects, effect)
					}
				}
				for _, effect := range effects {
					s.save(effect)
				}
				s.requireEqual(t, tenant, about)
			}
		})
	}
}

func TestRandomFilesMatchTheModel(t *testing.T) {
	rng, s, tenant := rand.New(rand.NewPCG(1, 1)), newStore(), reference.Tenant{}
	for range 1000 {
		var changes []relations.Change
		for _, change := range normalized(t, slices.Concat(tenant.RandomChanges(rng), tenant.RandomChanges(rng))).Changes {
			if scope, _ := plan.ScopeOf(change.Op); scope != plan.OneType {
				resolved, err := s.draft(nil).Vocabulary.Resolve(change)
				require.NoError(t, err)
				changes = append(changes, resolved)
			}
		}
		next, wantErr := tenant.Apply(changes)
		if errors.Is(wantErr, relations.ErrLoop) {
			continue // That is a rule about the result, which the groups test.
		}
		about := batches{{Changes: changes}}
		effect, err := s.importFile(t, plan.File{Ordered: true}, changes)
		requireSameRefusal(t, wantErr, err, about)
		if effect.Changed() {
			require.Equal(t, next.Renames, effect.Renames, "%s", about)
		}
		tenant = next
		s.requireEqual(t, tenant, about)
	}
}
