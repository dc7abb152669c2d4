package test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// stallImports holds up each import that names a dataset, when it has its tenant's lock and is about to write.
func stallImports(t testing.TB, pool *pgxpool.Pool) (awaitStalled, release func()) {
	return stallInserts(t, pool, "claims")
}

func stallInserts(t testing.TB, pool *pgxpool.Pool, table string) (awaitStalled, release func()) {
	_, err := pool.Exec(t.Context(), `
		CREATE OR REPLACE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(0, 0); RETURN NULL; END';
		CREATE OR REPLACE TRIGGER stall BEFORE INSERT ON `+table+` EXECUTE FUNCTION stall()`)
	require.NoError(t, err)
	return holdLock(t, pool, `SELECT pg_advisory_xact_lock(0, 0)`)
}

func holdLock(t testing.TB, pool *pgxpool.Pool, sql string) (awaitStalled, release func()) {
	tx, err := pool.Begin(t.Context())
	require.NoError(t, err)
	release = sync.OnceFunc(func() { assert.NoError(t, tx.Rollback(context.WithoutCancel(t.Context()))) })
	t.Cleanup(release)
	_, err = tx.Exec(t.Context(), sql)
	require.NoError(t, err)
	return func() {
		testkit.Eventually(t, func() error {
			return pool.QueryRow(t.Context(), `SELECT FROM pg_stat_activity WHERE $1 = ANY (pg_blocking_pids(pid))`, tx.Conn().PgConn().PID()).Scan()
		})
	}, release
}

func startImport(t testing.TB, c *client.Client, dataset string, changes ...relations.Change) string {
	t.Helper()
	text := jsonLines(t, changes...)
	job, err := c.StartImport(t.Context(), strings.NewReader(text), int64(len(text)), client.ImportOptions{Dataset: dataset})
	require.NoError(t, err)
	return job.ID
}

func awaitJob(t testing.TB, c *client.Client, id string) relations.Job {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	defer cancel()
	job, err := c.AwaitJob(ctx, id, nil)
	require.NoError(t, err)
	return job
}

func jobIn(t testing.TB, response avro.Response, status int) (job relations.Job) {
	t.Helper()
	require.Equal(t, status, response.StatusCode, "%s", response.Body)
	require.NoError(t, json.Unmarshal(response.Body, &job))
	return job
}

const oneLinked = `{"revision":1,"changed":true,"linked":1,"unlinked":0,"recordsPut":0,"recordsDeleted":0}`

func TestBlockingJobAnswersWithItsOutcome(t *testing.T) {
	f := newFixture(t)
	response := f.operate(wire.Import, transferBody(f.upload(edgeRows(reference.Links("A/a > B/b")...))))
	job := jobIn(t, response, 200)
	assert.Equal(t, []any{"import", relations.JobDone, oneLinked}, []any{job.Action, job.State, string(job.Result)})
	assert.Regexp(t, `"start":"\d{4}-\d\d-\d\dT[\d:.]+Z","end":"\d{4}-\d\d-\d\dT[\d:.]+Z"`, string(response.Body))
	f.assertRefusal(wire.Import, transferBody(f.upload(edgeRows(reference.Links("B/b > A/a")...))), "409 containment-loop", "line 2")

	_, err := f.Client(t, "other").Job(t.Context(), job.ID)
	require.ErrorIs(t, err, relations.ErrNotFound)
	f.assertRefusal(wire.Job, `{"jobId":"a\u0000"}`, "400 invalid-request", "jobId")
}

// listenFor sends a request, and returns a way to wait for each of its replies.
func (f *fixture) listenFor(operation, body string) (next func() avro.Response) {
	inbox := nats.NewInbox()
	sub, err := f.Conn.SubscribeSync(inbox)
	require.NoError(f, err)
	request := avro.Request{Header: avro.Header{CorrelationID: "asked"}, TenantID: "acme", Body: []byte(body)}
	require.NoError(f, f.Conn.PublishRequest(avro.OperationRoute(operation).ServiceSubject("am"), inbox, encode(f, &request)))
	return func() (response avro.Response) {
		msg, err := sub.NextMsg(testkit.Patience)
		require.NoError(f, err)
		require.NoError(f, response.UnmarshalBinary(msg.Data))
		assert.Equal(f, "asked", response.CorrelationID)
		return response
	}
}

