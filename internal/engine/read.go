package engine

import (
	"context"
	"math"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

const (
	// lightRows is how many relations a brief read may take from memory without waiting its turn.
	// Larger reads, unchecked, would leave no processor for refusing the excess.
	lightRows = 1000
	// briefUndo and longUndo are how many changes a read may undo to see the past in memory. Postgres is quicker for one that would need more.
	briefUndo, longUndo = 500, 50_000
	// maxSearchTime ends a search whose caller has set no limit, and may be long gone. Waits for a turn do not count.
	maxSearchTime = 30 * time.Second
	// maxRefreshWait is how long a worker waits for a copy that is far behind. Postgres would take longer over its work.
	maxRefreshWait = 2 * time.Second
)

var errSearchTimeUp = relations.Errorf(relations.ErrUnavailable, "the search did not end within the request's timeout")

var errSearchTooLong = relations.Errorf(relations.ErrTooLarge, "the search took over the limit of %v; narrow it with via or depth", maxSearchTime)

// Read calls read with a view, on behalf of a request. The view is from memory where
// that is proven right, and otherwise from Postgres. read must return any error of the
// view's, and may then be called again.
func (g *Graph) Read(ctx context.Context, at model.Moment, read func(model.View) error) error {
	r := &reading{graph: g, tenant: at.Tenant, connections: g.readers, allowance: lightRows, maxUndo: briefUndo}
	return r.run(ctx, at, read)
}

// Search is [Graph.Read] for a read that may take long. Searches take turns, a slice of time each, apart from brief reads.
func (g *Graph) Search(ctx context.Context, at model.Moment, read func(model.View) error) error {
	return g.search(ctx, at, g.searchers.Enter, read)
}

// SearchNet is [Graph.Search] for a read that also asks what has lasted since an earlier revision.
func (g *Graph) SearchNet(ctx context.Context, at model.Moment, read func(model.NetReader) error) error {
	return g.Search(ctx, at, func(v model.View) error { return read(v.(*view)) })
}

// SearchInBackground is [Graph.Search] for a worker, which waits for its turn however long that takes.
func (g *Graph) SearchInBackground(ctx context.Context, at model.Moment, read func(model.View) error) error {
	return g.search(ctx, at, g.searchers.Await, read)
}

func (g *Graph) search(ctx context.Context, at model.Moment, enter func(context.Context, string) (func(), error), read func(model.View) error) error {
	r := &reading{graph: g, tenant: at.Tenant, connections: g.readers, allowance: math.MaxInt, maxUndo: longUndo, enterSearch: enter}
	return r.run(ctx, at, read)
}

// Follow is [Graph.Read] for a worker that keeps requests up to date. It shares their connections, and bounds its own work.
func (g *Graph) Follow(ctx context.Context, tenant string, read func(model.View) error) error {
	r := &reading{graph: g, tenant: tenant, connections: g.readers, allowance: math.MaxInt, maxUndo: longUndo, patient: true}
	return r.run(ctx, model.Moment{Tenant: tenant}, read)
}

// ReadInBackground is [Graph.Read] for a worker that has connections set aside, and so need not queue behind requests.
func (g *Graph) ReadInBackground(ctx context.Context, at model.Moment, read func(model.View) error) error {
	r := &reading{graph: g, tenant: at.Tenant, allowance: math.MaxInt, maxUndo: longUndo, patient: true}
	return r.run(ctx, at, read)
}

// ReadHistory is [Graph.Read] for the questions about many versions, which only Postgres can answer.
func (g *Graph) ReadHistory(ctx context.Context, at model.Moment, read func(model.HistoryReader) error) error {
	r := &reading{graph: g, tenant: at.Tenant, connections: g.readers}
	defer r.disconnect()
	snapshot, err := r.openSnapshot(ctx, at)
	if err != nil {
		return err
	}
	return read(snapshot)
}

// Latest returns where some tenants stand, from the query that all waiting reads share. The caller must not change the map.
func (g *Graph) Latest(ctx context.Context, tenants []string) (map[string]model.Head, error) {
	return g.versions.latest(ctx, tenants...)
}

// openCached finds the tenant's latest state in memory, if it is to be had there just now.
func (r *reading) openCached(ctx context.Context) error {
	g := r.graph
	if g.cache.capacity == 0 {
		return nil
	}
	arrived := time.Now()
	found, err := g.versions.latest(ctx, r.tenant)
	if err != nil {
		return err
	}
	head := found[r.tenant]
	r.head = head
	if head.Revision == 0 { // Names that no tenant has must not fill the cache.
		r.latest = memory.Empty()
		return nil
	}
	r.entry = g.cache.find(r.tenant, arrived)
	if r.entry == nil || r.openCopy(head.Version, arrived) {
		return nil
	}

	if err := r.catchUp(ctx, head.Version, arrived); err != nil || r.latest != nil {
		return err
	}
	r.entry.refresh()
	if r.patient && r.entry.farBehind.Load() {
		waiting, cancel := context.WithTimeout(ctx, maxRefreshWait)
		defer cancel()
		r.entry.awaitRefresh(waiting)
		return r.catchUp(ctx, head.Version, arrived)
	}
	return nil
}

func (r *reading) openCopy(told model.Version, arrived time.Time) bool {
	if current := r.entry.copy.Load(); current != nil {
		r.feed, r.latest = current.feed, current.current(told, arrived)
	}
	return r.latest != nil
}

// catchUp has one read at a time bring the copy up to date. Those that waited mostly find it done.
func (r *reading) catchUp(ctx context.Context, told model.Version, arrived time.Time) error {
	e := r.entry
	if e.copy.Load() == nil || e.farBehind.Load() {
		return nil
	}
	waiting, cancel := context.WithTimeout(ctx, guard.MaxGateWait) // For the turn and the connection together.
	defer cancel()
	select {
	case e.catchingUp <- struct{}{}:
		defer func() { <-e.catchingUp }()
	case <-waiting.Done():
		return guard.ErrGateFull
	}
	current := e.copy.Load()
	if r.openCopy(told, arrived) || current == nil || e.farBehind.Load() {
		return nil
	}

	leave, err := r.connections.Enter(waiting, r.tenant)
	if err != nil {
		return err
	}
	defer leave()
	if err := e.catchUp(ctx, current); err != nil {
		return err
	}
	r.openCopy(told, arrived)
	return nil
}
