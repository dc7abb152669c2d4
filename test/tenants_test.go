package test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func awaitStatus(t testing.TB, c *client.Client, wanted func(relations.TenantStatus) bool) (status relations.TenantStatus) {
	t.Helper()
	testkit.Eventually(t, func() (err error) {
		if status, err = c.Status(t.Context()); err == nil && !wanted(status) {
			return fmt.Errorf("the status is %+v", status)
		}
		return err
	})
	return status
}

func erased(status relations.TenantStatus) bool { return !status.Erasing }

func stuck(status relations.TenantStatus) bool { return status.PublishError != "" }

// rowsOf counts a tenant's rows in every table that has any, whenever that table was added.
func rowsOf(t testing.TB, pool *pgxpool.Pool, tenant string) map[string]int {
	t.Helper()
	counts := map[string]int{}
	for _, table := range testkit.TenantTables(t, pool) {
		var count int
		require.NoError(t, pool.QueryRow(t.Context(), `SELECT count(*) FROM `+pgx.Identifier{table}.Sanitize()+` WHERE tenant_id = $1`, tenant).Scan(&count))
		if count > 0 {
			counts[table] = count
		}
	}
	return counts
}

// newBlockableFixture publishes to a stream, which block makes refuse events until it is called with false.
func newBlockableFixture(t *testing.T) (f *fixture, block func(bool)) {
	f = newFixture(t, withNATS(t, withJetStream), withStream)
	js, stream := openStream(t, f.Conn)
	return f, func(blocked bool) {
		config := stream.CachedInfo().Config
		config.Subjects = []string{avro.TreeUpdatedSubject("am")}
		if blocked {
			config.Subjects = []string{"elsewhere"}
		}
		_, err := js.UpdateStream(t.Context(), config)
		require.NoError(t, err)
	}
}

func TestTenantsAreListedMostBehindFirst(t *testing.T) {
	f, block := newBlockableFixture(t)
	f.write(reference.Links("A/a > B/b", "A/a > C/c", "A/a > D/d")...)
	f.write(relations.NewDelete(reference.Entity("D/d")))
	f.events()
	block(true)
	late, later := f.Client(t, "z: late"), f.Client(t, "b: later")
	requireLinked(t, late, "A/a > B/b")
	requireLinked(t, late, "A/a > C/c")
	requireLinked(t, later, "A/a > B/b")
	awaitStatus(t, late, stuck)

	list, err := f.acme.Tenants(t.Context())
	require.NoError(t, err)
	require.Len(t, list, 3)
	assert.Equal(t, []any{"z: late", int64(2), "b: later", int64(1)}, []any{list[0].ID, list[0].Backlog, list[1].ID, list[1].Backlog})
	assert.Contains(t, list[0].PublishError, streamName)
	assert.Equal(t, relations.TenantStatus{ID: "acme", Revision: 2, Relations: 2}, list[2])

	block(false)
	caughtUp := relations.TenantStatus{ID: "z: late", Revision: 2, Relations: 2}
	awaitStatus(t, late, func(status relations.TenantStatus) bool { return status == caughtUp })
}

func TestTenantsArePagedToFitTheMessage(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 2048))
	var want, have []string
	for i := range 60 {
		want = append(want, fmt.Sprintf("tenant %02d", i))
		requireLinked(t, f.Client(t, want[i]), "A/a > B/b")
	}
	f.events()
	list, err := f.acme.Tenants(t.Context())
	require.NoError(t, err)
	for _, status := range list {
		have = append(have, status.ID)
	}
	assert.Equal(t, want, have)

	var response avro.Response
	ask(t, f.Conn, "kaa.v1.service.am.armpx.tenants-request", &avro.Request{Body: []byte(`{"limit":1}`)}, &response)
	assert.Contains(t, string(response.Body), "nextPageToken", "the envelope needs no tenant")
	assert.Equal(t, 400, f.operate("tenants", `{"pageToken":"AA"}`).StatusCode)
}

