package search

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// lastStep writes an estate and then one change to it, and lends the step between the two.
func lastStep(t *testing.T, estate []relations.Change, change relations.Change, use func(Step)) {
	g := graph.New(storage.New(testkit.Pool(t, testkit.Database(t))), graph.Options{Readers: 2, Writers: 1})
	defer g.Close()
	for _, changes := range [][]relations.Change{estate, {change}} {
		_, err := g.Write(t.Context(), "acme", storage.Write{Batch: relations.Batch{Changes: changes}})
		require.NoError(t, err)
	}
	require.NoError(t, g.Search(t.Context(), storage.Moment{Tenant: "acme"}, func(view graph.View) error {
		step, err := NewStep(t.Context(), view, storage.Version{Revision: 1})
		if err == nil {
			use(step)
		}
		return err
	}))
}

func requestFor(t *testing.T, query relations.Query) Request {
	selection, err := Compile(query)
	require.NoError(t, err)
	return Request{Tenant: "acme", Selection: selection, Limit: 10, MaxBytes: 1000}
}

func TestSearchesFarFromAChangeShareOneWalk(t *testing.T) {
	lastStep(t, model.Links("SITE/s > ROOM/busy", "SITE/s > ROOM/0"), model.Links("ROOM/busy > SENSOR/a")[0], func(step Step) {
		expansions, expand := 0, step.after.expand
		step.after.expand = func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) error {
			expansions++
			return expand(ctx, spans, visit)
		}
		notices := func(room any) []relations.Notice {
			page, err := step.Changes(t.Context(), requestFor(t, relations.Query{Under: new(model.Entity(fmt.Sprint("ROOM/", room)))}))
			require.NoError(t, err)
			return page.Items
		}
		assert.Empty(t, notices(0))
		first := expansions
		for room := range 100 {
			assert.Empty(t, notices(room))
		}
		assert.Equal(t, first, expansions)
		assert.Len(t, notices("busy"), 1)
	})
}

func TestChangeWithAVastVicinityIsNotPassedOver(t *testing.T) {
	rooms := model.Fan("SITE/s", "ROOM", 2*stepBudget)
	lastStep(t, rooms, relations.NewPut(model.Entity("SITE/s"), []byte(`{"open":true}`)), func(step Step) {
		_, err := step.Changes(t.Context(), requestFor(t, relations.Query{Above: new(rooms[0].Link().Target)}))
		assert.ErrorIs(t, err, ErrTooMuch)
	})
}

func TestPathThatTurnsDoesNotWalkTheWholeEstate(t *testing.T) {
	estate := append(model.Fan("SITE/s", "ROOM", 500), model.Links("SITE/s > ROOM/a", "ROOM/a > SENSOR/1", "ROOM/a > SENSOR/2")...)
	lastStep(t, estate, relations.NewPut(model.Entity("SENSOR/2"), []byte(`{}`)), func(step Step) {
		rows, expand := 0, step.after.expand
		step.after.expand = func(ctx context.Context, spans []walk.Span, visit func(walk.Neighbor) bool) error {
			return expand(ctx, spans, func(n walk.Neighbor) bool {
				rows++
				return visit(n)
			})
		}
		page, err := step.Changes(t.Context(), requestFor(t, relations.Query{From: new(model.Entity("SENSOR/1")), Path: "IS_CONTAINED_BY,CONTAINS"}))
		require.NoError(t, err)
		assert.Len(t, page.Items, 1)
		assert.Less(t, rows, 10)
	})
}
