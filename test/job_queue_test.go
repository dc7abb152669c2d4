package test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// queueExports adds a tenant's jobs as another replica would.
func (f *fixture) queueExports(tenant string, count int) {
	f.execute(`
		INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller)
		SELECT $1, n::text, 'export', '{"format":"csv"}', '', '', '' FROM generate_series(1, $2::int) n`, tenant, count)
}

func TestJobOfALaterReleaseFailsAndBlocksNoOther(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > B/b")...)
	upload := f.upload(edgeRows(reference.Links("A/a > B/c")...))
	jobs := []struct{ action, options, cause string }{
		{"compact", `{}`, `"compact"`},
		{wire.Export, `{"format":"csv","beside":{"entityType":"A","entityId":"a"}}`, `"beside"`},
		{wire.Export, `{"format":"csv","under":{"entityType":"A","entityId":"a","depth":1}}`, `"depth"`},
		{wire.Export, `{"format":"hologram"}`, "format"},
		{wire.Import, `{"dataset":"d","mirror":true}`, `"mirror"`},
		{wire.Import, `{"format":"hologram"}`, "format"},
		{wire.Revert, `{"revision":1,"only":"links"}`, `"only"`},
	}
	for i, job := range jobs {
		f.execute(`INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller) VALUES ('acme', $1, $2, $3, $4, '', '')`,
			fmt.Sprint(i), job.action, job.options, upload)
	}
	f.answer(wire.Export, `{}`)
	for i, job := range jobs {
		ended := awaitJob(t, f.acme, fmt.Sprint(i))
		assert.Equal(t, relations.JobFailed, ended.State, job)
		assert.Contains(t, ended.ExecutionError, job.cause)
		assert.Contains(t, ended.ExecutionError, "later release")
	}
	assert.EqualValues(t, 1, f.write().Revision)
}

func TestTenantsTakeTurnsAtJobs(t *testing.T) {
	f := newFixture(t)
	f.Stop()
	for _, tenant := range []string{"a", "b", "c"} {
		f.queueExports(tenant, 10)
	}
	f.queueExports("acme", 1)
	armptest.Start(t, f.Beside("r2"))
	require.NoError(t, awaitJob(t, f.acme, "1").Err())
	assert.EqualValues(t, 3, numberFrom(t, f.pool, `SELECT count(*) FROM jobs WHERE started_at < (SELECT started_at FROM jobs WHERE tenant_id = 'acme')`))
}

func TestTenantsTakeTurnsAtOutcomes(t *testing.T) {
	f := newFixture(t)
	f.Stop()
	const backlog = 200
	f.queueExports("a", backlog)
	f.queueExports("b", 1)
	f.execute(`UPDATE jobs SET state = 'cancelled', ended_at = created_at, notify_address = convert_to('outcomes.' || tenant_id, 'UTF8')`)
	outcomes, err := f.Conn.SubscribeSync("outcomes.*")
	require.NoError(t, err)
	require.NoError(t, f.Conn.Flush())

	armptest.Start(t, f.Beside("r2"))
	var subjects []string
	for range backlog + 1 {
		msg, err := outcomes.NextMsg(testkit.Patience)
		require.NoError(t, err)
		subjects = append(subjects, msg.Subject)
	}
	assert.Less(t, slices.Index(subjects, "outcomes.b"), backlog/2)
}

func TestExportsLeaveRoomInTheQueueForWrites(t *testing.T) {
	f := newFixture(t)
	// Another replica is running the first, so the others wait.
	f.execute(`
		INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller, held_until)
		VALUES ('acme', 'running', 'export', '{"format":"csv"}', '', '', '', now() + '1 hour')`)
	f.queueExports("acme", 99)
	f.assertRefusal(wire.Export, `{"nonBlocking":true}`, "503 overloaded", "100 exports")
	jobIn(t, f.operate(wire.Revert, `{"revision":1,"nonBlocking":true}`), 202)
}
