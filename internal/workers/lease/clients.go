package lease

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/relations"
)

// maxClients is the most that one tenant may have, once a sweep has seen them.
const maxClients = 100_000

// PingInterval leaves a client time to miss a ping, and to repeat the next.
func (l *Leases) PingInterval() time.Duration { return l.Timeout / 3 }

// Hello admits a client.
func (l *Leases) Hello(ctx context.Context, tenant string, client wire.Client) error {
	// Only a tenant that the last sweep found at the limit pays for a count of its clients.
	limit := 0
	l.mu.Lock()
	if l.tenants[tenant].Clients >= maxClients {
		limit = maxClients
	}
	l.mu.Unlock()

	if err := l.Store.AddClient(ctx, leasestore.Client{Tenant: tenant, Client: client}, l.Timeout, limit); err != nil {
		return err
	}
	l.clientsChanged.Send()
	return nil
}

// Goodbye ends a client, if it is there. Its records become orphans.
func (l *Leases) Goodbye(ctx context.Context, tenant string, client wire.Client) error {
	defer l.clientsChanged.Send()
	return l.Store.DeleteClient(ctx, leasestore.Client{Tenant: tenant, Client: client})
}

// CheckOwners refuses an owner that is no client, whose records would only expire.
func (l *Leases) CheckOwners(ctx context.Context, tenant string, owners []string) error {
	unknown, err := l.Store.FirstUnknown(ctx, tenant, owners)
	if err != nil || unknown == "" {
		return err
	}
	return errUnknownClient(unknown)
}

// errUnknownClient refuses a request for a client that is not there.
func errUnknownClient(clientID string) error {
	return relations.Errorf(relations.ErrUnknownClient, "there is no client %q: it has not said hello, or has been lost since", clientID)
}
