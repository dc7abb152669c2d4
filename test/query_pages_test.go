package test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f *fixture) queryPage(replicaID string, request wire.QueryRequest) (page wire.QueryPage) {
	f.Helper()
	require.NoError(f, f.callOn(replicaID, wire.Query, request, &page))
	return page
}

func TestQueryPagesAreTheSameOnAnyReplica(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	f.write(reference.Fan("A/a", "B", 25)...)
	request := wire.QueryRequest{Paging: wire.Paging{Limit: 10}}
	request.Query = "MATCH (b:B) RETURN b.entityId, datetime(), rand() AS r ORDER BY r"

	seen := map[string]bool{}
	for page := f.queryPage("r1", request); ; {
		assert.EqualValues(t, 1, page.Revision)
		for _, row := range page.Rows {
			id, _, _ := strings.Cut(string(row), ",")
			seen[id] = true
		}
		if page.NextPageToken == "" {
			break
		}
		f.write(reference.Links(fmt.Sprint("A/a > B/later", len(seen)))...)
		request.PageToken = page.NextPageToken
		page = f.queryPage("r2", request)
		require.Equal(t, f.queryPage("r1", request), page)
	}
	assert.Len(t, seen, 25)
}

func TestQueryTokenFitsOnlyItsOwnAnswer(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Fan("A/a", "B", 3)...)
	first := func(n string) wire.QueryRequest {
		return wire.QueryRequest{
			Statement: wire.Statement{Query: "MATCH (:B) RETURN $n", Parameters: wire.Parameters{"n": json.RawMessage(n)}},
			Paging:    wire.Paging{Limit: 2},
		}
	}
	one, two := first("1"), first("2")
	one.PageToken, two.PageToken = f.queryPage("r1", one).NextPageToken, f.queryPage("r1", two).NextPageToken
	assert.Equal(t, "[[1]]", asJSON(t, f.queryPage("r1", one).Rows))
	assert.Equal(t, "[[2]]", asJSON(t, f.queryPage("r1", two).Rows))

	two.PageToken = one.PageToken
	f.assertRefusal(wire.Query, asJSON(t, two), "400 invalid-request", "pageToken")
	token, err := base64.RawURLEncoding.DecodeString(one.PageToken)
	require.NoError(t, err)
	for _, place := range []string{`"n":-1`, `"n":3`, `"n":9223372036854775807`} {
		altered := one
		altered.PageToken = base64.RawURLEncoding.EncodeToString([]byte(strings.Replace(string(token), `"n":2`, place, 1)))
		f.assertRefusal(wire.Query, asJSON(t, altered), "400 invalid-request", "pageToken")
	}

	f.answer(wire.Erase, `{"confirm":"acme"}`)
	testkit.Eventually(t, func() error {
		if status := f.operate(wire.Query, asJSON(t, one)).StatusCode; status != 410 {
			return fmt.Errorf("a kept page of an erased tenant is a %d", status)
		}
		return nil
	})
}

func TestQueryPagesAreCutToFitAMessage(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 16<<10))
	options := client.QueryOptions{Parameters: map[string]any{"text": strings.Repeat("x", 3000)}}
	type row struct {
		I    int
		Text string
	}
	rows := queryRows[row](t, f.acme, "UNWIND range(0, 199) AS i RETURN i, substring($text, i * 15) AS text", options)
	require.Len(t, rows, 200)
	for i, row := range rows {
		require.Equal(t, i, row.I)
		require.Len(t, row.Text, 3000-i*15)
	}

	answer, err := f.acme.Query(t.Context(), "UNWIND [1, 6] AS n RETURN [i IN range(1, n) | $text]", options)
	require.NoError(t, err)
	_, err = client.CollectRows[[]string](t.Context(), answer)
	assert.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "row 2 is 18021 bytes")
}

func TestQueryRowMayBeLargerThanAPage(t *testing.T) {
	r := newREST(t, "")
	body := fmt.Sprintf(`{"query":"UNWIND [1, 2] AS n RETURN $text","parameters":{"text":%q}}`, strings.Repeat("x", 3<<20))
	page := r.expect(200, "POST /operations/query", body)
	assert.Len(t, page.text("rows"), len(`[[""]]`)+3<<20)
	assert.NotEmpty(t, page.text("nextPageToken"))
}

func TestLongAnswerIsRunOnceOnEachReplica(t *testing.T) {
	t.Parallel()
	// This is the budget of a replica with the chart's default memory.
	env := []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), "DATABASE_URL=" + testkit.Database(t), "ARMP_QUERY_MEMORY=46MiB", "ARMP_QUERY_TIMEOUT=1m"}
	replicas := []*replica{launchReplica(t, env...), launchReplica(t, env...)}
	for _, r := range replicas {
		r.awaitLog(`"msg":"ready"`)
	}
	acme := clientOf(t, testkit.Connect(t, strings.TrimPrefix(env[0], "NATS_URLS=")), "acme")

	thousands := testkit.Size(50, 1000)
	options := client.QueryOptions{Parameters: map[string]any{"n": thousands}, PageSize: 10 * thousands}
	answer, err := acme.Query(t.Context(), "UNWIND range(0, $n - 1) AS a UNWIND range(0, 999) AS b RETURN a * 1000 + b, 'a short name'", options)
	require.NoError(t, err)
	count := 0
	for row, err := range answer.Rows(t.Context()) {
		if err != nil || string(row.Values[0]) != fmt.Sprint(count) {
			require.FailNow(t, "a row is wrong", "row %d is %s: %v", count, row.Values, err)
		}
		count++
	}
	assert.Equal(t, thousands*1000, count)

	for _, r := range replicas { // Each has had some of the hundred pages.
		metrics := r.metrics()
		assert.EqualValues(t, 1, metrics[`armp_query_runs_total{page="first"}`]+metrics[`armp_query_runs_total{page="later"}`])
		assert.InDelta(t, 25*count, metrics["armp_workspace_size_bytes"], float64(5*count))
	}
}
