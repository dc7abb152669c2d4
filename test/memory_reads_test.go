//go:build long && linux

package test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// send makes a request whose answer no one reads, so that the test's own speed holds nothing up.
func (c *cluster) send(tenant, operation, body string) {
	request := encode(c, &avro.Request{TenantID: tenant, Body: []byte(body)})
	require.NoError(c, c.conn.PublishRequest(avro.OperationRoute(operation).ServiceSubject("am"), "unread", request))
}

// answered counts an operation's answers, by status.
func (r *replica) answered(operation string, statuses ...int) (count float64) {
	metrics := r.metrics()
	for _, status := range statuses {
		count += metrics[fmt.Sprintf(`armp_requests_total{operation="%s",status="%d"}`, operation, status)]
	}
	return count
}

func (r *replica) awaitAnswers(want int, operation string, statuses ...int) {
	r.t.Helper()
	require.Eventually(r.t, func() bool { return r.answered(operation, statuses...) >= float64(want) }, 2*time.Minute, 100*time.Millisecond)
}

// wakeWatchers has 5,000 watchers wait, and some idle ones of other tenants, and makes a write that concerns the first.
// It returns a function that waits for all their answers.
func (c *cluster) wakeWatchers(r *replica, filters, idle int) (await func()) {
	const watchers, records = 5000, 450
	awaitArrival := func(count int) {
		require.Eventually(c, func() bool {
			return r.metrics()[`armp_queue_depth{queue="waits"}`]+r.answered(wire.Watch, 200) >= float64(count)
		}, time.Minute, 100*time.Millisecond)
	}
	for i := range watchers {
		c.send("watched", wire.Watch, fmt.Sprintf(`{"filter":"(battery<%d)","after":0,"waitSeconds":20}`, 20+i%filters))
	}
	awaitArrival(watchers)
	for i := range idle {
		c.send(fmt.Sprint("idle ", i%200), wire.Watch, fmt.Sprintf(`{"under":{"entityType":"ROOM","entityId":"%d"},"filter":"(battery<20)","after":0,"waitSeconds":20}`, i))
	}
	awaitArrival(watchers + idle)

	var batch relations.Batch
	for i := range records {
		batch.Changes = append(batch.Changes, putOf(fmt.Sprint("SENSOR/", i), `{"battery":1,"model":"TH-200"}`))
	}
	_, err := c.clientOf("watched").Apply(c.Context(), batch)
	require.NoError(c, err)
	return func() {
		// On a slow machine, a watcher whose wait runs out before its turn is told to ask again.
		r.awaitAnswers(watchers+idle, wire.Watch, 200, 503)
		assert.Greater(c, r.answered(wire.Watch, 200), float64(watchers+idle)/2)
	}
}

// cacheLargeRecords returns once the replica has a tenant's records of 60 KB in memory.
func (c *cluster) cacheLargeRecords(r *replica, tenant string, count int) {
	c.storeLargeRecords(tenant, count)
	require.Eventually(c, func() bool {
		_, err := c.clientOf(tenant).Get(c.Context(), reference.Entity("E/0"), client.GetOptions{})
		return err == nil && r.metrics()["armp_cache_size_bytes"] > float64(count*60_000)
	}, time.Minute, 100*time.Millisecond)
}

func floodWithLargePages(c *cluster, r *replica) {
	const requests = 1000
	c.cacheLargeRecords(r, "acme", 50)
	for range requests {
		c.send("acme", wire.Find, `{}`)
		c.send("acme", wire.Get, `{"entityType":"E","entityId":"1"}`)
	}
	r.awaitAnswers(requests, wire.Find, 200, 503)
	r.awaitAnswers(requests, wire.Get, 200, 503)
	assert.Positive(c, r.answered(wire.Find, 200))
}

func useEveryBudget(c *cluster, r *replica) {
	const searches, pages = 6, 200
	c.storeHub("deleted", hubRelations)
	c.storeHub("searched", hubRelations)
	c.storeLargeRecords("merged", 1000)
	c.cacheLargeRecords(r, "cached", 2200)

	awaitWatchers := c.wakeWatchers(r, 500, 11_000) // That is nearly every place for a request that waits.
	for i := range searches {
		c.send("searched", wire.Find, fmt.Sprintf(`{"under":{"entityType":"HUB","entityId":"h"},"depth":%d}`, i+1))
	}
	for range pages {
		c.send("cached", wire.Find, `{}`)
	}
	batches := map[string][]relations.Change{"deleted": {relations.NewDelete(reference.Entity("HUB/h"))}}
	for n := range 1000 {
		batches["merged"] = append(batches["merged"], relations.NewMerge(reference.Entity(fmt.Sprint("E/", n)), []byte(`{"n":1}`)))
	}
	tenants := slices.Collect(maps.Keys(batches))
	c.atOnce(len(tenants), func(ctx context.Context, i int) error {
		// With so much going on, a write can run out of time. It has taken its memory all the same.
		_, err := c.clientOf(tenants[i]).Apply(ctx, relations.Batch{Changes: batches[tenants[i]]})
		if errors.Is(err, relations.ErrUnavailable) {
			return nil
		}
		return err
	})
	awaitWatchers()
	r.awaitAnswers(searches+pages, wire.Find, 200, 503)
}
