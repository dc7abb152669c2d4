package lease

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/relations"
)

// ended is a context with which a ping joins the next batch, and does not wait for it.
func ended(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func (f fixture) storeNextBatch() {
	require.NoError(f.t, f.pings.Settle(func(b *pingBatch) error { return f.storeBatch(f.t.Context(), b) }))
}

func TestPingsOfOneClientShareABatch(t *testing.T) {
	f := newFixture(t)
	f.addClients(1, 1)
	as := func(token string) leasestore.Client {
		return leasestore.Client{Tenant: "acme", Client: wire.Client{ClientID: "1", Token: token}}
	}
	batch := newPingBatch()
	for _, sender := range []leasestore.Client{as(""), as("t"), as("wrong"), {Tenant: "other"}} {
		require.True(t, batch.add(sender, ""))
	}
	require.NoError(t, f.storeBatch(t.Context(), &batch))
	assert.Equal(t, map[leasestore.Client]bool{as(""): true, as("t"): true}, batch.known)
	f.assertRow(`SELECT FROM clients HAVING count(*) = 1 AND bool_and(token = 't' AND timeout = '1h' AND last_contact > started_at)`)
}

func TestPulseBesideAPingThatFoundNoRoomProvesNothing(t *testing.T) {
	f := newFixture(t)
	f.pings.Join(func(b *pingBatch) {
		b.Pulse = true
		b.count.Take("many others", maxPings)
	})
	require.ErrorIs(t, f.Ping(t.Context(), "acme", wire.Client{ClientID: "1"}, nil), relations.ErrOverloaded)
	f.storeNextBatch()
	f.assertRow(`SELECT FROM pulses HAVING count(*) = 0`)
}

func TestLargePingsOfOneTenantLeaveRoomForAnothers(t *testing.T) {
	f := newFixture(t)
	const clients = 300
	f.addClients(1, clients)
	f.execute(`UPDATE clients SET subscriptions = 'earlier'; INSERT INTO clients VALUES ('other', '1', 't', '1h', now(), now())`)
	large := []relations.Subscription{{ID: "1", Query: relations.Query{Filter: strings.Repeat("x", 60_000)}}}
	var err error
	for i := 1; i <= clients; i++ {
		err = f.Ping(ended(t), "acme", wire.Client{ClientID: fmt.Sprint(i)}, large)
	}
	require.Equal(t, errBusy, err)
	assert.Equal(t, errTimeUp, f.Ping(ended(t), "other", wire.Client{ClientID: "1"}, large))
	assert.Equal(t, errTimeUp, f.Pulse(ended(t)))

	f.storeNextBatch()
	f.assertRow(`SELECT FROM clients WHERE tenant_id = 'other' AND length(subscriptions) > 60000`)
	f.assertRow(`SELECT FROM clients WHERE client_id = '300' AND subscriptions = 'earlier'`)
	f.assertRow(`SELECT FROM clients HAVING bool_and(last_contact > started_at)`)
	f.assertRow(`SELECT FROM pulses`)
}
