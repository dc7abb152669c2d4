package query_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/querytest"
	"github.com/armp/armp/internal/testkit/randomquery"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

var seed = flag.Uint64("seed", 1, "the seed of the random tenants and queries")

// checkHistory asks about each revision of a random tenant, in every way that memory can be read.
// Those that were loaded and those that were edited have their nodes numbered differently.
func checkHistory(t *testing.T, rng *rand.Rand, start []relations.Change, revisions, queries int) {
	history := []reference.Tenant{querytest.Tenant(t, start)}
	columns, indexed := memory.NewFeed(querytest.Load(t, history[0])), memory.NewFeed(querytest.Load(t, history[0]))
	for _, key := range []string{"level", "load", "name", "misc", "active", "place", "zone"} {
		columns.AddIndex(memory.Index{Key: key}, nil)
		indexed.AddIndex(memory.Index{Key: key, Ordered: true}, nil)
	}
	for len(history) < revisions {
		last := history[len(history)-1]
		next, _ := querytest.Next(rng, last)
		history = append(history, next)
		for _, feed := range []*memory.Feed{columns, indexed} {
			require.NoError(t, feed.Append(feed.Latest().Version(), []model.Commit{last.CommitTo(next)}))
		}
	}
	for _, tenant := range history {
		loaded := querytest.Load(t, tenant)
		querytest.Check(t, rng, tenant, map[string]model.Reader{
			"direct":       loaded,
			"general":      querytest.General(loaded),
			"with columns": columns.At(tenant.Revision, math.MaxInt),
			"with indexes": indexed.At(tenant.Revision, math.MaxInt),
		}, queries)
	}
}

func TestRandomQueriesOnSmallTenantsGetTheNaiveAnswer(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 1))
	for range testkit.Size(6, 25) {
		checkHistory(t, rng, randomquery.Estate(rng, 4+rng.IntN(9)), 3, 15)
	}
	querytest.Check(t, rng, reference.Tenant{}, map[string]model.Reader{"direct": memory.Empty(), "general": querytest.General(memory.Empty())}, 5)
}

// The tenants have more entities than a batch has rows, and one has a hub with more relations than that.
func TestRandomQueriesOnLargeTenantsGetTheNaiveAnswer(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 2))
	checkHistory(t, rng, randomquery.Estate(rng, 1200), 2, testkit.Size(4, 12))
	checkHistory(t, rng, append(randomquery.Estate(rng, 20), reference.Fan("ROOM/a", "FAN", 1100)...), 2, testkit.Size(2, 5))
}

var errBroken = errors.New("broken on purpose")

// fuse fails one of the calls that go through it, and lets the later ones pass, so that nothing else reports the failure.
type fuse struct{ calls, failAt int }

func (f *fuse) pass() error {
	if f.calls++; f.calls == f.failAt {
		return errBroken
	}
	return nil
}

type fusedReader struct {
	model.Reader
	*fuse
}

func (r fusedReader) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	if err := r.pass(); err != nil {
		return buf, err
	}
	return r.Reader.Neighbors(ctx, buf, spans, limit)
}

func (r fusedReader) Properties(ctx context.Context, links []relations.Link, visit func(int, []byte)) error {
	if err := r.pass(); err != nil {
		return err
	}
	return r.Reader.Properties(ctx, links, visit)
}

func (r fusedReader) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	if err := r.pass(); err != nil {
		return err
	}
	return r.Reader.Describe(ctx, lookup, visit)
}

func (r fusedReader) Entities(ctx context.Context, scan model.Scan) ([]relations.Entity, error) {
	if err := r.pass(); err != nil {
		return nil, err
	}
	return r.Reader.Entities(ctx, scan)
}

// A failure that got lost on its way up would leave an answer that is short, and looks whole.
func TestRandomQueriesReportAFailureOfTheReaderOrTheBudget(t *testing.T) {
	rng := rand.New(rand.NewPCG(*seed, 3))
	tenant := querytest.Tenant(t, randomquery.Estate(rng, 40))
	loaded, entities := querytest.Load(t, tenant), tenant.Entities()
	for broken := 0; broken < testkit.Size(200, 600); {
		q := randomquery.New(rng, entities)
		if _, err := querytest.Rows(t.Context(), loaded, q, querytest.Budget(1<<20, 5)); q.MayFail || errors.Is(err, relations.ErrTooLarge) {
			continue
		}
		run := func(f *fuse) error {
			meter := budget.New(func(int) error { return f.pass() }, f.pass)
			_, err := querytest.Rows(t.Context(), fusedReader{loaded, f}, q, meter)
			return err
		}
		var whole fuse
		require.NoError(t, run(&whole), q)
		if whole.calls > 0 {
			broken++
			require.ErrorIs(t, run(&fuse{failAt: 1 + rng.IntN(whole.calls)}), errBroken, q)
		}
	}
}
