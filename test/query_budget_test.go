package test

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	// runaway takes days, and hardly any memory.
	runaway = "WITH range(1, 1000) AS r UNWIND r AS a UNWIND r AS b UNWIND r AS c UNWIND r AS d RETURN sum((a + b + c + d) % 2)"
	// glutton has a billion rows.
	glutton = "WITH range(1, 1000) AS r UNWIND r AS a UNWIND r AS b UNWIND r AS c RETURN a, b, c"

	queriesInHand = `armp_queue_depth{queue="queries"}`
)

func TestQueryPastABudgetIsRefusedAndHoldsNothing(t *testing.T) {
	t.Parallel()
	r, acme := serveAlone(t, "ARMP_QUERY_TIMEOUT=1s", "ARMP_QUERY_MEMORY=1MiB")
	for text, want := range map[string]string{
		runaway:                   `budget of 1s \(ARMP_QUERY_TIMEOUT\).*narrow it`,
		glutton:                   `budget of 1.0 MiB of memory \(ARMP_QUERY_MEMORY\).*LIMIT`,
		glutton + " ORDER BY c":   `of memory`,
		"RETURN range(1, 100000)": `of memory`,
		"UNWIND [] AS x RETURN [x" + strings.Repeat(",x", 10_000) + "] AS list": `of memory.*shorten its text`,
	} {
		_, err := acme.Query(t.Context(), text, client.QueryOptions{})
		require.ErrorIs(t, err, relations.ErrTooLarge, text)
		assert.Regexp(t, want, err.Error())
	}
	assert.Len(t, queryRows[int](t, acme, "UNWIND range(1, 10000) AS i RETURN i", client.QueryOptions{}), 10_000)
	r.awaitMetrics(map[string]float64{
		`armp_queries_over_budget_total{budget="time"}`: 1, `armp_queries_over_budget_total{budget="memory"}`: 4, `armp_workspace_size_bytes`: 0,
	})
}

func TestQueryOnPostgresPastItsTimeIsNoOutage(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.CacheBytes, config.QueryTimeout = 0, 200*time.Millisecond })
	f.write(reference.Links("A/a > B/b")...)
	blocker, err := f.pool.Begin(t.Context())
	require.NoError(t, err)
	defer blocker.Rollback(t.Context()) //nolint:errcheck // The test's end closes it anyway.
	_, err = blocker.Exec(t.Context(), `LOCK TABLE records`)
	require.NoError(t, err)
	f.assertRefusal(wire.Query, `{"query":"MATCH (n) RETURN n"}`, "413 too-large", "budget of 200ms")
}

func TestQueryOnPostgresPastItsMemorySaysWhatHoldsIt(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.CacheBytes, config.QueryBytes = 0, 64<<10 })
	f.write(reference.Fan("A/a", "B", 900)...)
	f.assertRefusal(wire.Query, `{"query":"MATCH (n) RETURN count(n)"}`, "413 too-large", "reads from Postgres")
}

func TestQueryStopsWhenItsCallerLeaves(t *testing.T) {
	t.Parallel()
	r, acme := serveAlone(t, "ARMP_QUERY_TIMEOUT=1h", "ARMP_HTTP_ADDR=127.0.0.1:0")

	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	address := "http://" + r.awaitLog(`"httpAddr":"([^"]+)"`) + restBase + "/query?query=" + url.QueryEscape(runaway)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	require.NoError(t, err)
	var caller sync.WaitGroup
	caller.Go(func() {
		_, err := http.DefaultClient.Do(request) //nolint:bodyclose // There is none.
		assert.ErrorIs(t, err, context.Canceled)
	})
	r.awaitMetrics(map[string]float64{queriesInHand: 1})
	leave()
	caller.Wait()
	r.awaitMetrics(map[string]float64{queriesInHand: 0, `armp_requests_total{operation="query-get",status="408"}`: 1})

	// Over NATS, the request's timeout is all that tells.
	brief, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	_, err = acme.Query(brief, runaway, client.QueryOptions{})
	assert.ErrorIs(t, err, relations.ErrUnavailable)
	r.awaitMetrics(map[string]float64{queriesInHand: 0, `armp_queries_over_budget_total{budget="time"}`: 0, `armp_refusals_total{code="internal"}`: 0})
}

func TestRunawayQueriesLeaveOthersTheirTurn(t *testing.T) {
	t.Parallel()
	natsURL := testkit.NATS(t).ClientURL()
	// With no cache, the runaways could also take every connection.
	r := launchReplica(t, "NATS_URLS="+natsURL, "DATABASE_URL="+testkit.Database(t), "ARMP_QUERY_TIMEOUT=1h", "ARMP_CACHE_SIZE=0", "GOMAXPROCS=2")
	r.awaitLog(`"msg":"ready"`)
	conn := testkit.Connect(t, natsURL)
	acme, other := clientOf(t, conn, "acme"), clientOf(t, conn, "other")
	requireLinked(t, acme, "A/a > B/b")

	ctx, stop := context.WithTimeout(t.Context(), time.Hour)
	var callers sync.WaitGroup
	defer callers.Wait()
	defer stop()
	const runaways = 10
	for i := range runaways {
		callers.Go(func() {
			_, err := acme.Query(ctx, runaway, client.QueryOptions{})
			assert.ErrorIs(t, err, context.Canceled)
		})
		r.awaitMetrics(map[string]float64{queriesInHand: float64(i + 1)})
	}

	for i := range 10 {
		for _, c := range []*client.Client{acme, other} {
			assert.Equal(t, []int{i}, queryRows[int](t, c, fmt.Sprint("RETURN ", i), client.QueryOptions{}))
		}
		list, err := acme.Relations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
		require.NoError(t, err)
		assert.Len(t, list.Relations, 1)
	}
	long := "WITH range(1, 1000) AS r UNWIND r AS a UNWIND r AS b RETURN sum((a + b) % 2)"
	assert.Equal(t, []int{500_000}, queryRows[int](t, other, long, client.QueryOptions{}))
	r.awaitMetrics(map[string]float64{queriesInHand: runaways, `armp_queue_depth{queue="reads"}`: 0})
}
