package test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	endpointGone = "kaa.v1.events.epr.endpoint.lifecycle.unregistered"
	tenantGone   = "kaa.v1.events.tm.tenant.lifecycle.unregistered"
)

func awaitTree(t testing.TB, c *client.Client, entity, want string) (tree client.Tree) {
	t.Helper()
	testkit.Eventually(t, func() (err error) {
		if tree, err = c.Tree(t.Context(), reference.Entity(entity), client.TreeOptions{}); err == nil && string(tree.JSON) != want {
			return fmt.Errorf("the tree of %s is %.200s", entity, tree.JSON)
		}
		return err
	})
	return tree
}

func TestUnregisteredEndpointLeavesEveryTenant(t *testing.T) {
	f := newFixture(t)
	other, untouched := f.Client(t, "other"), f.Client(t, "untouched")
	f.write(reference.Links("ENDPOINT/e > PORT/1", "PORT/1 > PIN/1")...)
	_, err := other.Link(t.Context(), reference.Entity("ROOM/2"), relations.Contains, reference.Entity("ENDPOINT/e"))
	require.NoError(t, err)
	_, err = untouched.Link(t.Context(), reference.Entity("ROOM/3"), relations.Contains, reference.Entity("ASSET/e"))
	require.NoError(t, err)
	f.events()

	require.NoError(t, f.Conn.Publish(endpointGone, []byte("rubbish")))
	require.NoError(t, f.Conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: "\x00"})))
	expired := avro.Header{CorrelationID: "gone", Timestamp: 1, Timeout: 1}
	require.NoError(t, f.Conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{Header: expired, EndpointID: "e"})))
	awaitTree(t, f.acme, "ENDPOINT/e", "{}")
	awaitTree(t, other, "ENDPOINT/e", "{}")

	events, left := f.events(), reference.Of(reference.Links("PORT/1 > PIN/1"))
	assert.Equal(t, map[string]string{
		"ENDPOINT/e": "{}", "ROOM/2": "{}",
		"PORT/1": left.Tree("acme", reference.Entity("PORT/1")), "PIN/1": left.Tree("acme", reference.Entity("PIN/1")),
	}, testkit.LastTrees(events))
	assert.Equal(t, "gone", events[0].CorrelationID)
}

func TestUnregisteredTenantIsEmptiedAndGoesOnCounting(t *testing.T) {
	f := newFixture(t)
	for floor := range 2 {
		f.write(reference.Fan(fmt.Sprint("FLOOR/", floor), "ROOM", 5001)...)
	}
	_, err := f.Client(t, "other").Link(t.Context(), reference.Entity("A/a"), relations.Contains, reference.Entity("B/b"))
	require.NoError(t, err)

	unstorable := avro.Header{CorrelationID: "a\x00"}
	require.NoError(t, f.Conn.Publish(tenantGone, encode(t, &avro.TenantUnregistered{Header: unstorable, TenantID: "acme"})))
	assert.EqualValues(t, 4, awaitTree(t, f.acme, "FLOOR/1", "{}").Revision)

	trees := testkit.LastTrees(f.events())
	assert.Len(t, trees, 10_006)
	for entity, tree := range trees {
		require.Equal(t, entity == "A/a" || entity == "B/b", tree != "{}", entity)
	}
}

func TestUnregisteredTenantIsEmptiedOnceThoughWritesGoOn(t *testing.T) {
	f := newFixture(t)
	other := f.Client(t, "other")
	requireLinked(t, other, "A/a > B/b")

	ctx, stop := context.WithCancel(t.Context())
	var writers sync.WaitGroup
	defer writers.Wait()
	defer stop()
	for writer := range 16 {
		writers.Go(func() {
			for i := 0; ctx.Err() == nil; i++ {
				id := fmt.Sprint(writer, "-", i)
				_, _ = f.acme.Link(ctx, reference.Entity("A/"+id), relations.Contains, reference.Entity("B/"+id))
			}
		})
	}
	awaitStatus(t, f.acme, func(status relations.TenantStatus) bool { return status.Revision > 100 })

	for _, tenant := range []string{"acme", "other"} {
		require.NoError(t, f.Conn.Publish(tenantGone, encode(t, &avro.TenantUnregistered{Header: avro.Header{CorrelationID: "gone"}, TenantID: tenant})))
	}
	awaitTree(t, other, "A/a", "{}")
	const goneSQL = `FROM revisions WHERE tenant_id = 'acme' AND correlation_id = 'gone'`
	testkit.Eventually(t, func() error { return f.pool.QueryRow(ctx, `SELECT `+goneSQL).Scan() })
	// A tenant's events are taken in turn, so the next shows that the first is done.
	f.write(reference.Links("ROOM/1 > ENDPOINT/e")...)
	require.NoError(t, f.Conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: "e"})))
	awaitTree(t, f.acme, "ROOM/1", "{}")
	emptyings := int(numberFrom(t, f.pool, `SELECT count(*) `+goneSQL))
	assert.Equal(t, 1, emptyings, "what is written after the tenant was emptied stays")
}

func TestEachLifecycleEventCanBeSwitchedOff(t *testing.T) {
	for off, configure := range map[string]func(*app.Config){
		endpointGone: func(config *app.Config) { config.EndpointLifecycle = false },
		tenantGone:   func(config *app.Config) { config.TenantLifecycle = false },
	} {
		t.Run(off, func(t *testing.T) {
			bus := testkit.NATS(t)
			newFixture(t, configure, func(config *app.Config) { config.Bus.URLs = []string{bus.ClientURL()} })
			for _, subject := range []string{endpointGone, tenantGone} {
				assert.Equal(t, subject != off, bus.GlobalAccount().SubscriptionInterest(subject), subject)
			}
		})
	}
}
