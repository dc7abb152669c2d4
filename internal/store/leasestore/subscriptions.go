package leasestore

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// EncodeSubscriptions returns the stored form of subscriptions.
func EncodeSubscriptions(subscriptions []relations.Subscription) string {
	lines := make([]string, len(subscriptions))
	for i, s := range subscriptions {
		encoded, _ := wire.Marshal(s) // It was decoded from JSON.
		lines[i] = s.ID + " " + string(encoded)
	}
	return strings.Join(lines, "\n")
}

// subscriptionBytesPerRead is where a read stops. The clients at its two ends may take it over.
const subscriptionBytesPerRead = 256 << 10

// Subscriptions returns up to limit of those that sort after a given one, by client and ID.
// It returns fewer if they are large, but none only if there are none.
func (s *Store) Subscriptions(ctx context.Context, tenant string, after relations.Subscription, limit int) ([]relations.Subscription, error) {
	list := []relations.Subscription{}
	var clientID string
	var text []byte
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(subscriptionsSQL, []any{tenant, after.ClientID, after.ID, limit, subscriptionBytesPerRead}, []any{&clientID, &text}, func() {
		subscription := relations.Subscription{ClientID: clientID}
		_ = json.Unmarshal(text, &subscription) // It was encoded here.
		list = append(list, subscription)
	})
	err := tx.Finish(ctx)
	return list, err
}
