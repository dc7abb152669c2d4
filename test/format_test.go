package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestTenantOfALaterFormatIsReadButNotWritten(t *testing.T) {
	f := newFixture(t)
	f.write(putOf("E/1", `{}`))
	f.execute(`UPDATE tenants SET format = 1000`)

	f.assertRefusal(wire.Apply, `{"changes":[{"op":"clear","entityType":"E","entityId":"1"}]}`, "503 unavailable", "later release")
	store := graphstore.New(f.pool)
	_, err := store.Revert(t.Context(), graphstore.Import{Tenant: "acme", Options: wire.ImportOptions{DryRun: true}}, 1)
	assert.ErrorContains(t, err, "later release")
	_, err = store.Empty(t.Context(), graphstore.Emptying{Tenant: "acme"})
	assert.ErrorContains(t, err, "later release")
	assert.Contains(t, f.answer(wire.Get, `{"entityType":"E","entityId":"1"}`), `"recordRevision":1`)
}

func TestTenantsFormatOutlastsARestoreButNotAnErasure(t *testing.T) {
	f := newFixture(t)
	f.write(putOf("E/1", `{}`))
	f.execute(`UPDATE tenants SET format = 2`)
	require.NoError(t, graphstore.New(f.pool).SkipRevisions(t.Context(), "restore", func(string) error { return nil }))
	assert.Greater(t, f.write(putOf("E/2", `{}`)).Revision, int64(3))
	assert.EqualValues(t, 2, numberFrom(t, f.pool, `SELECT format FROM tenants`))

	f.answer(wire.Erase, `{"confirm":"acme"}`)
	testkit.Eventually(t, func() error {
		return f.pool.QueryRow(t.Context(), `SELECT FROM tenants WHERE erasure IS NULL AND format = 1`).Scan()
	})
}

func TestJobOfALaterFormatWaitsForItsRelease(t *testing.T) {
	f := newFixture(t)
	f.execute(`
		INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller, format, held_until)
		VALUES ('acme', 'later', 'export', '{}', '', '', '', 1000, 'infinity')`)
	behind := jobIn(t, f.operate(wire.Export, `{"nonBlocking":true}`), 202)

	// Its turn would have come before that of a job which was queued later.
	exportText(t, f.Client(t, "other"), client.ExportOptions{})
	assert.Zero(t, numberFrom(t, f.pool, `SELECT sum(attempt) FROM jobs WHERE tenant_id = 'acme'`))
	assert.Equal(t, relations.JobCancelled, jobIn(t, f.operate(wire.JobCancel, `{"jobId":"later"}`), 200).State)
	assert.Equal(t, relations.JobDone, awaitJob(t, f.acme, behind.ID).State)
}
