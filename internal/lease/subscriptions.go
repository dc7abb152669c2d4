package lease

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const subscriptionsSQL = `
SELECT client_id, substr(line, strpos(line, ' ')) FROM (
	SELECT client_id, subscriptions FROM clients WHERE tenant_id = $1 AND client_id >= $2 AND subscriptions <> '' ORDER BY client_id LIMIT $4::int + 1
) client, unnest(string_to_array(subscriptions, chr(10))) WITH ORDINALITY AS reported (line, place)
WHERE (client_id, split_part(line, ' ', 1) COLLATE "C") > ($2, $3) ORDER BY client_id, place LIMIT $4`

// linesOf returns the stored form of subscriptions.
func linesOf(subscriptions []relations.Subscription) string {
	lines := make([]string, len(subscriptions))
	for i, s := range subscriptions {
		encoded, _ := wire.Marshal(s) // It was decoded from JSON.
		lines[i] = s.ID + " " + string(encoded)
	}
	return strings.Join(lines, "\n")
}

// Subscriptions returns the first limit that sort after a given one, by client and ID.
func (l *Leases) Subscriptions(ctx context.Context, tenant string, after relations.Subscription, limit int) ([]relations.Subscription, error) {
	list := []relations.Subscription{}
	var clientID string
	var text []byte
	tx := postgres.Begin(l.Pool, postgres.Snapshot)
	tx.QueueRows(subscriptionsSQL, []any{tenant, after.ClientID, after.ID, limit}, []any{&clientID, &text}, func() {
		s := relations.Subscription{ClientID: clientID}
		_ = json.Unmarshal(text, &s) // Ping wrote it.
		list = append(list, s)
	})
	err := tx.Finish(ctx)
	return list, err
}
