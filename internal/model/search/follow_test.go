package search

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// watchedSource counts the calls that may each be a round trip to Postgres, and can end a search as the engine does.
type watchedSource struct {
	source
	neighborCalls, neighbors, lookups int
	timeUp                            error
}

func (s *watchedSource) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	more, err := s.source.Neighbors(ctx, buf, spans, limit)
	s.neighborCalls++
	s.neighbors += len(more) - len(buf)
	return more, err
}

func (s *watchedSource) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	s.lookups++
	return s.source.Describe(ctx, lookup, visit)
}

func (s *watchedSource) Pace(context.Context) error { return s.timeUp }

func watched(view source, tier model.Tier) *watchedSource {
	view.tier = tier
	return &watchedSource{source: view}
}

// mesh links each of some entities to all of the others.
func mesh(size int) (changes []relations.Change) {
	for i := range size {
		for j := range size {
			if i != j {
				changes = append(changes, relations.NewLink(relations.Entity{Type: "A", ID: strconv.Itoa(i)}, relations.Contains, relations.Entity{Type: "A", ID: strconv.Itoa(j)}))
			}
		}
	}
	return changes
}

func subtree(t *testing.T, view model.View, memoryBytes int, root relations.Entity) (all []relations.Entity, _ error) {
	err := NewSearcher(guard.NewWorkspace(memoryBytes)).Subtree(t.Context(), view, requestFor(t, relations.Query{Under: &root}), func(entities []relations.Entity) error {
		all = entities
		return nil
	})
	return all, err
}

func TestWalkReadsNoRecordsAndAtMostOnceForALevel(t *testing.T) {
	cached, buildings := estate(t, 1)
	for tier, calls := range map[model.Tier]int{model.Nothing: 3, model.LinksOnly: 0, model.Everything: 0} {
		view := watched(cached, tier)
		all, err := subtree(t, view, 1<<20, buildings[0])
		require.NoError(t, err)
		assert.Len(t, all, 1111)
		assert.Equal(t, calls, view.neighborCalls, "tier %d", tier)
		assert.Zero(t, view.lookups, "tier %d", tier)
	}
}

func TestUncachedWalkTakesAbout200BytesAnEntityAndNoneForARelation(t *testing.T) {
	// The pages of relations end within each hub's.
	hubs := viewOf(t, slices.Concat(reference.Links("SITE/s > HUB/1", "SITE/s > HUB/2"), reference.Fan("HUB/1", "A", 20_000), reference.Fan("HUB/2", "B", 20_000)))
	site := reference.Entity("SITE/s")
	want, err := subtree(t, hubs, 40_000*60, site)
	require.NoError(t, err)
	require.Len(t, want, 40_003)
	got, err := subtree(t, watched(hubs, model.Nothing), 40_000*200, site)
	require.NoError(t, err)
	assert.True(t, slices.Equal(want, got))
	_, err = subtree(t, watched(hubs, model.Nothing), 40_000*100, site)
	assert.ErrorIs(t, err, relations.ErrTooLarge)

	all, err := subtree(t, watched(viewOf(t, mesh(150)), model.Nothing), 1<<19, reference.Entity("A/0"))
	require.NoError(t, err)
	assert.Len(t, all, 150)
}

func TestWalkFollowsNoMoreThanItsLimit(t *testing.T) {
	// Each step with + follows all 67,340 relations twice, or once if it is the first.
	view := viewOf(t, mesh(260))
	find := func(steps int) error {
		query := relations.Query{From: new(reference.Entity("A/0")), Path: strings.Repeat(",CONTAINS+", steps)[1:]}
		_, err := NewSearcher(guard.NewWorkspace(1<<20)).Find(t.Context(), view, requestFor(t, query))
		return err
	}
	require.NoError(t, find(30))
	err := find(31)
	assert.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "the search would follow over 4000000 relations; narrow it with via or depth")
}

func TestWalkInMemoryEndsWhenItsTimeIsUp(t *testing.T) {
	view := watched(viewOf(t, slices.Concat(reference.Fan("SITE/large", "A", 10_000), reference.Fan("SITE/small", "B", 1))), model.Everything)
	view.timeUp = errors.New("the time is up")
	_, err := subtree(t, view, 1<<20, reference.Entity("SITE/large"))
	assert.ErrorIs(t, err, view.timeUp, "while it follows relations")
	_, err = NewSearcher(guard.NewWorkspace(1<<20)).Find(t.Context(), view, requestFor(t, relations.Query{Under: new(reference.Entity("SITE/small"))}))
	assert.ErrorIs(t, err, view.timeUp, "while it judges records")
}

func TestUncachedWatchesReadNoRelationTwiceAndLittleOfAHub(t *testing.T) {
	links := append(reference.Fan("SITE/s", "ROOM", 10*baseRelations), reference.Links("SITE/s > ROOM/a", "ROOM/a > SENSOR/1")...)
	cached := viewOf(t, links, []relations.Change{relations.NewPut(reference.Entity("SENSOR/1"), []byte(`{}`))},
		[]relations.Change{relations.NewPut(reference.Entity("SITE/s"), []byte(`{}`))})
	view := watched(cached, model.Nothing)
	diff, err := NewDiff(t.Context(), view, model.Version{Revision: 1})
	require.NoError(t, err)
	for _, place := range []string{"ROOM/a", "SITE/s"} {
		page, err := diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Under: new(reference.Entity(place))}))
		require.NoError(t, err)
		assert.Len(t, page.Items, 1)
		assert.Equal(t, 2, view.neighbors)
	}
	_, err = diff.QuickChanges(t.Context(), requestFor(t, relations.Query{Above: new(reference.Entity("SENSOR/1"))}))
	assert.ErrorIs(t, err, ErrCostly)
	assert.Less(t, view.neighbors, 2*baseRelations)
}
