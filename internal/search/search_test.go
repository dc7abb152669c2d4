package search

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// With chunks and lists this short, a dozen entities take the ways that millions do.
func TestEveryWayToSearchMatchesTheModel(t *testing.T) {
	ctx, rng := t.Context(), rand.New(rand.NewPCG(1, 3))
	g := graph.New(storage.New(testkit.Pool(t, testkit.Database(t))), graph.Options{Readers: 2, Writers: 1, CacheBytes: 1 << 20})
	defer g.Close()

	for history := []model.Tenant{{}}; len(history) < testkit.Size(120, 500); {
		last := history[len(history)-1]
		changes := last.RandomChanges(rng)
		if next, _ := last.Apply(changes); next.Revision > last.Revision {
			_, err := g.Write(ctx, "acme", storage.Write{Batch: relations.Batch{Changes: changes}})
			require.NoError(t, err)
			history = append(history, next)
		}

		back := func(from int64) model.Tenant { return history[max(from-rng.Int64N(2)*rng.Int64N(20), 0)] }
		now := back(int64(len(history) - 1))
		prior := back(now.Revision - 1)
		require.NoError(t, g.Search(ctx, storage.Moment{Tenant: "acme", Revision: &now.Revision}, func(view graph.View) error {
			from := storage.Version{Revision: prior.Revision}
			step, stepErr := NewStep(ctx, view, from)
			for range 4 {
				query := model.RandomQuery(rng)
				selection, err := Compile(query)
				require.NoError(t, err)
				selection.chunk = 1 + rng.IntN(5)
				request := Request{Tenant: "acme", Selection: selection, Limit: 1 + rng.IntN(8), MaxBytes: 1 << 20}

				require.Equal(t, now.Find(query), allPages(t, request, func(m relations.Match) relations.Entity { return m.Entity },
					func(r Request) (Page[relations.Match], error) { return new(Searcher).Find(ctx, view, r) }), "%+v", query)

				ways := map[string]func(Request) (Page[relations.Notice], error){
					"listed": func(r Request) (Page[relations.Notice], error) {
						return new(Searcher).changes(ctx, view, from, r, maxListed)
					},
					"unlisted": func(r Request) (Page[relations.Notice], error) { return new(Searcher).changes(ctx, view, from, r, 0) },
				}
				if stepErr == nil {
					ways["step"] = func(r Request) (Page[relations.Notice], error) { return step.Changes(ctx, r) }
				} else {
					require.ErrorIs(t, stepErr, ErrTooMuch)
				}
				for name, way := range ways {
					require.Equal(t, prior.Changes(now, query), allPages(t, request, func(n relations.Notice) relations.Entity { return n.Entity }, way),
						"%s, from %d to %d: %+v", name, prior.Revision, now.Revision, query)
				}
			}
			return nil
		}))
	}
}

func allPages[T any](t *testing.T, request Request, entityOf func(T) relations.Entity, get func(Request) (Page[T], error)) (all []T) {
	for {
		page, err := get(request)
		require.NoError(t, err)
		switch all = append(all, page.Items...); {
		case page.Overfull:
			request.After = entityOf(all[len(all)-1])
		case page.Horizon != nil:
			request.After = *page.Horizon
		default:
			return all
		}
	}
}