func TestErasedTenantKeepsOnlyItsCounter(t *testing.T) {
	f := newFixture(t)
	other := f.Client(t, "other")
	requireLinked(t, other, "X/x > Y/y")
	for floor := range 2 {
		f.write(reference.Fan(fmt.Sprint("A/", floor), "ROOM", 5001)...)
	}
	f.write(relations.NewDelete(reference.Entity("ROOM/0-000000")))
	f.events()
	untouched := rowsOf(t, f.pool, "other")
	token := f.page("1", "").NextPageToken

	_, err := f.acme.Erase(client.WithCorrelationID(t.Context(), "erasure"), "acme")
	require.NoError(t, err)
	last := awaitStatus(t, f.acme, erased)
	assert.Equal(t, relations.TenantStatus{ID: "acme", Revision: 5}, last)
	events := f.events()
	assert.Equal(t, "erasure", events[0].CorrelationID)
	trees := testkit.LastTrees(events)
	assert.Len(t, trees, 10_004-1)
	for entity, tree := range trees {
		require.Equal(t, "{}", tree, entity)
	}

	revision, err := f.acme.Republish(t.Context(), client.RepublishOptions{})
	require.NoError(t, err)
	assert.Equal(t, last.Revision, revision)
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, f.pool, "acme"))
	assert.Equal(t, untouched, rowsOf(t, f.pool, "other"))
	assert.Equal(t, 410, f.operate("relations", `{"entityType":"A","entityId":"1","pageToken":"`+token+`"}`).StatusCode)

	assert.EqualValues(t, 6, f.write(reference.Links("A/1 > ROOM/new")...).Revision)
	assert.Len(t, f.events(), 2)
	for revision := range int64(7) {
		snapshot, err := graphstore.New(f.pool).Read(t.Context(), model.Moment{Tenant: "acme", Revision: &revision})
		if revision < last.Revision {
			assert.ErrorIs(t, err, relations.ErrRevisionGone, revision)
		} else if assert.NoError(t, err, revision) {
			snapshot.Close()
		}
	}
}

func TestErasureWaitsForListenersAndOutlivesItsReplica(t *testing.T) {
	f, block := newBlockableFixture(t)
	f.write(reference.Links("A/a > B/b")...)
	f.events()
	block(true)
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	assert.True(t, awaitStatus(t, f.acme, stuck).Erasing)
	assert.Contains(t, rowsOf(t, f.pool, "acme"), "past_relations")
	_, err = f.acme.Link(t.Context(), reference.Entity("A/a"), relations.Contains, reference.Entity("C/c"))
	assert.ErrorIs(t, err, relations.ErrErasing)

	f.Stop()
	block(false)
	armptest.Start(t, f.Beside("r2"))
	awaitStatus(t, f.acme, erased)
	assert.Equal(t, map[string]string{"A/a": "{}", "B/b": "{}"}, testkit.LastTrees(f.events()))
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, f.pool, "acme"))
}

func TestErasureTakesTheJobsOfATenantThatNeverChanged(t *testing.T) {
	f := newFixture(t)
	f.mustImport(edgeHeader+"A,a,CONTAINS,B,b\n", client.ImportOptions{DryRun: true})
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	testkit.Eventually(t, func() error {
		jobs, jobsErr := f.acme.Jobs(t.Context())
		tenants, tenantsErr := f.acme.Tenants(t.Context())
		if len(jobs)+len(tenants) > 0 {
			return fmt.Errorf("%v and %v are left", jobs, tenants)
		}
		return errors.Join(jobsErr, tenantsErr)
	})
}

func TestErasureNeedsItsConfirmationAndATenant(t *testing.T) {
	f := newFixture(t)
	_, err := f.acme.Erase(t.Context(), "acme")
	assert.ErrorIs(t, err, relations.ErrNotFound)
	f.write(reference.Links("A/a > B/b")...)
	for _, body := range []string{"", `{"confirm":"Acme"}`} {
		assert.Equal(t, 400, f.operate("erase", body).StatusCode)
	}

	// A replica that wakes up late must not empty a tenant that is in use again.
	removed, err := graphstore.New(f.pool).Empty(t.Context(), graphstore.Emptying{Tenant: "acme", OnlyIfErasing: true})
	require.NoError(t, err)
	assert.Zero(t, removed)

	for range 2 {
		_, err = f.acme.Erase(t.Context(), "acme")
		require.NoError(t, err)
		assert.EqualValues(t, 2, awaitStatus(t, f.acme, erased).Revision)
	}
}
