package test

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	alertsFile    = "../deploy/helm/armp/files/alerts.yaml"
	dashboardFile = "../deploy/helm/armp/files/dashboard.json"
	runbookFile   = "../docs/operations.md"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// metrics returns each series' value, by its name and labels as they are written.
func (r *replica) metrics() map[string]float64 {
	r.t.Helper()
	series := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^([a-z].*) (\S+)$`).FindAllStringSubmatch(r.get("/metrics"), -1) {
		value, err := strconv.ParseFloat(match[2], 64)
		require.NoError(r.t, err)
		series[match[1]] = value
	}
	return series
}

func (r *replica) awaitMetrics(want map[string]float64) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		have := r.metrics()
		for series, value := range want {
			if found, ok := have[series]; !ok || found != value {
				return fmt.Errorf("%s is %v (present: %v), and not %v", series, found, ok, value)
			}
		}
		return nil
	})
}

// serveAlone starts a replica on servers of its own, and returns a client for the tenant acme.
func serveAlone(t *testing.T, env ...string) (*replica, *client.Client) {
	natsURL := testkit.NATS(t).ClientURL()
	r := launchReplica(t, append(env, "NATS_URLS="+natsURL, "DATABASE_URL="+testkit.Database(t))...)
	r.awaitLog(`"msg":"ready"`)
	return r, clientOf(t, testkit.Connect(t, natsURL), "acme")
}

func TestMetricsCountRequestsAndNameNoTenant(t *testing.T) {
	t.Parallel()
	natsURL := testkit.NATS(t).ClientURL()
	r := launchReplica(t, "NATS_URLS="+natsURL, "DATABASE_URL="+testkit.Database(t), "ARMP_CACHE_SIZE=1MiB")
	r.awaitLog(`"msg":"ready"`)
	conn := testkit.Connect(t, natsURL)
	acme := clientOf(t, conn, "acme")

	requireLinked(t, acme, "A/a > B/b")
	_, err := acme.Link(t.Context(), reference.Entity("B/b"), relations.Contains, reference.Entity("A/a"))
	require.ErrorIs(t, err, relations.ErrLoop)
	ask(t, conn, "kaa.v1.service.am.armpx.acme-request", &avro.Request{TenantID: "acme"}, new(avro.Response))
	ask(t, conn, listSubject, []byte("rubbish"), new(avro.RelationGetResponse))
	r.awaitMetrics(map[string]float64{
		`armp_requests_total{operation="apply",status="200"}`:                 1,
		`armp_requests_total{operation="apply",status="409"}`:                 1,
		`armp_requests_total{operation="unknown",status="404"}`:               1,
		`armp_requests_total{operation="relation-get",status="400"}`:          1,
		`armp_request_duration_seconds_count{operation="apply",status="200"}`: 1,
		`armp_refusals_total{code="containment-loop"}`:                        1,
		`armp_refusals_total{code="internal"}`:                                0,
		`armp_events_published_total`:                                         2,
		`armp_oldest_unpublished_age_seconds`:                                 0,
		`armp_queue_depth{queue="writes"}`:                                    0,
		`armp_cache_capacity_bytes`:                                           1 << 20,
		`armp_pool_capacity_connections`:                                      24,
		`armp_ready`:                                                          1,
	})

	testkit.Eventually(t, func() error {
		before := r.metrics()["armp_cache_hits_total"]
		_, err := acme.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
		if after := r.metrics(); err == nil && (after["armp_cache_hits_total"] != before+1 || after["armp_cache_size_bytes"] == 0) {
			return fmt.Errorf("the read was no hit")
		}
		return err
	})
	page := strings.TrimPrefix(r.get("/metrics"), "200 ")
	assert.NotContains(t, page, "acme")
	problems, err := promlint.New(strings.NewReader(page)).Lint()
	require.NoError(t, err)
	assert.Empty(t, problems)
}

func TestMetricsShowAnOutageAndTheEventsThatWait(t *testing.T) {
	t.Parallel()
	natsURL, databaseURL := testkit.NATS(t).ClientURL(), testkit.Database(t)
	bus, database := newProxy(t, natsURL), newProxy(t, databaseURL)
	r := launchReplica(t, "NATS_URLS="+bus.url, "DATABASE_URL="+database.url)
	r.awaitLog(`"msg":"ready"`)

	bus.Stop()
	r.awaitMetrics(map[string]float64{`armp_ready`: 0, `armp_dependency_down{dependency="nats"}`: 1, `armp_dependency_down{dependency="postgres"}`: 0})
	pool := testkit.Pool(t, databaseURL)
	_, err := graphstore.New(pool).Commit(t.Context(), graphstore.Group{
		Tenant: "acme", Writes: []graphstore.Write{{Batch: relations.Batch{Changes: reference.Links("A/a > B/b")}}},
	})
	require.NoError(t, err)
	_, err = pool.Exec(t.Context(), `UPDATE revisions SET written_at = written_at - interval '1 hour'`)
	require.NoError(t, err)
	assert.InDelta(t, 3600+45, r.metrics()["armp_oldest_unpublished_age_seconds"], 45)
	r.awaitLog("cannot publish events")

	bus.mend()
	r.awaitMetrics(map[string]float64{`armp_ready`: 1, `armp_oldest_unpublished_age_seconds`: 0, `armp_tenants_behind`: 0})
	database.Stop()
	r.awaitMetrics(map[string]float64{`armp_dependency_down{dependency="postgres"}`: 1})
	assert.NotContains(t, r.metrics(), "armp_oldest_unpublished_age_seconds")
	assert.Positive(t, r.metrics()["armp_publish_failures_total"])
}

func TestAlertsDashboardAndManualNameTheMetricsThatExist(t *testing.T) {
	t.Parallel()
	r, acme := serveAlone(t)
	requireLinked(t, acme, "A/a > B/b")
	r.awaitMetrics(map[string]float64{`armp_requests_total{operation="apply",status="200"}`: 1})
	exists := map[string]bool{"up": true} // Prometheus's own.
	for series := range r.metrics() {
		name, _, _ := strings.Cut(series, "{")
		exists[name] = true
	}

	for _, path := range []string{alertsFile, dashboardFile} {
		named := regexp.MustCompile(`(\w+)\{(?:job|namespace)|\b(armp_\w+)`).FindAllStringSubmatch(readFile(t, path), -1)
		require.NotEmpty(t, named)
		for _, match := range named {
			assert.True(t, exists[match[1]+match[2]], "%s names %s", path, match[1]+match[2])
		}
	}
	runbook := readFile(t, runbookFile)
	for _, match := range regexp.MustCompile(`# TYPE (armp_\w+)`).FindAllStringSubmatch(r.get("/metrics"), -1) {
		assert.Contains(t, runbook, "`"+match[1]+"`")
	}
	for _, match := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(readFile(t, alertsFile), -1) {
		assert.Contains(t, runbook, "\n### "+match[1]+"\n")
	}
}
