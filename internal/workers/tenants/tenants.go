// Package tenants looks after whole tenants: it reports on them, erases them, prunes their
// history, and removes what Kaa has unregistered.
package tenants

import (
	"context"
	"log/slog"
	"sync"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/relations"
)

// workers is how many tenants are served at once, for each kind of work. One slow step then holds up no other tenant.
const workers = 2

// Tenants is all of an instance's tenants. It is safe for concurrent use.
type Tenants struct {
	store    *tenantstore.Store
	graph    *engine.Graph
	log      *slog.Logger
	warnings *guard.Throttle
	// wake tells [Tenants.Run] of a new erasure.
	wake guard.Signal
	// removals runs what lifecycle events ask for.
	removals *guard.Scheduler

	mu sync.Mutex
	// pending counts the removals that wait in memory.
	pending *guard.Quota
}

// New returns the tenants in a store. Erasures and stored removals make progress only while some replica calls Run.
func New(store *tenantstore.Store, g *engine.Graph, log *slog.Logger) *Tenants {
	return &Tenants{
		store: store, graph: g, log: log, warnings: guard.NewThrottle(log), wake: guard.NewSignal(),
		removals: guard.NewScheduler(workers), pending: guard.NewQuota(maxPendingRemovals),
	}
}

// Run carries out erasures and stored removals until ctx ends.
func (t *Tenants) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { t.runStoredRemovals(ctx) })
	t.runErasures(ctx)
}

// Status is [tenantstore.Store.Status].
func (t *Tenants) Status(ctx context.Context, tenant string) (relations.TenantStatus, error) {
	return t.store.Status(ctx, tenant)
}

// List is [tenantstore.Store.List].
func (t *Tenants) List(ctx context.Context, after string, limit int) ([]relations.TenantStatus, error) {
	return t.store.List(ctx, after, limit)
}

// Lag is [tenantstore.Store.Lag].
func (t *Tenants) Lag(ctx context.Context) (tenantstore.Lag, error) { return t.store.Lag(ctx) }
