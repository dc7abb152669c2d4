package test

import (
	"bytes"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// throughProxy puts the database behind a proxy that shows inspect all that Postgres sends.
func throughProxy(t *testing.T, cacheBytes int, inspect func(data []byte)) func(*app.Config) {
	return func(config *app.Config) {
		database := newProxy(t, testkit.Database(t))
		database.inspect(func([]byte) verdict { return pass }, func(data []byte) verdict {
			inspect(data)
			return pass
		})
		config.DatabaseURL, config.CacheBytes = database.url, cacheBytes
	}
}

func countingInto(count *atomic.Int64, marker string) func([]byte) {
	return func(data []byte) { count.Add(int64(bytes.Count(data, []byte(marker)))) }
}

func TestRESTPagesOfAssetsDoNotEachReadThemAll(t *testing.T) {
	const assets, pages = 1000, 20
	var rowsRead atomic.Int64
	r := newREST(t, "", throughProxy(t, 0, countingInto(&rowsRead, `{"counted":`)))
	put := func(i int) relations.Change { return putOf(fmt.Sprintf("ASSET/%04d", i), `{"counted":true}`) }
	var changes []relations.Change
	for i := range assets {
		changes = append(changes, put(i))
	}
	r.write(changes...)

	for page := range pages {
		answer := r.expect(200, fmt.Sprint("POST /assets/list?size=10&page=", page), `{"filter":"(counted=true)"}`)
		assert.Equal(t, fmt.Sprint(assets+page), answer.text("totalElements"))
		assert.Contains(t, answer.text("content"), fmt.Sprintf(`[{"id":"%04d"`, 10*page))
		r.write(put(assets + page))
	}
	assert.Less(t, rowsRead.Load(), int64(2*assets))
}

func TestSlowSearchesLeaveAnotherTenantItsTurn(t *testing.T) {
	var slowed atomic.Bool
	var levels atomic.Int64
	f := newFixture(t, throughProxy(t, 0, func(data []byte) {
		if slowed.Load() && bytes.Contains(data, []byte("CONTAINS")) {
			levels.Add(1)
			time.Sleep(20 * time.Millisecond)
		}
	}))
	f.write(reference.Chain(1000)...)
	f.events()
	other := f.Client(t, "other")
	_, err := other.Apply(t.Context(), relations.Batch{Changes: []relations.Change{putOf("A/a", `{}`)}})
	require.NoError(t, err)

	// These have no timeout, and no one waits for their answers.
	slowed.Store(true)
	defer slowed.Store(false)
	for range 3 {
		deep := &avro.Request{TenantID: "acme", Body: []byte(`{"under":{"entityType":"N","entityId":"0"},"at":1}`)}
		require.NoError(t, f.Conn.PublishRequest("kaa.v1.service.am.armpx.find-request", "gone", encode(t, deep)))
	}
	require.Eventually(t, func() bool { return levels.Load() > 10 }, testkit.Patience, time.Millisecond)
	for range 10 {
		var response avro.Response
		ask(t, f.Conn, "kaa.v1.service.am.armpx.find-request", &avro.Request{TenantID: "other", Body: []byte(`{}`)}, &response)
		require.Equal(t, 200, response.StatusCode, "%s", response.Body)
	}
}

func TestIdleWatchersDoNotEachReadALargeBatch(t *testing.T) {
	const watchers = 200
	var reads atomic.Int64
	f := newFixture(t, throughProxy(t, 0, countingInto(&reads, "counted")))
	f.write(reference.Links("SITE/s > ROOM/0")...)
	var waiting sync.WaitGroup
	for i := range watchers {
		waiting.Go(func() {
			request := wire.WatchRequest{
				Query:   relations.Query{Under: new(reference.Entity(fmt.Sprint("ROOM/", i)))},
				Polling: wire.Polling{After: new(int64(1)), WaitSeconds: new(2.0)},
			}
			var page wire.WatchPage
			assert.NoError(t, f.callOn("r1", wire.Watch, request, &page))
			assert.Empty(t, page.Changes)
		})
	}
	time.Sleep(500 * time.Millisecond) // Any that come later read the batch for themselves, which the bound allows for.
	f.write(append(reference.Fan("FLOOR/1", "DESK", 1000), reference.Links("FLOOR/1 > DESK/counted")...)...)
	waiting.Wait()
	assert.Less(t, reads.Load(), int64(watchers/4))
}
