// Package tenantstore has the SQL about whole tenants: reports, erasure and the pruning of history.
// That takes every table, so it alone reaches into those of the other stores.
package tenantstore

import (
	"context"
	"sync"

	"github.com/armp/armp/internal/store/postgres"
)

// Store is all of an instance's tenants. It is safe for concurrent use.
type Store struct {
	pool postgres.Pool

	mu sync.Mutex
	// holders has the transaction that last had each tenant's lock when it was checked.
	holders map[string]sighting
}

// New returns a store on pool.
func New(pool postgres.Pool) *Store { return &Store{pool: pool, holders: map[string]sighting{}} }

// WithEndpoint returns the tenants in which an entity of the type ENDPOINT exists.
func (s *Store) WithEndpoint(ctx context.Context, endpointID string) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueNoSort()
	tx.QueueRows(withEndpointSQL, []any{endpointID}, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}
