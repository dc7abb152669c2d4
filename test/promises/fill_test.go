//go:build long && unix

package promises

import (
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

// fill has the service put rows in every table, as readBack expects them, and leaves it in the middle of its work.
// Released dumps never change, so give anything new a tenant of its own.
func fill(t *testing.T, databaseURL string) {
	start := func(configure ...func(*app.Config)) *armptest.Service {
		return armptest.Start(t, append(configure, func(config *app.Config) {
			config.DatabaseURL, config.ClientTimeout = databaseURL, 24*time.Hour
		})...)
	}
	pool := testkit.Pool(t, databaseURL)

	const key = "a-key-for-the-dump"
	service := start(armptest.WithHTTP(t, `[{"name":"installer","key":"`+key+`","tenantId":"estate","access":"write"}]`))
	fillEstate(caller{t, service, "estate", "Authorization: Bearer " + key + "\n"})
	service.Stop()

	service = start(armptest.WithHTTP(t, ""))
	fillLeases(caller{t, service, "leases", ""})
	fillFiles(caller{t, service, "files", ""})
	fillRenames(caller{t, service, "renames", ""})
	fillDatasets(caller{t, service, "datasets", ""})
	caller{t, service, "walk", ""}.apply(link("SITE/s CONTAINS FLOOR/1"), link("FLOOR/1 CONTAINS ROOM/1"))
	caller{t, service, "log", ""}.apply(link("AHU/1 FEEDS ROOM/1"))
	caller{t, service, "queue", ""}.apply(link("SITE/s CONTAINS FLOOR/1"))
	awaitRows(t, pool, "pulses")
	service.Stop()

	_, err := app.Migrate(t.Context(), databaseURL, true, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	service = start()
	testkit.AwaitPublished(t, pool)
	service.Stop()

	// This write fits a message, but the desk's event does not, so that is held and stays owed.
	service = start(armptest.WithHTTP(t, ""), onBus(testkit.NATS(t, func(options *server.Options) { options.MaxPayload = 1024 })))
	caller{t, service, "debt", ""}.as("too-large").apply(link("ROOM/1 CONTAINS DESK/" + longID))
	awaitRows(t, pool, "outbox_holds")
	service.Stop()

	// With no JetStream to store them, no more events go out.
	service = start(armptest.WithHTTP(t, ""), onBus(testkit.NATS(t)), func(config *app.Config) { config.EventStream = "absent" })
	caller{t, service, "walk", ""}.as("again").operate("republish", `{"under":{"entityType":"FLOOR","entityId":"1"}}`)
	caller{t, service, "log", ""}.as("renamed").apply(`{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY"}`)
	caller{t, service, "log", ""}.as("linked").apply(link("PUMP/1 FEEDS TANK/1"))
	fillQueue(caller{t, service, "queue", ""}, pool)
	fillRemovals(caller{t, service, "removals", ""}, pool)
}

func fillEstate(c caller) {
	c.as("types").apply(
		`{"op":"declare","relationType":"FEEDS","passive":"IS_SUPPLIED_BY"}`,
		`{"op":"declare","assetType":"SENSOR","displayName":"Sensor","schema":{"required":["battery"]}}`)
	c.as("build").apply(
		link("FLOOR/1 CONTAINS ROOM/101"), link("FLOOR/1 CONTAINS ROOM/Süd'2"), link("ROOM/101 CONTAINS ENDPOINT/t-7"),
		`{"op":"link","sourceType":"AHU","sourceId":"1","relationType":"FEEDS","targetType":"ROOM","targetId":"101","properties":{"flow":1}}`,
		`{"op":"put","entityType":"ENDPOINT","entityId":"t-7","assetType":"SENSOR","generation":5,"properties":{"battery":90,"serial":12345678901234567890}}`)
	c.as("change").apply(
		`{"op":"move","entityType":"ENDPOINT","entityId":"t-7","toType":"ROOM","toId":"Süd'2"}`,
		`{"op":"link","sourceType":"AHU","sourceId":"1","relationType":"FEEDS","targetType":"ROOM","targetId":"101","properties":{"flow":2.50}}`,
		`{"op":"merge","entityType":"ENDPOINT","entityId":"t-7","properties":{"battery":15}}`)
	c.as("rename").apply(`{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","singleSource":true}`)
}

func fillLeases(c caller) {
	for _, id := range []string{"here", "gone"} {
		c.operate("hello", `{"clientId":"`+id+`","token":"k3x","minProtocolVersion":1,"maxProtocolVersion":1}`)
		c.apply(`{"op":"put","entityType":"SERVICE","entityId":"` + id + `","owner":"` + id + `","ttl":86400,
			"properties":{"address":"` + id + `:5432","interfaces":["sql"]},
			"relations":[{"relationType":"IS_CONTAINED_BY","entityType":"HOST","entityId":"h"}]}`)
	}
	c.operate("ping", `{"clientId":"here","token":"k3x","subscriptions":[{"subscriptionId":"1","filter":"(battery<20)"}]}`)
	c.operate("goodbye", `{"clientId":"gone","token":"k3x"}`)
	testkit.Eventually(c.t, func() error {
		if !strings.Contains(c.operate("services", `{}`), "orphanSince") {
			return errors.New("no lease is an orphan")
		}
		return nil
	})
}

func fillFiles(c caller) {
	c.apply(link("FLOOR/1 CONTAINS ROOM/shared"))
	c.send(http.MethodPost, "/imports", "dataset=north&jobId=imported", edgeHeader+"FLOOR,1,CONTAINS,ROOM,shared\nFLOOR,1,CONTAINS,ROOM,own\n")
	c.operate("export", `{"jobId":"exported"}`)
	c.send(http.MethodPost, "/imports", "jobId=failed&nonBlocking=true", edgeHeader+"ROOM,own,CONTAINS,FLOOR,1\n")
	c.operate("job", `{"jobId":"failed","waitSeconds":20}`)
}

func fillRenames(c caller) {
	c.send(http.MethodPost, "/imports", "dataset=north", edgeHeader+"ROOM,1,CONTAINS,SENSOR,s5\n")
	c.apply(`{"op":"rename","entityType":"SENSOR","entityId":"s5","toType":"METER","toId":"m9"}`)
}

func fillDatasets(c caller) {
	c.send(http.MethodPost, "/imports", `dataset=north&sync=true&mapping=`+url.QueryEscape(`{"id":"Tag","entityType":"SENSOR","parent":{"column":"Room","entityType":"ROOM"}}`),
		"Tag,Room,make\ns1,1,Acme\ns2,1,Acme\n")
	c.apply(`{"op":"move","entityType":"SENSOR","entityId":"s1","toType":"ROOM","toId":"2"}`,
		`{"op":"rename","entityType":"SENSOR","entityId":"s2","toType":"SENSOR","toId":"s3"}`)
}

// fillQueue keeps the tenant locked, so that one job is left running and two wait behind it.
func fillQueue(c caller, pool *pgxpool.Pool) {
	keepLocked(c, pool)
	c.send(http.MethodPost, "/imports", "jobId=running&nonBlocking=true", edgeHeader+"FLOOR,2,CONTAINS,ROOM,201\n")
	c.send(http.MethodPost, "/imports", "jobId=queued&nonBlocking=true&delimiter=!", strings.ReplaceAll(edgeHeader+"ROOM,201,CONTAINS,DESK,a\n", ",", "!"))
	revert, err := (&avro.Request{TenantID: c.tenant, Body: []byte(`{"jobId":"undo","revision":1,"nonBlocking":true,"notifyOutcome":true}`)}).AppendBinary(nil)
	require.NoError(c.t, err)
	require.NoError(c.t, c.service.Conn.PublishRequest("kaa.v1.service.am.armpx.revert-request", outcomeSubject, revert))
	awaitRows(c.t, pool, "jobs WHERE job_id = 'undo'")
	awaitRows(c.t, pool, "jobs WHERE state = 'running'")
}

// fillRemovals stores a removal itself, since the service would first have to be sent tens of thousands.
func fillRemovals(c caller, pool *pgxpool.Pool) {
	c.apply(link("ROOM/1 CONTAINS ENDPOINT/unregistered"), link("ROOM/1 CONTAINS ENDPOINT/kept"))
	keepLocked(c, pool)
	removal := tenantstore.Removal{Tenant: c.tenant, EndpointID: "unregistered"}
	require.NoError(c.t, tenantstore.New(pool).AddRemoval(c.t.Context(), removal))
}

func keepLocked(c caller, pool *pgxpool.Pool) {
	lock, err := pool.Begin(c.t.Context())
	require.NoError(c.t, err)
	c.t.Cleanup(func() { _ = lock.Rollback(c.t.Context()) }) // That context has ended, which closes the connection.
	_, err = lock.Exec(c.t.Context(), `SELECT FROM tenants WHERE tenant_id = $1 FOR UPDATE`, c.tenant)
	require.NoError(c.t, err)
}

func awaitRows(t *testing.T, pool *pgxpool.Pool, from string) {
	t.Helper()
	testkit.Eventually(t, func() error { return pool.QueryRow(t.Context(), `SELECT FROM `+from).Scan() })
}
