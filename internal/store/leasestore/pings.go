package leasestore

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/armp/armp/internal/store/postgres"
)

// Pings is pings and a pulse that are stored together, so that no pulse is stored that has overtaken a ping.
type Pings struct {
	// Subscriptions has each client that has pinged, with the result of [EncodeSubscriptions], or nil to keep what is stored.
	Subscriptions map[Client]*string
	Pulse         bool
	// MaxGap is the longest time since the last pulse that is no outage.
	MaxGap time.Duration
}

// StorePings returns those of the senders that are clients.
func (s *Store) StorePings(ctx context.Context, pings Pings) (known map[Client]bool, err error) {
	known = map[Client]bool{}
	tx := postgres.Begin(s.pool, postgres.Locking)
	if len(pings.Subscriptions) > 0 {
		var tenants, ids, tokens []string
		var subscriptions []*string
		// They go in one order, so that two replicas with the same clients do not deadlock.
		for _, client := range slices.SortedFunc(maps.Keys(pings.Subscriptions), compareClients) {
			tenants, ids = append(tenants, client.Tenant), append(ids, client.ClientID)
			tokens, subscriptions = append(tokens, client.Token), append(subscriptions, pings.Subscriptions[client])
		}
		var client Client
		tx.QueueRows(pingSQL, []any{tenants, ids, tokens, subscriptions}, []any{&client.Tenant, &client.ClientID, &client.Token}, func() {
			// A client may have pinged both with its token and without, but its row comes only once.
			tokenless := client
			tokenless.Token = ""
			for _, sender := range [...]Client{client, tokenless} {
				if _, pinged := pings.Subscriptions[sender]; pinged {
					known[sender] = true
				}
			}
		})
	}
	if pings.Pulse {
		tx.Queue(pulseSQL, pings.MaxGap)
	}
	err = tx.Finish(ctx)
	return known, err
}

func compareClients(a, b Client) int {
	return cmp.Or(cmp.Compare(a.Tenant, b.Tenant), cmp.Compare(a.ClientID, b.ClientID))
}
