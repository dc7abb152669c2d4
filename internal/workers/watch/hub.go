// Package watch holds long polls until their sets change. A replica looks into each of a
// tenant's changes once, for all of its watchers, and keeps nothing about them between polls.
package watch

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/relations"
)

const (
	// pollInterval is how soon a commit is found that no hint announces. One query covers every tenant.
	pollInterval = 500 * time.Millisecond
	// linger is how long a tenant's version is remembered with no watcher, so that one between two polls costs no query.
	linger = 2 * time.Second
	// maxOverrun is how long a watcher whose wait has run out may still wait to learn where it stands.
	maxOverrun = 4 * time.Second

	// queryBytes is the memory for the queries of all waiting watchers, but for those under smallQueryBytes.
	queryBytes, smallQueryBytes = 48 << 20, 4 << 10
)

var (
	errNoRoom = relations.Errorf(relations.ErrOverloaded, "too many watches with large queries are waiting; try again shortly")
	errBehind = relations.Errorf(relations.ErrOverloaded, "the watch could not be brought up to date in time; try again shortly")
)

// Options is what a [Hub] works with.
type Options struct {
	Graph    *engine.Graph
	Searcher *search.Searcher
	// Answers is the memory for answers that are on their way out.
	Answers *guard.Budget
}

// Hub is a replica's waiting watchers. It is safe for concurrent use.
type Hub struct {
	Options
	queries *guard.Budget
	// stopped ends all rounds.
	stopped context.Context
	stop    context.CancelFunc
	rounds  sync.WaitGroup

	mu      sync.Mutex
	tenants map[string]*tenant
}

// tenant has two lanes, which work side by side. Every watcher is first given a moment in the quick one.
// One that needs more moves to the slow one for that change, so it delays no cheap watcher.
type tenant struct {
	id          string
	quick, slow lane
	lastUsed    time.Time
	// latest is what the quick lane last saw, unless it failed. A query that began at provenAt found it to be the latest.
	latest   *model.Version
	provenAt time.Time
}

type lane struct {
	watchers map[*watcher]struct{}
	// running is set while a goroutine makes rounds, and due if it must make another.
	running, due bool
}

type watcher struct {
	// request ends when the answer has been sent.
	request context.Context
	search  search.Request
	arrived time.Time

	// at is where the watcher stands: its set is the same at that version as at the one it came with.
	at model.Version
	// expired is set once its wait has run out.
	expired bool

	// The outcome and the error are set before done is closed.
	done    chan struct{}
	outcome Outcome
	err     error
}

// Outcome is the difference between a watcher's set and the one at a version. The page may be shared, and must not be changed.
type Outcome struct {
	Version model.Version
	Page    search.Page[relations.Notice]
}

// New returns a hub, which the caller must Run.
func New(options Options) *Hub {
	h := &Hub{Options: options, queries: guard.NewBudget(queryBytes), tenants: map[string]*tenant{}}
	h.stopped, h.stop = context.WithCancel(context.Background())
	return h
}

// Await waits for a set to differ from what it was at a version, whose stamp may be 0. A request with no selection waits for any revision.
//
// When waitEnd is closed it returns no changes, but only at a version that includes every write that was acknowledged
// before the call, and every one that the replica has heard of since. The page's memory is accounted for until ctx ends.
func (h *Hub) Await(ctx context.Context, waitEnd <-chan struct{}, request search.Request, from model.Version) (Outcome, error) {
	if request.Selection != nil && request.Selection.Size() > smallQueryBytes {
		claim := h.queries.Claim(request.Tenant)
		defer claim.Release()
		if !claim.TryGrow(request.Selection.Size()) {
			return Outcome{}, errNoRoom
		}
	}
	w := &watcher{request: ctx, search: request, arrived: time.Now(), at: from, done: make(chan struct{})}
	t := h.join(w)
	select {
	case <-w.done:
		return w.outcome, w.err
	case <-waitEnd:
	case <-ctx.Done():
	}

	h.expire(t, w)
	overrun := time.NewTimer(maxOverrun)
	defer overrun.Stop()
	select {
	case <-w.done:
	case <-overrun.C:
	case <-ctx.Done():
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	t.answer(w, Outcome{}, errBehind)
	return w.outcome, w.err
}

func (h *Hub) join(w *watcher) *tenant {
	h.mu.Lock()
	defer h.mu.Unlock()
	id := w.search.Tenant
	t := h.tenants[id]
	if t == nil {
		t = &tenant{id: id, quick: lane{watchers: map[*watcher]struct{}{}}, slow: lane{watchers: map[*watcher]struct{}{}}}
		h.tenants[id] = t
	}
	h.rest(t, w)
	return t
}

// rest puts a watcher in the quick lane, where it costs nothing until the tenant changes. The caller holds the lock.
func (h *Hub) rest(t *tenant, w *watcher) {
	t.quick.watchers[w] = struct{}{}
	if t.latest != nil && w.at.Names(*t.latest) && !w.expired {
		w.at = *t.latest
		t.quick.due = t.quick.running // That round began without this watcher.
	} else {
		h.schedule(t, &t.quick)
	}
}

// expire answers a watcher at once if it is known to be up to date, and otherwise has a round find out.
func (h *Hub) expire(t *tenant, w *watcher) {
	h.mu.Lock()
	defer h.mu.Unlock()
	w.expired = true
	if _, resting := t.quick.watchers[w]; !resting {
		return
	}
	proven := t.provenAt.After(w.arrived) && time.Since(t.provenAt) < 2*pollInterval
	if proven && !t.quick.running && t.latest != nil && w.at == *t.latest {
		t.answer(w, Outcome{Version: w.at}, nil)
	} else {
		h.schedule(t, &t.quick)
	}
}

// answer ends a watcher's wait, unless it has ended. The caller holds the lock.
func (t *tenant) answer(w *watcher, outcome Outcome, err error) {
	select {
	case <-w.done:
		return
	default:
	}
	delete(t.quick.watchers, w)
	delete(t.slow.watchers, w)
	w.outcome, w.err, t.lastUsed = outcome, err, time.Now()
	close(w.done)
}

// Wake says that a tenant may have changed. It does not block.
func (h *Hub) Wake(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t := h.tenants[id]; t != nil {
		h.schedule(t, &t.quick)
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
	maps.DeleteFunc(h.tenants, func(_ string, t *tenant) bool {
		return len(t.quick.watchers)+len(t.slow.watchers) == 0 && time.Since(t.lastUsed) > linger
	})
	ids := slices.Collect(maps.Keys(h.tenants))
	h.mu.Unlock()
	if len(ids) == 0 {
		return
	}

	asked := time.Now()
	heads, err := h.Graph.Latest(ctx, ids)
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, id := range ids {
		// After an error, the round will find the outage and tell the watchers.
		if t := h.tenants[id]; err != nil || t.latest == nil || *t.latest != heads[id].Version {
			h.schedule(t, &t.quick)
		} else if asked.After(t.provenAt) {
			t.provenAt = asked
		}
	}
}
