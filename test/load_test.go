package test

import (
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/natsapi"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/telemetry"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/tenants"
	"github.com/armp/armp/internal/workers/watch"
	"github.com/armp/armp/relations"
)

// serveWithTripwire calls wire with each text that is about to go to Postgres. It sets up the
// request path by itself, since the program has no way to plant a fault inside it.
func serveWithTripwire(t *testing.T, wire func(argument string)) *nats.Conn {
	t.Parallel()
	url := testkit.NATS(t).ClientURL()
	pool := testkit.Pool(t, testkit.Database(t), testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		for _, argument := range trip.Texts {
			wire(argument)
		}
	}}.Install)
	g := engine.New(graphstore.New(pool), engine.Options{Readers: 2, Writers: 2})
	t.Cleanup(g.Close)
	hub := watch.New(watch.Options{Graph: g, Searcher: search.NewSearcher(guard.NewWorkspace(64 << 20)), Answers: guard.NewBudget(32 << 20)})
	log := slog.New(slog.DiscardHandler)
	parts := service.Parts{Graph: g, Searcher: hub.Searcher, Answers: hub.Answers, Watches: hub, Tenants: tenants.New(tenantstore.New(pool), g, log)}
	server, err := natsapi.Start(natsapi.Options{
		Conn: testkit.Connect(t, url), Service: service.New(parts), Instance: "am", ReplicaID: "r1",
		Admission: admission.New(), Log: log, Requests: telemetry.NewRequests(prometheus.NewRegistry(), nil, log),
	})
	require.NoError(t, err)
	t.Cleanup(server.Stop)
	return testkit.Connect(t, url)
}

func clientOf(t testing.TB, conn *nats.Conn, tenant string) *client.Client {
	c, err := client.New(conn, client.Options{Tenant: tenant})
	require.NoError(t, err)
	return c
}

func requireLinked(t testing.TB, c *client.Client, links ...string) {
	t.Helper()
	_, err := c.Apply(t.Context(), relations.Batch{Changes: reference.Links(links...)})
	require.NoError(t, err)
}

func requireServed(t testing.TB, c *client.Client) {
	t.Helper()
	requireLinked(t, c, "A/a > B/b")
	tree, err := c.Tree(t.Context(), reference.Entity("B/b"), client.TreeOptions{})
	require.NoError(t, err)
	require.Len(t, tree.Relations, 1)
}

func TestPanicIsA500ForThatRequestAlone(t *testing.T) {
	conn := serveWithTripwire(t, func(argument string) {
		if argument == "cursed" {
			panic("planted")
		}
	})
	cursed := clientOf(t, conn, "cursed")
	for range 30 { // More than there are connections or places to leak.
		_, err := cursed.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
		require.ErrorIs(t, err, relations.ErrInternal)
		_, err = cursed.Delete(t.Context(), reference.Entity("A/a"), client.DeleteOptions{})
		require.ErrorIs(t, err, relations.ErrInternal)
	}
	requireServed(t, clientOf(t, conn, "acme"))
}

func TestFloodIsRefusedAndExpiresWithoutWorkWhileOthersAreServed(t *testing.T) {
	const flood = 6000
	stuck, release := make(chan struct{}), make(chan struct{})
	var block sync.Once
	var wasted atomic.Int64
	conn := serveWithTripwire(t, func(argument string) {
		if argument == "blocker" {
			block.Do(func() {
				close(stuck)
				<-release
			})
		}
		if argument == "doomed" {
			wasted.Add(1)
		}
	})
	unblock := sync.OnceFunc(func() { close(release) })
	defer unblock()
	replies, err := conn.SubscribeSync("replies")
	require.NoError(t, err)
	send := func(target string, timeout int64) {
		require.NoError(t, conn.PublishRequest("kaa.v1.service.am.armpx.apply-request", replies.Subject, encode(t, &avro.Request{
			Header: avro.Header{Timestamp: time.Now().UnixMilli(), Timeout: timeout}, TenantID: "noisy", Body: []byte(batchJSON("", linkJSON("link", "a", target))),
		})))
	}
	send("blocker", 0)
	await(t, stuck)
	for range flood {
		send("doomed", 3000)
	}
	requireServed(t, clientOf(t, conn, "quiet"))

	codes := map[relations.Code]int{}
	for range flood {
		reply, err := replies.NextMsg(testkit.Patience)
		require.NoError(t, err)
		codes[refusalIn(t, reply.Data)]++
	}
	assert.Positive(t, codes[relations.ErrOverloaded], "%v", codes)
	assert.Equal(t, flood, codes[relations.ErrOverloaded]+codes[relations.ErrUnavailable]+codes[relations.ErrExpired], "%v", codes)

	unblock()
	requireServed(t, clientOf(t, conn, "noisy"))
	assert.Zero(t, wasted.Load())
}

