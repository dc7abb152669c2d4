package test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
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
	armptest.Start(f.T, f.Beside("r2"))
	rng := rand.New(rand.NewPCG(*seed, 0))
	history, eventIDs := []reference.Tenant{{}}, map[string]bool{}
	stopReaders := f.startReaders(rng)
	defer stopReaders()

	for step := range testkit.Size(60, 400) {
		before := history[len(history)-1]
		changes, correlationID := before.RandomChanges(rng), fmt.Sprint("step ", step)
		next, wantErr := before.Apply(changes)
		result, err := f.acme.Apply(client.WithCorrelationID(f.Context(), correlationID), relations.Batch{Changes: changes})
		if refusal, ok := errors.AsType[*relations.Error](err); ok {
			require.ErrorIs(f, wantErr, refusal.Code, "step %d: %v", step, err)
		} else {
			require.NoError(f, errors.Join(err, wantErr), "step %d: %+v", step, changes)
			require.Equal(f, relations.Result{Revision: next.Revision, Changed: next.Revision > before.Revision}, result)
		}
		if result.Changed {
			history = append(history, next)
		}
		f.requireContents(next, reference.Entities[step%len(reference.Entities)])

		told := map[relations.Entity]bool{}
		for _, event := range f.events() {
			require.False(f, told[event.Entity] || eventIDs[event.ID], "%+v is a repeat", event)
			told[event.Entity], eventIDs[event.ID] = true, true
			require.Equal(f, testkit.Event{
				ID: event.ID, Tenant: "acme", Entity: event.Entity, Revision: next.Revision,
				CorrelationID: correlationID, Tree: next.Tree("acme", event.Entity),
			}, event)
		}
		require.Equal(f, before.Affected(next), told, "step %d: %+v", step, changes)
	}

	seen := map[relations.Transition]bool{}
	for _, s := range stopReaders() {
		now, about := history[s.revision], fmt.Sprintf("%s at %d", asJSON(f, s.request), s.revision)
		if s.found {
			require.Equal(f, now.Find(s.request.Query), s.matches, about)
			continue
		}
		var prior reference.Tenant
		if s.request.After != nil {
			prior = history[*s.request.After]
		}
		require.Equal(f, prior.Changes(now, s.request.Query), s.changes, about)
		for _, notice := range s.changes {
			seen[notice.Change] = true
		}
	}
	assert.Len(f, seen, 3, "each kind of change was met")
}

// requireContents compares every tree and list, the types, and all else about one entity.
func (f *fixture) requireContents(want reference.Tenant, one relations.Entity) {
	for _, entity := range reference.Entities {
		tree, err := f.acme.Tree(f.Context(), entity, client.TreeOptions{})
		require.NoError(f, err)
		require.Equal(f, want.Tree("acme", entity), string(tree.JSON))
		list, err := f.acme.Relations(f.Context(), entity, client.RelationsOptions{})
		require.NoError(f, err)
		require.Equal(f, want.List(entity), append([]relations.Relation(nil), list.Relations...))
		require.Equal(f, [2]int64{want.Revision, want.Revision}, [2]int64{tree.Revision, list.Revision})
	}
	types, err := f.acme.Types(f.Context(), client.TypesOptions{})
	require.NoError(f, err)
	require.Equal(f, want.Declarations(), types)

	var details []relations.DetailedRelation
	for request := (wire.RelationsRequest{Entity: one, Paging: wire.Paging{Limit: 2}}); ; {
		var page wire.RelationsPage
		require.NoError(f, f.callOn("r2", wire.Relations, request, &page))
		details, request.PageToken = append(details, page.Relations...), page.NextPageToken
		if page.NextPageToken == "" {
			break
		}
	}
	require.Equal(f, want.DetailedList(one), details)

	record, err := f.acme.Get(f.Context(), one, client.GetOptions{})
	if wanted, exists := want.Get(one); exists {
		require.NoError(f, err)
		require.Equal(f, wanted, record)
	} else {
		require.ErrorIs(f, err, relations.ErrNotFound)
	}
}

// sighting is all the pages of one answer to a find or a watch.
type sighting struct {
	request  wire.WatchRequest
	found    bool
	revision int64
	stamp    string
	matches  []relations.Match
	changes  []relations.Notice
}

// sight fetches tiny pages, each from either replica.
func (f *fixture) sight(rng *rand.Rand, operation string, request wire.WatchRequest) sighting {
	s := sighting{request: request, found: operation == wire.Find}
	for request.Limit = 1 + rng.IntN(4); !f.Failed(); {
		var page struct {
			wire.WatchPage
			Entities []relations.Match
		}
		err := f.callOn(fmt.Sprint("r", 1+rng.IntN(2)), operation, request, &page)
		if errors.Is(err, relations.ErrOverloaded) || !assert.NoError(f, err) {
			continue
		}
		assert.Equal(f, request.After, page.PriorRevision)
		assert.True(f, request.PageToken == "" || page.Revision == s.revision, "all pages show one revision")
		s.revision, s.stamp, s.matches, s.changes = page.Revision, page.Stamp, append(s.matches, page.Entities...), append(s.changes, page.Changes...)
		request.PageToken = page.NextPageToken
		if page.NextPageToken == "" {
			break
		}
	}
	return s
}

// startReaders has watchers that wait, and a reader that finds and resumes from any earlier revision.
func (f *fixture) startReaders(seeds *rand.Rand) (stop func() []sighting) {
	var stopped atomic.Bool
	var readers sync.WaitGroup
	var mu sync.Mutex
	var all []sighting
	start := func(next func(rng *rand.Rand, last sighting) sighting) {
		rng := rand.New(rand.NewPCG(seeds.Uint64(), 0))
		readers.Go(func() {
			for last := (sighting{}); !stopped.Load() && !f.Failed(); {
				last = next(rng, last)
				mu.Lock()
				all = append(all, last)
				mu.Unlock()
			}
		})
	}
	for range testkit.Size(12, 24) {
		query := reference.RandomQuery(seeds)
		start(func(rng *rand.Rand, last sighting) sighting {
			request := wire.WatchRequest{Query: query, Polling: wire.Polling{Stamp: last.stamp, WaitSeconds: new(0.3)}}
			if last.stamp != "" {
				request.After = &last.revision
			}
			return f.sight(rng, wire.Watch, request)
		})
	}
	start(func(rng *rand.Rand, last sighting) sighting {
		if !last.found {
			return f.sight(rng, wire.Find, wire.WatchRequest{Query: reference.RandomQuery(rng)})
		}
		after := max(last.revision-rng.Int64N(1<<rng.IntN(8)), 0)
		return f.sight(rng, wire.Watch, wire.WatchRequest{Query: reference.RandomQuery(rng), Polling: wire.Polling{After: &after, WaitSeconds: new(0.0)}})
	})
	return func() []sighting {
		stopped.Store(true)
		readers.Wait()
		return all
	}
}
