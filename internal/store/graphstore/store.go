// Package graphstore keeps tenants' graphs in Postgres: it commits writes, reads
// the graph at a revision, and lists the changes after one.
//
// The database must have been through [github.com/armp/armp/migrations.Up].
// An outage is a [relations.ErrUnavailable], after four seconds of silence at most.
package graphstore

import (
	"slices"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Store is every tenant's graph. It is safe for concurrent use, by any number of processes.
// The memory of writes is bounded for each call of [New], so a process should make one.
type Store struct {
	pool   postgres.Pool
	budget *budget
}

// New returns a store on pool, which stays the caller's to close.
func New(pool postgres.Pool) *Store { return &Store{pool: pool, budget: newBudget()} }

// On returns a store on another pool, whose writes share their memory with those of s.
func (s *Store) On(pool postgres.Pool) *Store { return &Store{pool: pool, budget: s.budget} }

// linkColumns returns links as five parallel arrays, so that any number take one statement.
func linkColumns(links []relations.Link) []any {
	var columns [5][]string
	for c := range columns {
		columns[c] = slices.Grow(columns[c], len(links))
	}
	for _, link := range links {
		for c, text := range linkKey(link) {
			columns[c] = append(columns[c], text)
		}
	}
	return []any{columns[0], columns[1], columns[2], columns[3], columns[4]}
}

// linkFields returns where to scan a link's five columns, followed by more.
func linkFields(link *relations.Link, more ...any) []any {
	return append([]any{&link.Source.Type, &link.Source.ID, &link.Type, &link.Target.Type, &link.Target.ID}, more...)
}