func TestHugeFanOutHoldsUpNeitherOtherTenantsNorItsOwn(t *testing.T) {
	f := newFixture(t)
	rooms := testkit.Size(30_000, 100_000)
	preload(t, f.pool, "acme", rooms)
	f.write(reference.Links("REGION/r > SITE/s")...)
	for told := false; !told; {
		told = f.listener.Next(t).Entity.Type == "ROOM"
	}
	requireServed(t, f.Client(t, "other"))
	requireServed(t, f.acme)

	events := f.events()
	for _, tenant := range []string{"other", "acme"} {
		place := slices.IndexFunc(events, func(e testkit.Event) bool { return e.Tenant == tenant && e.Entity.Type == "B" })
		assert.Positive(t, place, tenant)
		assert.True(t, slices.ContainsFunc(events[place+1:], func(e testkit.Event) bool { return e.Entity.Type == "ROOM" }), tenant)
	}
}

// preload gives a tenant a SITE/s with floors of 1,000 rooms, as if at revision 1 and published long ago.
func preload(t testing.TB, pool *pgxpool.Pool, tenant string, rooms int) {
	t.Helper()
	_, err := pool.Exec(t.Context(), fmt.Sprintf(`
		INSERT INTO tenants (tenant_id, revision, stamp) VALUES ('%[1]s', 1, 1);
		INSERT INTO revisions (tenant_id, revision, stamp, written_at, correlation_id) VALUES ('%[1]s', 1, 1, now(), '');
		INSERT INTO outbox_cursors (tenant_id, revision, log_revision) VALUES ('%[1]s', 1, 2);
		INSERT INTO relations SELECT '%[1]s', 'FLOOR', n / 1000, 'CONTAINS', 'ROOM', n, 1, n + 1 FROM generate_series(0, %[2]d - 1) n;
		INSERT INTO relations SELECT '%[1]s', 'SITE', 's', 'CONTAINS', 'FLOOR', n, 1, %[2]d + n + 1 FROM generate_series(0, %[2]d / 1000 - 1) n`,
		tenant, rooms))
	require.NoError(t, err)
}

func TestFloodOfDatabaseOperationsIsRefusedAndStarvesNoOne(t *testing.T) {
	f := newFixture(t)
	requireLinked(t, f.Client(t, "noisy"), "A/a > B/b")
	f.events()
	// Each republish that is let in keeps its connection, waiting for this lock.
	tx, err := f.pool.Begin(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback(t.Context()) }()
	_, err = tx.Exec(t.Context(), `SELECT FROM outbox_cursors WHERE tenant_id = 'noisy' FOR UPDATE`)
	require.NoError(t, err)

	const each = 200
	replies := map[string]*nats.Subscription{}
	for _, operation := range []string{"republish", "status", "tenants"} {
		replies[operation], err = f.Conn.SubscribeSync("replies." + operation)
		require.NoError(t, err)
		for range each {
			require.NoError(t, f.Conn.PublishRequest(avro.OperationRoute(operation).ServiceSubject("am"), replies[operation].Subject, encode(t, &avro.Request{TenantID: "noisy"})))
		}
	}
	requireServed(t, f.acme)
	assert.Equal(t, "acme", f.listener.Next(t).Tenant)

	for operation, sub := range replies {
		reply, err := sub.NextMsg(testkit.Patience)
		for ; err == nil && refusalIn(t, reply.Data) == ""; reply, err = sub.NextMsg(testkit.Patience) {
			assert.NotEqual(t, "republish", operation)
		}
		require.NoError(t, err)
		assert.Equal(t, relations.ErrOverloaded, refusalIn(t, reply.Data), operation)
	}
}
