//go:build long

package test

import (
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
