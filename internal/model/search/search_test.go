package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// source is a feed as a [model.View], so that searches need no database. It claims any tier, to take the ways of each.
type source struct {
	*memory.Tenant
	feed *memory.Feed
	tier model.Tier
}

func (s source) Cached() model.Tier { return s.tier }

func (s source) OpenGraph(meter *budget.Meter) graph.Graph {
	if s.tier < model.Everything {
		return nil
	}
	return s.Tenant.OpenGraph(meter)
}

func (s source) OpenLinks(meter *budget.Meter) graph.Links {
	if s.tier < model.LinksOnly {
		return nil
	}
	return s.Tenant.OpenLinks(meter)
}

// Neighbors knows of no sole relations unless it has the links, as Postgres does not.
func (s source) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	more, err := s.Tenant.Neighbors(ctx, buf, spans, limit)
	for i := len(buf); i < len(more) && s.tier == model.Nothing; i++ {
		more[i].Sole = false
	}
	return more, err
}

func (s source) At(_ context.Context, earlier model.Version) (model.View, error) {
	return source{s.feed.At(earlier.Revision, math.MaxInt), s.feed, s.tier}, nil
}

func (s source) Log(_ context.Context, scan model.LogScan) (page model.LogPage, _ error) {
	page.Commits, _ = s.feed.Commits(scan.After.Revision-1, s.Version().Revision)
	for _, commit := range page.Commits {
		scan.Limit -= commit.Len()
	}
	page.More = scan.Limit < 0
	return page, nil
}

// With chunks and lists this short, a dozen entities take the ways that millions do.
func TestEveryWayToSearchMatchesTheModel(t *testing.T) {
	ctx, rng := t.Context(), rand.New(rand.NewPCG(1, 3))
	feed, searcher := memory.NewFeed(memory.Empty()), NewSearcher(guard.NewWorkspace(1<<20))

	for history := []reference.Tenant{{}}; len(history) < 600; {
		last := history[len(history)-1]
		changes := last.RandomChanges(rng)
		if next, _ := last.Apply(changes); next.Revision > last.Revision {
			require.NoError(t, feed.Append(feed.Latest().Version(), []model.Commit{last.CommitTo(next)}))
			history = append(history, next)
		}

		back := func(from int64) reference.Tenant { return history[max(from-rng.Int64N(2)*rng.Int64N(20), 0)] }
		now := back(int64(len(history) - 1))
		prior := back(now.Revision - 1)
		view, from := source{feed.At(now.Revision, math.MaxInt), feed, model.Tier(rng.IntN(3))}, model.Version{Revision: prior.Revision}
		listed, err := NewDiff(ctx, view, from)
		require.NoError(t, err)
		unlisted, err := newDiff(ctx, view, from, model.LogPage{More: true})
		require.NoError(t, err)
		untraced := *listed
		untraced.traceable = false

		for range 4 {
			query := reference.RandomQuery(rng)
			selection, err := Compile(query)
			require.NoError(t, err)
			selection.chunk = 1 + rng.IntN(5)
			request := Request{Tenant: "acme", Selection: selection, Limit: 1 + rng.IntN(8), MaxBytes: 1 << 20}

			require.Equal(t, now.Find(query), allPages(t, request, func(m relations.Match) relations.Entity { return m.Entity },
				func(r Request) (Page[relations.Match], error) { return searcher.Find(ctx, view, r) }), "%+v", query)

			ways := map[string]func(Request) (Page[relations.Notice], error){}
			for name, diff := range map[string]*Diff{"traced": listed, "untraced": &untraced, "unlisted": unlisted} {
				ways[name] = func(r Request) (Page[relations.Notice], error) { return searcher.Changes(ctx, diff, r) }
			}
			if listed.traceable && (query.Is == nil || !listed.redeclared) {
				ways["quick"] = func(r Request) (Page[relations.Notice], error) { return listed.QuickChanges(ctx, r) }
			}
			for name, way := range ways {
				require.Equal(t, prior.Changes(now, query), allPages(t, request, func(n relations.Notice) relations.Entity { return n.Entity }, way),
					"%s, from %d to %d: %+v", name, prior.Revision, now.Revision, query)
			}
		}
		checkListing(t, rng, searcher, now, view)
	}
}

// checkListing asks few different things, so that most lists are made from an earlier revision's.
func checkListing(t *testing.T, rng *rand.Rand, searcher *Searcher, want reference.Tenant, view model.View) {
	listing := Listing{Tenant: "acme", Type: "A", Offset: rng.IntN(3), Limit: 2, MaxBytes: 1 << 20}
	listing.AssetType, listing.Text = []string{"", "PUMP"}[rng.IntN(2)], []string{"", "a"}[rng.IntN(2)]
	listing.Is = [][]string{nil, {"B", "THING"}}[rng.IntN(2)]
	var all []relations.Record
	for _, match := range want.Find(relations.Query{Patterns: []relations.Pattern{{Type: "A"}}, Is: listing.Is}) {
		if match.Generation != nil && cmp.Or(listing.AssetType, match.AssetType) == match.AssetType && strings.Contains(match.ID, listing.Text) {
			all = append(all, match.Record)
		}
	}
	page, err := searcher.List(t.Context(), view, listing)
	require.NoError(t, err)
	require.Equal(t, len(all), page.Total)
	all = all[min(listing.Offset, len(all)):]
	require.Equal(t, append([]relations.Record(nil), all[:min(len(all), 2)]...), page.Records)
}

func allPages[T any](t *testing.T, request Request, entityOf func(T) relations.Entity, get func(Request) (Page[T], error)) (all []T) {
	for {
		page, err := get(request)
		require.NoError(t, err)
		all = append(all, page.Items...)
		switch {
		case page.Full:
			request.After = entityOf(all[len(all)-1])
		case page.StoppedAt != nil:
			request.After = *page.StoppedAt
		default:
			return all
		}
	}
}

func (source) RenamedTo(context.Context, relations.Entity) (relations.Entity, error) {
	return relations.Entity{}, errors.ErrUnsupported
}
