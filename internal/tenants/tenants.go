// Package tenants looks after whole tenants, for operators: it reports on them and erases
// them. That takes every table, so its SQL alone reaches into those of other packages.
package tenants

import (
	"log/slog"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/guard"
)

// Tenants is all of an instance's tenants. It is safe for concurrent use.
type Tenants struct {
	pool     *pgxpool.Pool
	graph    *graph.Graph
	log      *slog.Logger
	warnings *guard.Throttle
	// wake tells [Tenants.Run] of a new erasure.
	wake guard.Signal
}

// New returns the tenants in a database. Erasures make progress only while some replica calls Run.
func New(pool *pgxpool.Pool, g *graph.Graph, log *slog.Logger) *Tenants {
	return &Tenants{pool: pool, graph: g, log: log, warnings: guard.NewThrottle(log), wake: guard.NewSignal()}
}