func TestNonBlockingJobNotifiesItsOutcome(t *testing.T) {
	f := newFixture(t)
	_, release := stallImports(t, f.pool)
	body := func(id, link string) string {
		return fmt.Sprintf(`{"jobId":%q,"transferId":%q,"dataset":"d","nonBlocking":true,"notifyOutcome":true}`, id, f.upload(edgeRows(reference.Links(link)...)))
	}
	start := func(body string) func() avro.Response {
		next := f.listenFor(wire.Import, body)
		assert.False(t, jobIn(t, next(), 202).Ended())
		return next
	}
	first := body("done", "A/a > B/b")
	start(first)
	done := start(first) // As a caller would who has lost its connection, and with it its reply subject.
	failed, cancelled := start(body("failed", "B/b > A/a")), start(body("cancelled", "A/a > B/c"))
	f.answer(wire.JobCancel, `{"jobId":"cancelled"}`)
	assert.Equal(t, relations.JobCancelled, jobIn(t, cancelled(), 409).State)

	release()
	job := jobIn(t, failed(), 409)
	assert.Equal(t, []any{"failed", relations.JobFailed, relations.ErrLoop}, []any{job.ID, job.State, job.ErrorCode})
	assert.Equal(t, oneLinked, string(jobIn(t, done(), 200).Result))
}

func TestRepeatedJobIDRunsOnce(t *testing.T) {
	f := newFixture(t)
	id := f.upload(edgeRows(reference.Links("A/a > B/b")...))
	body := func(more string) string { return fmt.Sprintf(`{"jobId":"once","transferId":%q%s}`, id, more) }
	first := f.answer(wire.Import, body(""))
	f.write(relations.NewDelete(reference.Entity("A/a")))
	assert.Equal(t, first, f.answer(wire.Import, body("")))
	assert.Equal(t, first, f.answer(wire.Import, body(`,"nonBlocking":true`)))
	f.assertRefusal(wire.Import, body(`,"dryRun":true`), "409 conflict", "another request")
	assert.EqualValues(t, 2, f.write().Revision)
}

func TestImportHoldsUpOnlyItsTenantsWrites(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > B/old")...)
	// The import has written its relations by the time that it comes to its records.
	awaitStalled, release := stallInserts(t, f.pool, "records")
	id := startImport(t, f.acme, "", append(reference.Fan("A/a", "B", 50), relations.NewPut(reference.Entity("A/a"), []byte(`{}`)))...)
	awaitStalled()
	seen := func() [2]int64 {
		list, err := f.acme.Relations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
		require.NoError(t, err)
		return [2]int64{list.Revision, int64(len(list.Relations))}
	}

	var writers sync.WaitGroup
	writers.Go(func() {
		_, err := f.acme.Apply(t.Context(), relations.Batch{Changes: reference.Links("A/a > B/late")})
		assert.ErrorIs(t, err, relations.ErrUnavailable)
	})
	other := f.Client(t, "other")
	requireLinked(t, other, "A/a > B/b")
	assert.Equal(t, relations.JobDone, awaitJob(t, other, startImport(t, other, "", reference.Links("A/a > B/c")...)).State)
	assert.Equal(t, [2]int64{1, 1}, seen())
	writers.Wait()
	job, err := f.acme.Job(t.Context(), id)
	require.NoError(t, err)
	assert.Equal(t, []any{relations.JobRunning, "writing"}, []any{job.State, job.Progress.Phase})

	release()
	require.NoError(t, awaitJob(t, f.acme, id).Err())
	assert.Equal(t, [2]int64{2, 51}, seen())
}

