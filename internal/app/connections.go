package app

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/store/postgres"
)

// connectionBudget says how many of each kind of work may run at once. It is the one place
// that divides the pool. Every part gets a share and never the pool itself, so none can take another's.
type connectionBudget struct {
	// Each of these takes one connection: a read that goes to Postgres, a commit, and the loading of a tenant into the cache.
	readers, writers, loaders int
	// publishers is rounds of publishing. Each takes one connection for its cursor, and one to read the graph.
	publishers int
	// jobs is imports, exports and reverts. Each holds one connection for as long as it runs.
	jobs int
	// short is all other transactions: the operations on files, jobs, clients and tenants, a running job's chunks
	// and renewals, pings, the sweep of leases, lifecycle events, pruning, erasure, eviction and metrics.
	short int
}

// versionQueries is how many run at once. All waiting reads share one, and so does the readiness check.
const versionQueries = 1

// budgetFor divides a pool, which at its minimum size has just enough for one of each.
func budgetFor(connections int) connectionBudget {
	b := connectionBudget{loaders: 1, jobs: 1, publishers: connections / 8, short: connections / 6}
	if connections >= 16 { // Memory keeps these two from growing further.
		b.loaders, b.jobs = 2, 2
	}
	requests := connections - b.total()
	b.writers = requests / 2
	b.readers = requests - b.writers
	return b
}

func (b connectionBudget) graph() int {
	return versionQueries + b.readers + b.writers + b.loaders + b.publishers
}

// operations is how many of the short transactions may be for requests, which leaves the rest to pings and the background.
func (b connectionBudget) operations() int { return max(b.short/2, 1) }

func (b connectionBudget) total() int { return b.graph() + b.publishers + b.jobs + b.short }

// poolShares is the pool, divided. The graph divides its share further, by the same budget.
type poolShares struct{ graph, publisher, jobs, short postgres.Pool }

func (b connectionBudget) divide(pool *pgxpool.Pool) poolShares {
	return poolShares{
		graph:     postgres.Share(pool, b.graph()),
		publisher: postgres.Share(pool, b.publishers),
		jobs:      postgres.Share(pool, b.jobs),
		short:     postgres.Share(pool, b.short),
	}
}
