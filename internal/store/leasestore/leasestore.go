// Package leasestore keeps clients and pulses in Postgres, and finds the leases that are due for a change.
package leasestore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/bulkdelete"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Store is every tenant's clients. It is safe for concurrent use.
type Store struct{ pool postgres.Pool }

// New returns a store on pool.
func New(pool postgres.Pool) *Store { return &Store{pool: pool} }

// Client names a client. Its token may be empty.
type Client struct {
	Tenant string
	wire.Client
}

// AddClient adds a client that may be silent for a timeout, or renews one that repeats its token.
// If maxClients is above 0, it counts the tenant's clients and refuses to go over that.
func (s *Store) AddClient(ctx context.Context, client Client, timeout time.Duration, maxClients int) error {
	var added int64
	var overLimit bool
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueCount(helloSQL, []any{client.Tenant, client.ClientID, client.Token, timeout}, &added)
	if maxClients > 0 {
		tx.QueueRows(overLimitSQL, []any{client.Tenant, maxClients, client.ClientID}, []any{&overLimit}, nil)
	}
	switch err := tx.Send(ctx); {
	case err != nil:
		return err
	case added == 0:
		return relations.Errorf(relations.ErrClientExists, "there is a client %q already; its ID is free once it has said goodbye or is lost", client.ClientID)
	case overLimit:
		return relations.Errorf(relations.ErrOverloaded, "the tenant has %d clients, which is the limit", maxClients)
	}
	return tx.Finish(ctx)
}

// DeleteClient removes a client, if it is there.
func (s *Store) DeleteClient(ctx context.Context, client Client) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(goodbyeSQL, client.Tenant, client.ClientID, client.Token)
	return tx.Finish(ctx)
}

// DeleteSilent removes up to limit of a tenant's clients that have been silent for longer than their timeout.
func (s *Store) DeleteSilent(ctx context.Context, tenant string, limit int) (bulkdelete.Result, error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	deleted, err := deleteSilent.Run(ctx, tx, limit, tenant)
	if err != nil {
		return deleted, err
	}
	return deleted, tx.Finish(ctx)
}

// Clients returns the first limit clients whose IDs sort after a given one.
func (s *Store) Clients(ctx context.Context, tenant, after string, limit int) ([]relations.ClientStatus, error) {
	list := []relations.ClientStatus{}
	var c relations.ClientStatus
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(clientsSQL, []any{tenant, after, limit}, []any{&c.ID, postgres.Time(&c.Start), postgres.Time(&c.LastContact)}, func() { list = append(list, c) })
	err := tx.Finish(ctx)
	return list, err
}

// FirstUnknown returns the first of some IDs that is no client's, or "" if there is none.
func (s *Store) FirstUnknown(ctx context.Context, tenant string, clientIDs []string) (unknown string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(firstUnknownSQL, []any{tenant, clientIDs}, []any{&unknown}, nil)
	err = tx.Finish(ctx)
	return unknown, err
}
