//go:build unix

package test

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func withSmallestPool(t *testing.T) func(*app.Config) {
	return func(config *app.Config) {
		address, err := url.Parse(testkit.Database(t))
		require.NoError(t, err)
		address.RawQuery = strings.TrimPrefix(address.RawQuery+"&pool_max_conns=8", "&")
		config.DatabaseURL = address.String()
	}
}

func TestBlockedWorkLeavesReadsTheirConnections(t *testing.T) {
	f := newFixture(t, withSmallestPool(t))
	f.write(reference.Links("A/a > B/b")...)
	f.events()

	// Readers pass this lock. Every write waits for it, as does all work on jobs, files, clients and events.
	lock, err := f.pool.Begin(t.Context())
	require.NoError(t, err)
	_, err = lock.Exec(t.Context(), `LOCK tenants IN EXCLUSIVE MODE; LOCK jobs, transfers, clients, outbox_cursors`)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var callers sync.WaitGroup
	for i := range 4 {
		tenant := f.Client(t, fmt.Sprint("t", i))
		callers.Go(func() { _, _ = tenant.Link(ctx, reference.Entity("A/a"), relations.Contains, reference.Entity("B/b")) })
		callers.Go(func() { _, _ = tenant.Clients(ctx) })
	}

	var mostBlocked int
	for range 50 { // This spans a poll of every background worker.
		var blocked int
		require.NoError(t, f.pool.QueryRow(t.Context(),
			`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`).Scan(&blocked))
		mostBlocked = max(mostBlocked, blocked)
		time.Sleep(50 * time.Millisecond)
	}
	assert.Equal(t, 3, mostBlocked, "one connection each for writes, events and short transactions")
	_, err = f.acme.Relations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
	assert.NoError(t, err)

	require.NoError(t, lock.Rollback(t.Context()))
	cancel()
	callers.Wait()
}

// A part that waited for a second connection of its own share would never get it here.
func TestAllWorkCompletesOnTheSmallestPool(t *testing.T) {
	f := newFixture(t, withSmallestPool(t), func(config *app.Config) { config.CacheBytes, config.ClientTimeout = 0, time.Second })
	var file strings.Builder
	for _, link := range reference.Fan("FLOOR/1", "ROOM", 50) {
		file.WriteString(asJSON(t, link) + "\n")
	}
	var tenants sync.WaitGroup
	for i := range 3 {
		tenant := f.Client(t, fmt.Sprint("t", i))
		tenants.Go(func() {
			_, err := tenant.Import(t.Context(), strings.NewReader(file.String()), int64(file.Len()), client.ImportOptions{})
			assert.NoError(t, err)
			exported, err := tenant.Export(t.Context(), new(bytes.Buffer), client.ExportOptions{})
			assert.NoError(t, err)
			assert.EqualValues(t, 50, exported.Relations)
		})
	}
	tenants.Wait()
	assert.Len(t, f.events(), 3*51)

	f.answer("hello", `{"clientId":"c","minProtocolVersion":1,"maxProtocolVersion":1}`)
	f.answer("apply", `{"changes":[{"op":"put","entityType":"A","entityId":"a","properties":{},"owner":"c","ttl":1}]}`)
	testkit.Eventually(t, func() error {
		if response := f.operate("get", `{"entityType":"A","entityId":"a"}`); response.StatusCode != 404 {
			return fmt.Errorf("the lease has not expired: %s", response.Body)
		}
		return nil
	})

	terminal{t, []string{"NATS_URLS=" + f.NATSURL}}.succeed("tenants erase t0 --confirm t0")
	testkit.Eventually(t, func() error {
		return f.pool.QueryRow(t.Context(), `SELECT 1 WHERE NOT EXISTS (SELECT FROM revisions WHERE tenant_id = 't0')`).Scan(nil)
	})
}
