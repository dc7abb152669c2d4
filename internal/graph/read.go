package graph

import (
	"context"
	"math"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// View is a tenant's graph at one revision, with some methods of a [storage.Snapshot].
// It serves one goroutine, until the function that it was given to returns.
type View interface {
	Version() storage.Version
	Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error)
	Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error)
	Vocabulary() vocab.Vocabulary
	// Stored returns the same revision in Postgres, for all that is not kept in memory. The view closes it.
	Stored(ctx context.Context) (*storage.Snapshot, error)
	// InMemory reports whether Neighbors costs no query.
	InMemory() bool
}

// Read calls read with a view, on behalf of a request. The view is from memory where
// that is proven right, and otherwise from Postgres. read must return any error of the
// view's, and may then be called again.
func (g *Graph) Read(ctx context.Context, at storage.Moment, read func(View) error) error {
	return g.read(ctx, at, g.readers, lightRows, read)
}

// Search is [Graph.Read] for a read that may take long, and so must not take the turns of short ones.
func (g *Graph) Search(ctx context.Context, at storage.Moment, read func(View) error) error {
	leave, err := g.searchers.Enter(ctx, at.Tenant)
	if err != nil {
		return err
	}
	defer leave()
	return g.read(ctx, at, g.readers, math.MaxInt, read)
}

// ReadStored is [Graph.Read] for a read that has no use for the cache.
func (g *Graph) ReadStored(ctx context.Context, at storage.Moment, read func(*storage.Snapshot) error) error {
	return g.readStored(ctx, at, g.readers, read)
}

// Latest returns the versions of some tenants, from the query that all waiting reads share. The caller must not change the map.
func (g *Graph) Latest(ctx context.Context, tenants []string) (map[string]storage.Version, error) {
	return g.versions.latest(ctx, tenants...)
}

// ReadInBackground is [Graph.Read] for a worker that has connections set aside, and so need not queue behind requests.
func (g *Graph) ReadInBackground(ctx context.Context, at storage.Moment, read func(View) error) error {
	return g.read(ctx, at, nil, math.MaxInt, read)
}

func (g *Graph) read(ctx context.Context, at storage.Moment, connections *guard.Gate, allowance int, read func(View) error) error {
	view, err := g.openCached(ctx, at.Tenant, connections)
	if err != nil {
		return err
	}
	if view != nil {
		if view.shows(at) {
			defer view.close()
			g.cache.hits.Add(1)
			view.allowance = allowance
			return view.run(ctx, read)
		}
		view.close()
	}
	return g.readStored(ctx, at, connections, func(snapshot *storage.Snapshot) error {
		g.cache.misses.Add(1)
		return read(storedView{snapshot, vocab.New(snapshot.RelationTypes())})
	})
}

func (g *Graph) readStored(ctx context.Context, at storage.Moment, connections *guard.Gate, read func(*storage.Snapshot) error) error {
	leave, err := connections.Enter(ctx, at.Tenant)
	if err != nil {
		return err
	}
	defer leave()
	snapshot, err := g.store.Read(ctx, at)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return read(snapshot)
}

// openCached returns the latest graph from memory, or nil if it is not to be had there just now.
func (g *Graph) openCached(ctx context.Context, tenant string, connections *guard.Gate) (*cachedView, error) {
	if g.cache.capacity == 0 {
		return nil, nil
	}
	arrived := time.Now()
	found, err := g.versions.latest(ctx, tenant)
	if err != nil {
		return nil, err
	}
	view, latest := &cachedView{graph: g, tenant: tenant, connections: connections}, found[tenant]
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
	return g.catchUpAndOpen(ctx, e, view, latest, arrived)
}

// catchUpAndOpen has one read at a time catch the copy up. Those that waited mostly find it done.
func (g *Graph) catchUpAndOpen(ctx context.Context, e *entry, view *cachedView, latest storage.Version, arrived time.Time) (*cachedView, error) {
	waiting, cancel := context.WithTimeout(ctx, guard.MaxGateWait) // For the turn and the connection together.
	defer cancel()
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-waiting.Done():
		return nil, guard.ErrGateFull
	}
	if opened, _ := e.open(view, latest, arrived); opened {
		return view, nil
	}

	leave, err := view.connections.Enter(waiting, e.tenant)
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
