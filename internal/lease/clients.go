package lease

import (
	"context"
	"slices"
	"time"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// maxClients is the most that one tenant may have, once a sweep has seen them.
const maxClients = 100_000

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
