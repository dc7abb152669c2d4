package graph

import (
	"context"
	"math"
	"time"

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
	// InMemory reports whether Neighbors costs no query.
	InMemory() bool
}

// Read calls read with a view, on behalf of a request. The view is from memory where
// that is proven right, and otherwise from Postgres. read must return any error of the
// view's, and may then be called again.
func (g *Graph) Read(ctx context.Context, at repository.Moment, read func(View) error) error {
	return g.read(ctx, at, g.readers, read)
}

// ReadInBackground is [Graph.Read] for a worker that has connections set aside, and so need not queue behind requests.
func (g *Graph) ReadInBackground(ctx context.Context, at repository.Moment, read func(View) error) error {
	return g.read(ctx, at, nil, read)
}

// TenantsWith returns the tenants in which an entity has relations. It is for a worker, like [Graph.ReadInBackground].
func (g *Graph) TenantsWith(ctx context.Context, entity relations.Entity) ([]string, error) {
	return g.repository.TenantsWith(ctx, entity)
}

func (g *Graph) read(ctx context.Context, at repository.Moment, connections *gate, read func(View) error) error {
	view, err := g.openCached(ctx, at.Tenant, connections)
	if err != nil {
		return err
	}
	if view != nil {
		if (at.Revision == nil || *at.Revision == view.version.Revision) && (at.Since == repository.Version{} || at.Since == view.version) {
			defer view.close()
			g.cache.hits.Add(1)
			return view.run(ctx, read)
		}
		view.close()
	}

	leave, err := connections.enter(ctx, at.Tenant)
	if err != nil {
		return err
	}
	defer leave()
	snapshot, err := g.repository.Read(ctx, at)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	g.cache.misses.Add(1)
	return read(storedView{snapshot})
}

// openCached returns the latest graph from memory, or nil if it is not to be had there just now.
func (g *Graph) openCached(ctx context.Context, tenant string, connections *gate) (*cachedView, error) {
	if g.cache.capacity == 0 {
		return nil, nil
	}
	arrived := time.Now()
	latest, err := g.versions.latest(ctx, tenant)
	if err != nil {
		return nil, err
	}
	view := &cachedView{graph: g, tenant: tenant, allowance: lightRows}
	if connections == nil {
		view.allowance = math.MaxInt
	}
	if latest.Revision == 0 { // Names that no tenant has must not fill the cache.
		view.memory = g.empty.Open()
		return view, nil
	}

	e := g.cache.find(tenant, arrived)
	if e == nil {
		return nil, nil
	}
	switch opened, present := e.open(view, latest, arrived); {
	case opened:
		return view, nil
	case !present:
		e.refresh(graphCopy{}, false)
		return nil, nil
	}
	return g.catchUpAndOpen(ctx, e, view, latest, arrived, connections)
}

// catchUpAndOpen has one read at a time catch the copy up. Those that waited mostly find it done.
func (g *Graph) catchUpAndOpen(ctx context.Context, e *entry, view *cachedView, latest repository.Version, arrived time.Time, connections *gate) (*cachedView, error) {
	waiting, cancel := context.WithTimeout(ctx, maxGateWait) // For the turn and the connection together.
	defer cancel()
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-waiting.Done():
		return nil, errGateFull
	}
	if opened, _ := e.open(view, latest, arrived); opened {
		return view, nil
	}

	leave, err := connections.enter(waiting, e.tenant)
	if err != nil {
		return nil, err
	}
	defer leave()
	if err := e.catchUp(ctx); err != nil {
		return nil, err
	}
	if opened, _ := e.open(view, latest, arrived); opened {
		return view, nil
	}
	return nil, nil
}
