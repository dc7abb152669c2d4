package tenants

import (
	"fmt"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestLockedTenantsWithManyRemovalsHoldUpNoOtherAndLoseNone(t *testing.T) {
	const room, endpoints = 8, 20
	ctx, pool := t.Context(), testkit.Pool(t, testkit.Database(t))
	g := engine.New(graphstore.New(pool), engine.Options{Readers: 1, Writers: 1})
	t.Cleanup(g.Close)
	newReplica := func() *Tenants { return New(tenantstore.New(pool), g, slog.New(slog.DiscardHandler)) }
	put := func(tenant, entityType, id string) {
		change := relations.NewPut(relations.Entity{Type: entityType, ID: id}, []byte(`{}`))
		_, err := g.Write(ctx, tenant, graphstore.Write{Batch: relations.Batch{Changes: []relations.Change{change}}})
		require.NoError(t, err)
	}
	await := func(sql string) { testkit.Eventually(t, func() error { return pool.QueryRow(ctx, sql).Scan() }) }
	for i := range endpoints {
		put("busy", "ENDPOINT", fmt.Sprint(i))
	}
	put("busy", "ROOM", "kept")
	put("gone", "ROOM", "1")
	put("gone", "ENDPOINT", "0")
	put("gone", "ENDPOINT", "1")
	put("free", "ENDPOINT", "last")

	lock, err := pool.Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = lock.Rollback(ctx) }()
	_, err = lock.Exec(ctx, `SELECT FROM tenants WHERE tenant_id <> 'free' FOR NO KEY UPDATE`)
	require.NoError(t, err)

	// Events come one after another, as they do from a subscription.
	listener := newReplica()
	listener.pending = guard.NewQuota(room)
	received := make(chan struct{})
	t.Cleanup(func() {
		<-received
		listener.AwaitRemovals()
	})
	go func() {
		defer close(received)
		for i := range endpoints {
			assert.NoError(t, listener.RemoveEndpoint(ctx, fmt.Sprint(i), fmt.Sprint("event ", i)))
		}
		assert.NoError(t, listener.RemoveContents(ctx, "gone", ""))
		assert.NoError(t, listener.RemoveEndpoint(ctx, "last", ""))
	}()
	await(`SELECT FROM records WHERE tenant_id = 'free' HAVING count(*) = 0`)

	// Any replica carries out what did not fit in the listener's memory, also if a dead one had claimed it.
	_, err = pool.Exec(ctx, `UPDATE pending_removals SET held_until = now() + interval '0.3 seconds' WHERE endpoint_id = '19'`)
	require.NoError(t, err)
	t.Cleanup(guard.Background(newReplica().Run))
	require.NoError(t, lock.Rollback(ctx))
	await(`SELECT FROM records HAVING array_agg(entity_id) = '{kept}'`)
	await(`SELECT FROM pending_removals HAVING count(*) = 0`)
	await(fmt.Sprintf(`SELECT FROM revisions WHERE tenant_id = 'busy' AND correlation_id LIKE 'event %%' HAVING count(DISTINCT correlation_id) = %d`, endpoints))
}

func TestEventThatIsRepeatedDuringItsRemovalIsKept(t *testing.T) {
	ctx, store := t.Context(), tenantstore.New(testkit.Pool(t, testkit.Database(t)))
	removal := tenantstore.Removal{Tenant: "acme", EndpointID: "e", CorrelationID: "first"}
	claim := func() *tenantstore.ClaimedRemoval {
		claimed, err := store.ClaimRemoval(ctx, "acme")
		require.NoError(t, err)
		return claimed
	}
	require.NoError(t, store.AddRemoval(ctx, removal))
	first := claim()
	require.NotNil(t, first)
	assert.Nil(t, claim(), "a second replica must not have it too")

	removal.CorrelationID = "second"
	require.NoError(t, store.AddRemoval(ctx, removal))
	require.NoError(t, store.FinishRemoval(ctx, first))
	second := claim()
	require.NotNil(t, second)
	assert.Equal(t, removal, second.Removal)
}
