//go:build long

package test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/jobstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLastReleaseServesAllButTheWritesOfAMarkedTenant(t *testing.T) {
	u := newUpgrade(t)
	link := func(c *client.Client, text string) error {
		_, err := c.Apply(t.Context(), relations.Batch{Changes: reference.Links(text)})
		return err
	}
	require.NoError(t, link(u.releasedAcme, "A/a > B/1"))
	require.NoError(t, link(u.acme, "A/a > B/2"))
	require.NoError(t, link(u.releasedAcme, "A/a > B/3"))

	u.execute(`UPDATE tenants SET format = 2, checked_revision = revision`)
	require.NoError(t, link(u.acme, "A/a > B/4"))
	assert.ErrorIs(t, link(u.releasedAcme, "A/a > B/5"), relations.ErrInternal)
	u.released.awaitLog("tenant_needs_a_later_release")
	assert.NoError(t, link(u.releasedClient("other"), "A/a > B/1"))
	list, err := u.releasedAcme.DetailedRelations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
	require.NoError(t, err)
	assert.Len(t, list.Relations, 4)

	// With no other replica, the last release must publish the tenant's events.
	u.Stop()
	events, err := u.Conn.SubscribeSync("kaa.v1.events." + releasedInstance + ".entity.relation-tree.updated")
	require.NoError(t, err)
	require.NoError(t, u.Conn.Flush())
	testkit.AwaitPublished(t, u.pool)
	write := graphstore.Write{Batch: relations.Batch{Changes: reference.Links("C/c > D/d")}}
	_, err = graphstore.New(u.pool).Commit(t.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{write}})
	require.NoError(t, err)
	for {
		msg, err := events.NextMsg(testkit.Patience)
		require.NoError(t, err)
		if testkit.ParseEvent(t, msg.Header, msg.Data).Entity == reference.Entity("D/d") {
			break
		}
	}
}

func TestLastReleaseRunsNoJobOfThisOne(t *testing.T) {
	u := newUpgrade(t)
	u.write(putOf("E/1", `{}`))
	u.Stop()
	queue := func(id, action, options string) {
		_, err := jobstore.New(u.pool).Add(t.Context(), jobstore.Request{Key: jobstore.Key{Tenant: "acme", ID: id}, Action: action, Options: options})
		require.NoError(t, err)
	}
	queue("cancelled", wire.Export, `{"format":"csv"}`)
	queue("new", wire.Revert, `{"revision":1,"skipChanged":true}`)
	old := startImport(t, u.releasedAcme, "", putOf("E/1", `{"n":1}`))

	// It takes the oldest job that it can, so it has passed those over by the time that it has run this one.
	exportText(t, u.releasedClient("other"), client.ExportOptions{})
	assert.Zero(t, numberFrom(t, u.pool, `SELECT sum(attempt) FROM jobs WHERE tenant_id = 'acme'`))
	job, err := u.releasedAcme.CancelJob(t.Context(), "cancelled")
	require.NoError(t, err)
	assert.Equal(t, relations.JobCancelled, job.State)

	listed, err := u.releasedAcme.Jobs(t.Context())
	require.NoError(t, err)
	assert.Len(t, listed, 3)

	u.released.kill()
	armptest.Start(t, u.Beside("r2"))
	assert.Contains(t, string(awaitJob(t, u.acme, old).Result), `"revision":3`, "this release runs the other's job, in its turn")
	assert.Contains(t, string(awaitJob(t, u.acme, "new").Result), `"recordsDeleted":1`)
}

func TestLastReleaseRunsNoImportWithAMappingAModelOrASync(t *testing.T) {
	u := newUpgrade(t)
	const register = "type,id,room\nDESK,1,hall\n"
	u.mustImport(register+"DESK,2,hall\n", client.ImportOptions{Dataset: "desks"})
	mapping := &relations.Mapping{Parent: &relations.EntityColumn{Column: "room", EntityType: "ROOM"}}

	// It would read these files as plain registers, if it took a request without the options that it does not know.
	for _, options := range []client.ImportOptions{{Mapping: mapping}, {Dataset: "desks", Sync: true}} {
		_, err := u.releasedAcme.Import(t.Context(), strings.NewReader(register), int64(len(register)), options)
		require.ErrorIs(t, err, relations.ErrInvalid)
	}

	jobs := []struct{ id, file, options, want string }{
		{"mapping", register, `{"mapping":{"parent":{"column":"room","entityType":"ROOM"}}}`, `"linked":1`},
		{"model", "<urn:x#a> <https://brickschema.org/schema/Brick#feeds> <urn:x#b> .\n", `{}`, `"linked":1`},
		{"sync", register, `{"dataset":"desks","sync":true}`, `"recordsDeleted":1`},
	}
	var requests []jobstore.Request
	for _, job := range jobs {
		requests = append(requests, jobstore.Request{
			Key: jobstore.Key{Tenant: "acme", ID: job.id}, Action: wire.Import, Options: job.options, TransferID: u.upload(job.file),
		})
	}
	u.Stop()
	for _, request := range requests {
		_, err := jobstore.New(u.pool).Add(t.Context(), request)
		require.NoError(t, err)
	}
	// Each has a turn at the head of its tenant's queue, while the last release takes a later job of another tenant.
	for _, job := range jobs {
		_, err := u.pool.Exec(t.Context(), `UPDATE jobs SET created_at = (SELECT min(created_at) FROM jobs) - interval '1 s' WHERE job_id = $1`, job.id)
		require.NoError(t, err)
		exportText(t, u.releasedClient("other"), client.ExportOptions{})
	}
	assert.Zero(t, numberFrom(t, u.pool, `SELECT sum(attempt) FROM jobs WHERE job_id IN ('mapping', 'model', 'sync')`))

	armptest.Start(t, u.Beside("r2"))
	for _, job := range jobs {
		assert.Contains(t, string(awaitJob(t, u.acme, job.id).Result), job.want, job.id)
	}
}
