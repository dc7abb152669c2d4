// Package repository keeps tenants' graphs in Postgres: it commits writes, reads
// the graph at a revision, and lists the changes after one.
//
// The database must have been through [github.com/armp/armp/migrations.Up].
// An outage is a [relations.ErrUnavailable], after four seconds of silence at most.
package repository

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/relations"
)

// Repository is every tenant's graph. It is safe for concurrent use, by any number of processes.
type Repository struct {
	pool *pgxpool.Pool
}

// New returns a repository on pool, which stays the caller's to close.
func New(pool *pgxpool.Pool) *Repository { return &Repository{pool: pool} }

// Version names one state of a tenant's graph. It is zero before the first write.
type Version struct {
	Revision int64
	// Stamp is random. A database that was restored or failed over can use a revision
	// again for another state, but not with the same stamp.
	Stamp int64
}

// linkColumns is links as parallel arrays, so that any number take one statement.
type linkColumns struct {
	sourceTypes, sourceIDs, types, targetTypes, targetIDs []string
}

func (c *linkColumns) add(link relations.Link) {
	c.sourceTypes, c.sourceIDs = append(c.sourceTypes, link.Source.Type), append(c.sourceIDs, link.Source.ID)
	c.types = append(c.types, link.Type)
	c.targetTypes, c.targetIDs = append(c.targetTypes, link.Target.Type), append(c.targetIDs, link.Target.ID)
}

// args returns $1 to $6, followed by more.
func (c *linkColumns) args(tenant string, more ...any) []any {
	return append([]any{tenant, c.sourceTypes, c.sourceIDs, c.types, c.targetTypes, c.targetIDs}, more...)
}

// linkFields returns where to scan a link's five columns, followed by more.
func linkFields(link *relations.Link, more ...any) []any {
	return append([]any{&link.Source.Type, &link.Source.ID, &link.Type, &link.Target.Type, &link.Target.ID}, more...)
}
