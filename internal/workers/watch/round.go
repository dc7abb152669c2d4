package watch

import (
	"context"
	"errors"
	"time"
	"unique"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/relations"
)

// schedule has a lane begin a round after this moment. The caller holds the lock.
func (h *Hub) schedule(t *tenant, l *lane) {
	l.due = true
	if l.running || h.stopped.Err() != nil {
		return
	}
	l.running = true
	h.rounds.Go(func() {
		for r := h.begin(t, l); r != nil; r = h.begin(t, l) {
			if l == &t.quick {
				r.runQuick()
			} else {
				r.runSlow()
			}
		}
	})
}

// round brings a lane's watchers up to the tenant's latest version.
type round struct {
	*Hub
	tenant *tenant
	began  time.Time
	groups []group
	// resting is where the quick lane left its watchers, if that is known.
	resting *model.Version
	// diff is the last that the round has read. The groups are in order of version, so none is needed twice.
	diff *diffResult
}

type diffResult struct {
	from model.Version
	diff *search.Diff
	err  error
}

// group is the watchers that ask the same from the same version, and so share an answer.
type group struct {
	from   model.Version
	search search.Request
	// Those that had expired when the round began are answered even if nothing has changed.
	waiting, expired []*watcher
	// finding is what to tell them, once it is known.
	finding *finding
}

type groupKey struct {
	from            model.Version
	query           unique.Handle[string]
	limit, maxBytes int
}

type finding struct {
	Outcome
	changed bool
	err     error
}

// begin returns nil if no round is due.
func (h *Hub) begin(t *tenant, l *lane) *round {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !l.due || len(l.watchers) == 0 {
		if l.due && l == &t.quick {
			t.latest = nil
		}
		l.running, l.due = false, false
		return nil
	}
	l.due = false

	r := &round{Hub: h, tenant: t, began: time.Now(), groups: make([]group, 0, len(l.watchers)), resting: t.latest}
	places := make(map[groupKey]int, len(l.watchers))
	for w := range l.watchers {
		key := groupKey{from: w.at, limit: w.search.Limit, maxBytes: w.search.MaxBytes}
		if w.search.Selection != nil {
			key.query = w.search.Selection.Key()
		}
		place, known := places[key]
		if !known {
			place, places[key] = len(r.groups), len(r.groups)
			r.groups = append(r.groups, group{from: w.at, search: w.search})
		}
		if g := &r.groups[place]; w.expired {
			g.expired = append(g.expired, w)
		} else {
			g.waiting = append(g.waiting, w)
		}
	}
	return r
}

// diffFunc reads what has changed since a version.
type diffFunc func(context.Context, model.View, model.Version) (*search.Diff, error)

// changesFunc finds a search's changes in a diff.
type changesFunc func(context.Context, *search.Diff, search.Request) (search.Page[relations.Notice], error)

// look sets a group's finding. Its error is [search.ErrCostly], or one that the view is of no more use after.
func (r *round) look(view model.View, g *group, readDiff diffFunc, changes changesFunc) error {
	f := finding{Outcome: Outcome{Version: view.Version()}}
	switch {
	case g.from.Names(f.Version):
	case g.search.Selection == nil:
		f.changed = true
	default:
		if r.diff == nil || r.diff.from != g.from {
			r.diff = &diffResult{from: g.from}
			r.diff.diff, r.diff.err = readDiff(r.stopped, view, g.from)
		}
		d := r.diff
		f.err = d.err
		if d.err == nil {
			f.Page, f.err = changes(r.stopped, d.diff, g.search)
		}
		if refusal, ok := errors.AsType[*relations.Error](f.err); f.err != nil && (!ok || refusal.Status >= 500) {
			return f.err
		}
		f.changed = !f.Page.Empty()
	}
	g.finding = &f
	return nil
}

// settle gives a watcher its group's finding: an answer, or a new place to wait at. The caller holds the lock.
func (r *round) settle(w *watcher, f *finding, expired bool) {
	t := r.tenant
	if f.err != nil || f.changed || expired {
		t.answer(w, f.Outcome, f.err)
		return
	}
	w.at = f.Version
	if _, slow := t.slow.watchers[w]; slow {
		delete(t.slow.watchers, w)
		r.rest(t, w)
	}
}

// each visits the group's watchers.
func (g *group) each(visit func(w *watcher, expired bool)) {
	for _, w := range g.waiting {
		visit(w, false)
	}
	for _, w := range g.expired {
		visit(w, true)
	}
}

// fail tells an error to the watchers that the round has found nothing out for.
func (r *round) fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.groups {
		if g := &r.groups[i]; g.finding == nil {
			g.each(func(w *watcher, _ bool) { r.tenant.answer(w, Outcome{}, err) })
		}
	}
}
