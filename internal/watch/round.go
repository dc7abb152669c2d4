package watch

import (
	"context"
	"errors"
	"sync"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

// schedule has a round begin after this moment. The caller holds the lock.
func (h *Hub) schedule(id string, t *tenant) {
	if t.due = true; !t.running && h.stopped.Err() == nil {
		t.running = true
		h.rounds.Go(func() {
			for h.round(id, t) {
			}
		})
	}
}

// finding is what a round has to tell one watcher.
type finding struct {
	watcher *watcher
	outcome Outcome
	err     error
}

// round brings the tenant's watchers up to its latest version if that is due, and reports whether it was.
func (h *Hub) round(id string, t *tenant) bool {
	groups := h.begin(t)
	if groups == nil {
		return false
	}
	latest, err := h.look(id, groups)

	h.mu.Lock()
	defer h.mu.Unlock()
	if t.latest = &latest; err != nil {
		t.latest = nil
	}
	for _, group := range groups {
		for _, f := range group {
			if _, waiting := t.watchers[f.watcher]; !waiting {
				continue
			}
			w := f.watcher
			if w.outcome, w.err = f.outcome, errors.Join(err, f.err); w.err != nil || w.outcome.Unsettled || !w.outcome.Page.Empty() {
				delete(t.watchers, w)
				close(w.done)
			}
		}
	}
	return true
}

// begin returns the watchers by the version that they stand at, or nil if there is nothing to do.
func (h *Hub) begin(t *tenant) map[storage.Version][]finding {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !t.due || len(t.watchers) == 0 {
		if t.due {
			t.latest = nil
		}
		t.running, t.due = false, false
		return nil
	}
	t.due = false
	groups := map[storage.Version][]finding{}
	if t.latest != nil { // Nearly all of them stand there.
		groups[*t.latest] = make([]finding, 0, len(t.watchers))
	}
	for w := range t.watchers {
		groups[w.outcome.Version] = append(groups[w.outcome.Version], finding{watcher: w})
	}
	return groups
}

func (h *Hub) look(id string, groups map[storage.Version][]finding) (latest storage.Version, err error) {
	defer guard.Recover(&err)
	err = h.graph.Read(h.stopped, storage.Moment{Tenant: id}, func(view graph.View) error {
		latest = view.Version()
		for from, group := range groups {
			if err := lookSince(h.stopped, view, from, group); err != nil {
				return err
			}
		}
		return nil
	})
	return latest, err
}

func lookSince(ctx context.Context, view graph.View, from storage.Version, group []finding) error {
	for i := range group {
		group[i].outcome, group[i].err = Outcome{Version: view.Version()}, nil
	}
	if isAt(from, view.Version()) {
		return nil
	}
	sharedStep := sync.OnceValues(func() (search.Step, error) { return search.NewStep(ctx, view, from) })
	for i := range group {
		f, err := &group[i], search.ErrTooMuch
		if f.watcher.request.Selection != nil {
			var step search.Step
			if step, err = sharedStep(); err == nil {
				f.outcome.Page, err = step.Changes(ctx, f.watcher.request)
			}
		}
		switch {
		case errors.Is(err, search.ErrTooMuch):
			f.outcome = Outcome{Version: from, Unsettled: true}
		case errors.Is(err, relations.ErrRevisionGone), errors.Is(err, relations.ErrInvalid):
			f.err = err
		case err != nil:
			return err
		}
	}
	return nil
}
