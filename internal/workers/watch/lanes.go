package watch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/relations"
)

const (
	// A round of the slow lane ends after slowRoundTime, or once its pages have slowRoundBytes. The next takes in whoever has come meanwhile.
	slowRoundTime  = 100 * time.Millisecond
	slowRoundBytes = 2 << 20
	// maxShortDiffs is how many other versions a round of the quick lane looks back to.
	maxShortDiffs = 8
	// smallPageBytes is the memory that an answer may take without asking. The bound on the number of watchers covers it.
	smallPageBytes = 2 << 10
)

// runQuick never waits for one watcher's sake. It answers each group as it goes, or passes it to the slow lane.
func (r *round) runQuick() {
	t := r.tenant
	slices.SortFunc(r.groups, func(a, b group) int { return compareVersions(b.from, a.from) })
	// Only the change that all the resting watchers share is worth a long read. A watcher that has come from further back must not hold them up.
	shortDiffs := 0
	readDiff := func(ctx context.Context, view model.View, from model.Version) (*search.Diff, error) {
		if r.resting != nil && from == *r.resting {
			return search.NewDiff(ctx, view, from)
		}
		shortDiffs++
		if shortDiffs > maxShortDiffs {
			return nil, search.ErrCostly
		}
		return search.NewShortDiff(ctx, view, from)
	}

	var latest model.Version
	err := r.read(func() error {
		return r.Graph.Follow(r.stopped, t.id, func(view model.View) error {
			latest = view.Version()
			for i := range r.groups {
				g := &r.groups[i]
				err := r.look(view, g, readDiff, func(ctx context.Context, diff *search.Diff, request search.Request) (search.Page[relations.Notice], error) {
					return diff.QuickChanges(ctx, request)
				})
				if err != nil && !errors.Is(err, search.ErrCostly) {
					return err
				}
				r.settleOrDefer(g)
			}
			return nil
		})
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	t.latest, t.provenAt = &latest, r.began
	if err != nil {
		t.latest = nil
	}
}

func compareVersions(a, b model.Version) int {
	return cmp.Or(cmp.Compare(a.Revision, b.Revision), cmp.Compare(a.Stamp, b.Stamp))
}

// read runs a round's reading, and tells its watchers if that fails.
func (r *round) read(read func() error) (err error) {
	defer func() {
		if err != nil {
			r.fail(err)
		}
	}()
	defer guard.Recover(&err)
	return read()
}

// settleOrDefer leaves to the slow lane those that have no finding, or whose answer there is no room for just now.
func (r *round) settleOrDefer(g *group) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.tenant
	g.each(func(w *watcher, expired bool) {
		if _, waiting := t.quick.watchers[w]; !waiting {
			return
		}
		if g.finding != nil && r.hasRoom(w, g.finding, r.Answers.TryHold) {
			r.settle(w, g.finding, expired)
			return
		}
		delete(t.quick.watchers, w)
		t.slow.watchers[w] = struct{}{}
		r.schedule(t, &t.slow)
	})
	*g = group{finding: new(finding)} // The page is now the watchers' to hold.
}

// hasRoom reports whether a watcher's request may hold the memory of its answer.
func (r *round) hasRoom(w *watcher, f *finding, hold func(context.Context, string, int) bool) bool {
	memory := f.Page.Memory()
	return memory <= smallPageBytes || hold(w.request, r.tenant.id, memory)
}

// runSlow takes its turn among the replica's searches, and serves first the groups that are furthest behind, so that none starves.
// Of those that stand at one version, the cheapest go first.
func (r *round) runSlow() {
	t := r.tenant
	slices.SortFunc(r.groups, func(a, b group) int {
		return cmp.Or(compareVersions(a.from, b.from), cmp.Compare(a.search.Selection.Weight(), b.search.Selection.Weight()))
	})
	_ = r.read(func() error { // The watchers have been told.
		return r.Graph.SearchInBackground(r.stopped, model.Moment{Tenant: t.id}, func(view model.View) error {
			var start time.Time
			for i, bytes := 0, 0; i < len(r.groups) && (i == 0 || time.Since(start) < slowRoundTime && bytes < slowRoundBytes); i++ {
				g := &r.groups[i]
				err := r.look(view, g, search.NewDiff, r.Searcher.Changes)
				if errors.Is(err, relations.ErrOverloaded) { // The others may need less.
					g.finding, err = &finding{err: err}, nil
				}
				if err != nil || g.finding.err != nil {
					return err
				}
				if i == 0 { // The time that the diff took does not count, or each round might read it for one group.
					start = time.Now()
				}
				bytes += g.finding.Page.Bytes
			}
			return nil
		})
	})
	r.diff = nil

	// The view is closed by now, so a wait for room holds up no other search.
	for _, g := range r.groups {
		if g.finding == nil {
			break
		}
		g.each(func(w *watcher, expired bool) {
			if r.hasRoom(w, g.finding, r.Answers.Hold) {
				r.mu.Lock()
				defer r.mu.Unlock()
				r.settle(w, g.finding, expired)
			}
		})
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	t.slow.due = true
}
