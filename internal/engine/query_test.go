package engine

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLongQueriesTakeTurnsAndLeaveTheSearchesPlacesFree(t *testing.T) {
	f := newFixture(t, 1<<20, testkit.Tracer{})
	f.longQueries, f.searchers = guard.NewGate(1), guard.NewGate(2)
	at := model.Moment{Tenant: "acme"}
	ctx, stop := context.WithCancel(t.Context())

	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	var computing atomic.Int32
	turns := make([]atomic.Int32, 4)
	for i := range turns {
		running.Go(func() {
			err := f.Query(ctx, at, func(_ model.View, pacer *Pacer) error {
				for {
					time.Sleep(searchSlice) // So each pause below ends a slice.
					if turns[i].Load() > 0 {
						computing.Add(-1)
					}
					if err := pacer.Pace(ctx); err != nil {
						return err
					}
					turns[i].Add(1)
					assert.EqualValues(t, 1, computing.Add(1), "long queries are running together")
				}
			})
			assert.ErrorIs(t, err, relations.ErrUnavailable)
		})
		awaitTurns(t, &turns[i], 1)
	}
	for i := range turns {
		awaitTurns(t, &turns[i], turns[i].Load()+2)
	}
	assert.False(t, f.searchers.Contended())
	assert.NoError(t, f.Search(t.Context(), at, func(model.View) error { return nil }))

	stop()
	running.Wait()
	leave, err := f.longQueries.Enter(t.Context(), "acme")
	require.NoError(t, err, "a query that has ended still has its place")
	leave()
}

func awaitTurns(t *testing.T, turns *atomic.Int32, want int32) {
	testkit.Eventually(t, func() error {
		if turns.Load() < want {
			return errors.New("the query has not had its turn")
		}
		return nil
	})
}

func TestQueryThatHasGivenWayStillReadsItsVersion(t *testing.T) {
	f := newFixture(t, 0, testkit.Tracer{})
	f.writeElsewhere("acme", reference.Links("A/a > B/1")...)
	require.NoError(t, f.Query(t.Context(), model.Moment{Tenant: "acme"}, func(v model.View, pacer *Pacer) error {
		time.Sleep(searchSlice)
		require.NoError(t, pacer.Pace(t.Context()))
		require.Empty(t, v.(*view).snapshots, "it has let its connection go")
		f.writeElsewhere("acme", reference.Links("A/a > B/2")...)

		time.Sleep(searchSlice) // A search would now check its own limit of time.
		neighbors, err := v.Neighbors(t.Context(), nil, []walk.Span{{Step: walk.Step{Entity: reference.Entity("A/a")}}}, 10)
		assert.Len(t, neighbors, 1)
		return err
	}))
}
