// Package lease knows which clients are there, and ends the leases of those that are not.
//
// Silence is blamed on a client only while a ping could have got through. To know that, replicas
// send pulses along the very way that pings take, and all judgements are made as of the last one.
package lease

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// maxClients is the most that one tenant may have, once a sweep has seen them.
const maxClients = 100_000

// Options is what [Leases] works with.
type Options struct {
	Pool  *pgxpool.Pool
	Graph *graph.Graph
	Log   *slog.Logger
	// Timeout is how long a client may be silent.
	Timeout time.Duration
	// SendPulse has some replica call [Leases.Pulse], by way of NATS.
	SendPulse func(context.Context) error
}

// Leases is every tenant's clients and leases. They move on only while some replica calls Run. It is safe for concurrent use.
type Leases struct {
	Options
	warnings *guard.Throttle
	contacts *guard.Gathering[contacts]
	// changed says that a client has come or gone.
	changed guard.Signal
	// crowded is the tenants that the last sweep found at the limit. Only their hellos pay for a count.
	crowded atomic.Pointer[[]string]
}

// New returns the leases in a database.
func New(options Options) *Leases {
	return &Leases{Options: options, warnings: guard.NewThrottle(options.Log), changed: guard.NewSignal(), contacts: guard.NewGathering(newContacts)}
}

// PingInterval leaves a client time to miss a ping, and to repeat the next.
func (l *Leases) PingInterval() time.Duration { return l.Timeout / 3 }

const (
	helloSQL = `
	INSERT INTO clients AS old (tenant_id, client_id, token, timeout, started_at, last_contact) VALUES ($1, $2, $3, $4, lease_clock(), lease_clock())
	ON CONFLICT (tenant_id, client_id) DO UPDATE SET timeout = $4, last_contact = lease_clock() WHERE old.token = $3 AND $3 <> ''`

	// The repeat of a hello adds no client, and leaves started_at behind.
	crowdedSQL = `
	SELECT (SELECT count(*) > $2 FROM clients WHERE tenant_id = $1) FROM clients
	WHERE tenant_id = $1 AND client_id = $3 AND started_at = last_contact`
)

// Hello admits a client.
func (l *Leases) Hello(ctx context.Context, tenant string, client wire.Client) error {
	var admitted int64
	var crowded bool
	tx := postgres.Begin(l.Pool, postgres.Locking)
	defer tx.Close()
	tx.QueueCount(helloSQL, []any{tenant, client.ClientID, client.Token, l.Timeout}, &admitted)
	if suspects := l.crowded.Load(); suspects != nil && slices.Contains(*suspects, tenant) {
		tx.QueueRows(crowdedSQL, []any{tenant, maxClients, client.ClientID}, []any{&crowded}, nil)
	}
	switch err := tx.Send(ctx); {
	case err != nil:
		return err
	case admitted == 0:
		return relations.Errorf(relations.ErrClientExists, "there is a client %q already; its ID is free once it has said goodbye or is lost", client.ClientID)
	case crowded:
		return relations.Errorf(relations.ErrOverloaded, "the tenant has %d clients, which is the limit", maxClients)
	}
	defer l.changed.Send()
	return tx.Finish(ctx)
}

// Goodbye ends a client, if it is there. Its records become orphans.
func (l *Leases) Goodbye(ctx context.Context, tenant string, client wire.Client) error {
	defer l.changed.Send()
	tx := postgres.Begin(l.Pool, postgres.Locking)
	tx.Queue(`DELETE FROM clients WHERE tenant_id = $1 AND client_id = $2 AND $3 IN ('', token)`, tenant, client.ClientID, client.Token)
	return tx.Finish(ctx)
}

// errUnknownClient refuses a request for a client that is not there.
func errUnknownClient(clientID string) error {
	return relations.Errorf(relations.ErrUnknownClient, "there is no client %q: it has not said hello, or has been lost since", clientID)
}

// Clients returns the first limit clients whose IDs sort after a given one.
func (l *Leases) Clients(ctx context.Context, tenant, after string, limit int) ([]relations.ClientStatus, error) {
	list := []relations.ClientStatus{}
	var c relations.ClientStatus
	tx := postgres.Begin(l.Pool, postgres.Snapshot)
	tx.QueueRows(`SELECT client_id, started_at, last_contact FROM clients WHERE tenant_id = $1 AND client_id > $2 ORDER BY client_id LIMIT $3`,
		[]any{tenant, after, limit}, []any{&c.ID, postgres.Time(&c.Start), postgres.Time(&c.LastContact)}, func() { list = append(list, c) })
	err := tx.Finish(ctx)
	return list, err
}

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

const firstUnknownSQL = `
SELECT id FROM unnest($2::text[]) AS id WHERE (SELECT true FROM clients WHERE tenant_id = $1 AND client_id = id) IS NULL LIMIT 1`

// CheckOwners refuses an owner that is no client, whose records would only expire.
func (l *Leases) CheckOwners(ctx context.Context, tenant string, owners []string) error {
	var unknown string
	tx := postgres.Begin(l.Pool, postgres.Snapshot)
	tx.QueueRows(firstUnknownSQL, []any{tenant, owners}, []any{&unknown}, nil)
	if err := tx.Finish(ctx); err != nil || unknown == "" {
		return err
	}
	return errUnknownClient(unknown)
}
