package search

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// viewOf returns a tenant that has had some batches of links and puts.
func viewOf(t testing.TB, batches ...[]relations.Change) source {
	feed := memory.NewFeed(memory.Empty())
	for i, changes := range batches {
		commit := model.Commit{Version: model.Version{Revision: int64(i + 1)}}
		for _, c := range changes {
			if c.Op == relations.OpLink {
				commit.Linked = append(commit.Linked, model.LinkChange{Link: c.Link()})
			} else {
				commit.Records = append(commit.Records, relations.Record{Entity: c.Entity(), Generation: new(int64(0)), RecordRevision: int64(i + 1), Properties: c.Properties})
			}
		}
		require.NoError(t, feed.Append(feed.Latest().Version(), []model.Commit{commit}))
	}
	return source{feed.Latest(), feed, model.Everything}
}

// lastDiff lends the diff of one change to an estate.
func lastDiff(t *testing.T, estate []relations.Change, change relations.Change, use func(*Diff)) {
	diff, err := NewDiff(t.Context(), viewOf(t, estate, []relations.Change{change}), model.Version{Revision: 1})
	require.NoError(t, err)
	use(diff)
}

func requestFor(t *testing.T, query relations.Query) Request {
	selection, err := Compile(query)
	require.NoError(t, err)
	return Request{Tenant: "acme", Selection: selection, Limit: 10, MaxBytes: 1000}
}

// countingLinks counts what walks ask of a graph.
type countingLinks struct {
	graph.Links
	expansions, edges int
}

func (l *countingLinks) Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]graph.Edge) error) error {
	l.expansions++
	return l.Links.Expand(ctx, from, forms, func(edges []graph.Edge) error {
		l.edges += len(edges)
		return visit(edges)
	})
}

func countWalks(t *testing.T, s *state) *countingLinks {
	counted := &countingLinks{Links: graph.OpenSharedLinks(s.View, nil)}
	s.walks = newFollower(t.Context(), counted, nil)
	return counted
}

func TestSearchesFarFromAChangeShareOneWalk(t *testing.T) {
	lastDiff(t, reference.Links("SITE/s > ROOM/busy", "SITE/s > ROOM/0"), reference.Links("ROOM/busy > SENSOR/a")[0], func(diff *Diff) {
		walks := countWalks(t, diff.after)
		notices := func(room any) []relations.Notice {
			page, err := diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Under: new(reference.Entity(fmt.Sprint("ROOM/", room)))}))
			require.NoError(t, err)
			return page.Items
		}
		assert.Empty(t, notices(0))
		first := walks.expansions
		require.Positive(t, first)
		for room := range 100 {
			assert.Empty(t, notices(room))
		}
		assert.Equal(t, first, walks.expansions)
		assert.Len(t, notices("busy"), 1)
	})
}

func TestChangeWithAVastNeighborhoodIsNotPassedOver(t *testing.T) {
	rooms := reference.Fan("SITE/s", "ROOM", 2*baseRelations)
	lastDiff(t, rooms, relations.NewPut(reference.Entity("SITE/s"), []byte(`{"open":true}`)), func(diff *Diff) {
		_, err := diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Above: new(rooms[0].Link().Target)}))
		assert.ErrorIs(t, err, ErrCostly)
	})
}

func TestPathThatTurnsDoesNotWalkTheWholeEstate(t *testing.T) {
	estate := append(reference.Fan("SITE/s", "ROOM", 500), reference.Links("SITE/s > ROOM/a", "ROOM/a > SENSOR/1", "ROOM/a > SENSOR/2")...)
	lastDiff(t, estate, relations.NewPut(reference.Entity("SENSOR/2"), []byte(`{}`)), func(diff *Diff) {
		walks := countWalks(t, diff.after)
		page, err := diff.QuickChanges(t.Context(), requestFor(t, relations.Query{From: new(reference.Entity("SENSOR/1")), Path: "IS_CONTAINED_BY,CONTAINS"}))
		require.NoError(t, err)
		assert.Len(t, page.Items, 1)
		assert.Positive(t, walks.edges)
		assert.Less(t, walks.edges, 10)
	})
}

func TestLargeFilterOnALargeRecordIsNotQuick(t *testing.T) {
	large := relations.NewPut(reference.Entity("A/a"), []byte(`{"battery":1,"readings":[`+strings.Repeat("1,", 25_000)+`1]}`))
	lastDiff(t, nil, large, func(diff *Diff) {
		page, err := diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Filter: "(battery<20)"}))
		require.NoError(t, err)
		assert.Len(t, page.Items, 1)
		_, err = diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Filter: "(|" + strings.Repeat("(readings=2)", 1100) + ")"}))
		assert.ErrorIs(t, err, ErrCostly)
	})
}

func TestSearchesKeepWithinTheirMemory(t *testing.T) {
	view := viewOf(t, slices.Concat(reference.Fan("SITE/vast", "A", 60_000), reference.Fan("SITE/1", "B", 15_000), reference.Fan("SITE/2", "C", 15_000)))
	searcher := NewSearcher(guard.NewWorkspace(1 << 20))
	find := func(site string) error {
		_, err := searcher.Find(t.Context(), view, requestFor(t, relations.Query{Under: new(reference.Entity(site))}))
		return err
	}
	assert.ErrorIs(t, find("SITE/vast"), relations.ErrTooLarge)
	require.NoError(t, find("SITE/1"))
	require.NoError(t, find("SITE/2"), "what is only kept makes way")
	require.Positive(t, searcher.memory.Used(), "the last set is kept")

	require.True(t, searcher.memory.Grow(searcher.memory.Claim("another"), 1<<20), "every search has given its memory back")
	assert.ErrorIs(t, find("SITE/1"), relations.ErrOverloaded)
}
