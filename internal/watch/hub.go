// Package watch holds long polls until their sets change. A replica looks into each of a
// tenant's changes once, for all of its watchers, and keeps nothing about them between polls.
package watch

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

const (
	// pollInterval is how soon a commit is found that no hint announces. One query covers every tenant.
	pollInterval = 500 * time.Millisecond
	// linger is how long a tenant's version is remembered with no watcher, so that one between two polls costs no query.
	linger = 2 * time.Second
)

// Hub is a replica's waiting watchers. It is safe for concurrent use.
type Hub struct {
	graph *graph.Graph
	// stopped ends all rounds.
	stopped context.Context
	stop    context.CancelFunc
	rounds  sync.WaitGroup

	mu      sync.Mutex
	tenants map[string]*tenant
}

type tenant struct {
	watchers map[*watcher]struct{}
	lastUsed time.Time
	// latest is what the last round saw, unless it failed.
	latest *storage.Version
	// running is set while a goroutine makes rounds, and due if it must make another.
	running, due bool
}

type watcher struct {
	request search.Request
	done    chan struct{}
	// Until done, outcome is where the watcher stands: its set is the same at that version as at the one it came with.
	outcome Outcome
	err     error
}

// Outcome is the difference between a watcher's set and the one at a version.
type Outcome struct {
	Version storage.Version
	Page    search.Page[relations.Notice]
	// Unsettled means that the hub has not looked past Version, and the caller must.
	Unsettled bool
}

// New returns a hub, which the caller must Run.
func New(g *graph.Graph) *Hub {
	h := &Hub{graph: g, tenants: map[string]*tenant{}}
	h.stopped, h.stop = context.WithCancel(context.Background())
	return h
}

// Await waits for a set to differ from what it was at a version, whose stamp may be 0. When ctx ends, its outcome has no changes.
// A request with no selection waits for any revision, and is then unsettled.
func (h *Hub) Await(ctx context.Context, request search.Request, from storage.Version) (Outcome, error) {
	w := &watcher{request: request, done: make(chan struct{}), outcome: Outcome{Version: from, Unsettled: true}}
	t := h.join(w)
	select {
	case <-w.done:
	case <-ctx.Done():
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(t.watchers, w)
	t.lastUsed = time.Now()
	return w.outcome, w.err
}

func (h *Hub) join(w *watcher) *tenant {
	h.mu.Lock()
	defer h.mu.Unlock()
	id := w.request.Tenant
	t := h.tenants[id]
	if t == nil {
		t = &tenant{watchers: map[*watcher]struct{}{}}
		h.tenants[id] = t
	}
	t.watchers[w] = struct{}{}
	if t.latest != nil && isAt(w.outcome.Version, *t.latest) {
		w.outcome = Outcome{Version: *t.latest}
		t.due = t.running // That round began without this watcher.
	} else {
		h.schedule(id, t)
	}
	return t
}

func isAt(from, version storage.Version) bool {
	return from == version || from == storage.Version{Revision: version.Revision}
}

// Wake says that a tenant may have changed. It does not block.
func (h *Hub) Wake(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t := h.tenants[id]; t != nil {
		h.schedule(id, t)
	}
}

// Run looks for commits until ctx ends.
func (h *Hub) Run(ctx context.Context) {
	guard.Repeat(ctx, nil, func() time.Duration {
		h.poll(ctx)
		return pollInterval
	})
	h.mu.Lock()
	h.stop()
	h.mu.Unlock()
	h.rounds.Wait()
}

func (h *Hub) poll(ctx context.Context) {
	h.mu.Lock()
	maps.DeleteFunc(h.tenants, func(_ string, t *tenant) bool { return len(t.watchers) == 0 && time.Since(t.lastUsed) > linger })
	ids := slices.Collect(maps.Keys(h.tenants))
	h.mu.Unlock()
	if len(ids) == 0 {
		return
	}
	latest, err := h.graph.Latest(ctx, ids)

	h.mu.Lock()
	defer h.mu.Unlock()
	for _, id := range ids {
		// After an error, the round will find the outage and tell the watchers.
		if t := h.tenants[id]; err != nil || t.latest == nil || *t.latest != latest[id] {
			h.schedule(id, t)
		}
	}
}
