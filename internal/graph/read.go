package graph

import (
	"context"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// View is a tenant's graph at one revision, with the methods of a [repository.Snapshot].
// It serves one goroutine, until the function that it was given to returns.
type View interface {
	Version() repository.Version
	Neighbors(ctx context.Context, buf []relations.Neighbor, spans []relations.Span, limit int) ([]relations.Neighbor, error)
	Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error)
	Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error)
	Log(ctx context.Context, after repository.Position, limit int) ([]repository.Entry, error)
}

// Read calls read with a view, on behalf of a request.
func (g *Graph) Read(ctx context.Context, at repository.Moment, read func(View) error) error {
	return g.readers.pass(ctx, at.Tenant, func() error { return g.ReadInBackground(ctx, at, read) })
}

// ReadInBackground is [Graph.Read] for a worker that has connections set aside, and so need not queue behind requests.
func (g *Graph) ReadInBackground(ctx context.Context, at repository.Moment, read func(View) error) error {
	snapshot, err := g.repository.Read(ctx, at)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return read(snapshot)
}

// TenantsWith returns the tenants in which an entity has relations. It is for a worker, like [Graph.ReadInBackground].
func (g *Graph) TenantsWith(ctx context.Context, entity relations.Entity) ([]string, error) {
	return g.repository.TenantsWith(ctx, entity)
}