func TestJobsOfATenantRunInOrderUnlessCancelled(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	awaitStalled, release := stallImports(t, f.pool)
	running := startImport(t, f.acme, "d", reference.Links("A/a > B/running")...)
	awaitStalled()
	upload := f.upload(edgeRows(reference.Links("A/a > B/queued")...))
	queued := jobIn(t, f.operate(wire.Import, fmt.Sprintf(`{"transferId":%q,"nonBlocking":true}`, upload)), 202).ID
	ids := []string{running, queued}
	for i := range 4 {
		ids = append(ids, startImport(t, f.acme, "", relations.NewMove(reference.Entity("B/b"), reference.Entity(fmt.Sprint("A/", i)))))
	}
	f.assertRefusal(wire.TransferReset, transferBody(upload), "409 conflict", "cancel")

	for _, id := range []string{queued, running} {
		job, err := f.acme.CancelJob(t.Context(), id)
		require.NoError(t, err)
		assert.Equal(t, []any{relations.JobCancelled, id == queued}, []any{job.State, job.Start.IsZero()})
	}
	release()
	for i, id := range ids[2:] {
		assert.Contains(t, string(awaitJob(t, f.acme, id).Result), fmt.Sprintf(`"revision":%d,`, i+1))
	}
	assert.Equal(t, edgeRows(reference.Links("A/3 > B/b")...), exportText(t, f.acme, client.ExportOptions{}))
	late, err := f.acme.CancelJob(t.Context(), ids[2])
	require.NoError(t, err)
	assert.Equal(t, relations.JobDone, late.State)

	var listed []string
	for request := (wire.JobsRequest{Paging: wire.Paging{Limit: 2}}); ; {
		var page wire.JobsPage
		require.NoError(t, f.callOn("r2", wire.Jobs, request, &page))
		require.LessOrEqual(t, len(page.Jobs), 2)
		for _, job := range page.Jobs {
			listed = append(listed, job.ID)
		}
		request.PageToken = page.NextPageToken
		if page.NextPageToken == "" {
			break
		}
	}
	slices.Reverse(ids)
	assert.Equal(t, ids, listed[1:], "after the export")
}

func TestDisturbedMoveStartsAgain(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("F/1 > R/1")...)
	// A move is worked out before the records are read.
	awaitStalled, release := holdLock(t, f.pool, `LOCK TABLE records`)
	id := startImport(t, f.acme, "", relations.NewMove(reference.Entity("R/1"), reference.Entity("F/3")))
	awaitStalled()
	f.write(relations.NewMove(reference.Entity("R/1"), reference.Entity("F/2")))
	release()
	require.NoError(t, awaitJob(t, f.acme, id).Err())
	assert.Equal(t, edgeRows(reference.Links("F/3 > R/1")...), exportText(t, f.acme, client.ExportOptions{}))
}

func TestAbandonedExportFreesItsFile(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > B/b")...)

	// The job is cancelled too late to stop it.
	awaitStalled, release := stallInserts(t, f.pool, "transfer_chunks")
	job, err := f.acme.StartExport(t.Context(), client.ExportOptions{})
	require.NoError(t, err)
	awaitStalled()
	_, err = f.acme.CancelJob(t.Context(), job.ID)
	require.NoError(t, err)
	release()

	// The caller gives up just as the job is done.
	_, release = stallInserts(t, f.pool, "transfer_chunks")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = f.acme.Export(ctx, io.Discard, client.ExportOptions{Progress: func(relations.Progress) {
		release()
		jobs, err := f.acme.Jobs(t.Context())
		require.NoError(t, err)
		awaitJob(t, f.acme, jobs[0].ID)
		cancel()
	}})
	require.ErrorIs(t, err, context.Canceled)
	f.Stop()
	assert.Zero(t, f.openTransfers())
}

func TestErasureTakesJobsTransfersAndClaims(t *testing.T) {
	f := newFixture(t)
	text := edgeRows(reference.Links("A/a > B/b")...)
	f.mustImport(text, client.ImportOptions{Dataset: "north"})
	f.upload(text)
	f.answer(wire.Export, `{}`)
	for _, table := range []string{"jobs", "transfers", "transfer_chunks", "claims", "datasets"} {
		require.Contains(t, rowsOf(t, f.pool, "acme"), table)
	}
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	awaitStatus(t, f.acme, erased)
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, f.pool, "acme"))
}
