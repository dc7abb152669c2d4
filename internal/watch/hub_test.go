package watch

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestWatchersShareTheirQueries(t *testing.T) {
	const watchers = 1000
	var trips atomic.Int64
	pool := testkit.Pool(t, testkit.Database(t), testkit.Tracer{Before: func(testkit.Trip) { trips.Add(1) }}.Install)
	g := graph.New(storage.New(pool), graph.Options{Readers: 2, Writers: 1})
	defer g.Close()
	write := func(changes ...relations.Change) {
		_, err := g.Write(t.Context(), "acme", storage.Write{Batch: relations.Batch{Changes: changes}})
		require.NoError(t, err)
	}
	write(model.Links("SITE/s > ROOM/1", "ROOM/1 > SENSOR/a")...)

	h := New(g)
	awaitRest := func(count int) {
		testkit.Eventually(t, func() error {
			h.mu.Lock()
			defer h.mu.Unlock()
			if acme := h.tenants["acme"]; acme == nil || acme.running || len(acme.watchers) != count {
				return fmt.Errorf("%d watchers are not yet at rest", count)
			}
			return nil
		})
	}
	var waiting sync.WaitGroup
	defer waiting.Wait()
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	defer cancel()
	join := func(i int) {
		selection, err := search.Compile(relations.Query{Under: new(model.Entity("SITE/s")), Filter: fmt.Sprintf("(battery<%d)", 10+i)})
		require.NoError(t, err)
		waiting.Go(func() {
			outcome, err := h.Await(ctx, search.Request{Tenant: "acme", Selection: selection, Limit: 10, MaxBytes: 1000}, storage.Version{Revision: 1})
			assert.NoError(t, err)
			assert.Len(t, outcome.Page.Items, 1)
		})
	}
	join(0)
	awaitRest(1)

	trips.Store(0)
	for i := 1; i < watchers; i++ {
		join(i)
	}
	awaitRest(watchers)
	h.poll(t.Context())
	awaitRest(watchers)
	assert.EqualValues(t, 1, trips.Load(), "round trips for idle watchers")

	write(relations.NewPut(model.Entity("SENSOR/a"), json.RawMessage(`{"battery":1}`)))
	trips.Store(0)
	h.poll(t.Context())
	waiting.Wait()
	assert.Less(t, trips.Load(), int64(15), "round trips for a change that concerns them all")
}
