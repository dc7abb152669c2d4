package search

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// maxListed is the most changes that guide a comparison. Past it, all that is selected is compared.
	maxListed      = 50_000
	maxShortListed = 500
)

// Diff is what has changed between two versions of a tenant. Any number of searches can be
// asked about it, and they share what it reads. It serves one goroutine, while its view lasts.
type Diff struct {
	before, after *state
	// listed is set if the rest is known.
	listed         bool
	added, removed []relations.Link
	// touched is the entities whose record or own relations may differ.
	touched entitySet
	// redeclared is set if an asset type has been declared or undeclared.
	redeclared bool
	// traceable is set if the changes are listed, and names of relation types mean the same on both sides.
	traceable bool
	// neighborhoods is by the shape of a traversal.
	neighborhoods map[string]neighborhood
}

// NewDiff returns the changes from an earlier version, whose stamp may be 0, to view.
func NewDiff(ctx context.Context, view model.View, from model.Version) (*Diff, error) {
	log, err := logSince(ctx, view, from, maxListed)
	if err != nil {
		return nil, err
	}
	return newDiff(ctx, view, from, log)
}

// NewShortDiff is [NewDiff] that reads only a few changes, and fails with [ErrCostly] if there are more.
func NewShortDiff(ctx context.Context, view model.View, from model.Version) (*Diff, error) {
	log, err := logSince(ctx, view, from, maxShortListed)
	switch {
	case err != nil:
		return nil, err
	case log.More:
		return nil, ErrCostly
	}
	return newDiff(ctx, view, from, log)
}

func logSince(ctx context.Context, view model.View, from model.Version, limit int) (model.LogPage, error) {
	return view.Log(ctx, model.LogScan{After: model.EndOf(from.Revision), Detail: model.Outlines, Limit: limit})
}

func newDiff(ctx context.Context, view model.View, from model.Version, log model.LogPage) (*Diff, error) {
	before, err := view.At(ctx, from)
	if err != nil {
		return nil, err
	}
	d := &Diff{before: &state{View: before}, after: &state{View: view}, listed: !log.More, neighborhoods: map[string]neighborhood{}}
	if d.listed {
		d.list(log.Commits)
		d.traceable = before.Vocabulary().Equal(view.Vocabulary())
	}
	return d, nil
}

func (d *Diff) list(commits []model.Commit) {
	// net says of each link whether it has been added, or else removed.
	net, touched := map[relations.Link]bool{}, map[relations.Entity]bool{}
	note := func(link relations.Link, added bool) {
		if _, undone := net[link]; undone {
			delete(net, link)
		} else {
			net[link] = added
		}
	}
	for i := range commits {
		for _, link := range commits[i].Unlinked {
			note(link, false)
		}
		for _, change := range commits[i].Linked {
			note(change.Link, true)
		}
		for _, change := range commits[i].Declarations {
			d.redeclared = d.redeclared || change.Declaration.Kind() == relations.KindAsset
		}
		for _, entity := range commits[i].Cleared {
			touched[entity] = true
		}
		for _, record := range commits[i].Records {
			touched[record.Entity] = true
		}
	}
	for link, added := range net {
		touched[link.Source], touched[link.Target] = true, true
		if added {
			d.added = append(d.added, link)
		} else {
			d.removed = append(d.removed, link)
		}
	}
	d.touched = setOf(touched)
}

// ErrCostly means that a search's changes are too much work for [Diff.QuickChanges].
var ErrCostly = errors.New("the changes are too costly to find quickly")

const (
	// quickWork is the work, in bytes of records gone through, that a search may do in [Diff.QuickChanges]. It is some hundreds of microseconds.
	quickWork = 256 << 10
	// entityWork is what an entity costs beside its record.
	entityWork = 64
)

// QuickChanges is [Searcher.Changes] for when the changes are far from the search, or few. Otherwise it soon returns [ErrCostly].
// It works outward from the changes, so its cost does not grow with the set.
func (d *Diff) QuickChanges(ctx context.Context, request Request) (page Page[relations.Notice], err error) {
	c, err := d.trace(ctx, request.Selection)
	if err != nil || len(c.suspects) == 0 {
		return page, err
	}
	c.work = new(quickWork - len(c.suspects)*entityWork)
	if *c.work < 0 {
		return page, ErrCostly
	}
	return d.compare(ctx, request, request.Selection.among(c.suspects), c)
}

// Changes returns a page of the difference between the sets that are selected before and after.
func (s *Searcher) Changes(ctx context.Context, d *Diff, request Request) (page Page[relations.Notice], err error) {
	selection := request.Selection
	c, err := d.trace(ctx, selection)
	switch {
	case err == nil:
		return d.compare(ctx, request, selection.among(c.suspects), c)
	case !errors.Is(err, ErrCostly):
		return page, err
	case selection.traversal == nil:
		before, after, err := d.sides(ctx, selection)
		if err != nil {
			return page, err
		}
		return d.compare(ctx, request, either(before.scanning(d.before), after.scanning(d.after)), comparison{})
	}

	if c.was, err = s.reachable(ctx, d.before, request); err != nil {
		return page, err
	}
	if c.is, err = s.reachable(ctx, d.after, request); err != nil {
		return page, err
	}
	reclassified, err := d.reclassifies(ctx, selection)
	if err != nil {
		return page, err
	}
	if !d.listed || reclassified {
		return d.compare(ctx, request, selection.among(c.was, c.is), c)
	}
	return d.compare(ctx, request, selection.among(d.touched, c.was.without(c.is), c.is.without(c.was)), c)
}

// comparison is what is known of a search before its records are looked at.
type comparison struct {
	// suspects has every entity that may have changed for it.
	suspects entitySet
	// If it has a traversal, was and is have the candidates that this led to and leads to.
	was, is entitySet
	// work, if set, is how much is left before the comparison fails with ErrCostly.
	work *int
}

// compare judges each candidate in both states.
func (d *Diff) compare(ctx context.Context, request Request, next candidates, known comparison) (Page[relations.Notice], error) {
	earlier, later, err := d.sides(ctx, request.Selection)
	if err != nil {
		return Page[relations.Notice]{}, err
	}
	c := &collector[relations.Notice]{Request: request}
	members := func(at *state, selection *Selection, reached entitySet, chunk []relations.Entity, visit func(relations.Record)) error {
		if selection.traversal != nil {
			chunk = slices.DeleteFunc(slices.Clone(chunk), func(e relations.Entity) bool { return !reached.has(e) })
		}
		if len(chunk) == 0 {
			return nil
		}
		affordable := true
		err := at.describe(ctx, model.Lookup{Entities: chunk, Roots: selection.roots}, func(d model.Description) {
			if known.work != nil {
				*known.work -= len(d.Properties) * selection.Weight()
				affordable = *known.work >= 0
			}
			if affordable && !c.Full && selection.matches(&d) {
				visit(d.Record)
			}
		})
		if err == nil && !affordable {
			return ErrCostly
		}
		return err
	}
	notify := func(change relations.Transition, record relations.Record) {
		c.add(relations.Notice{Change: change, Revision: d.after.Version().Revision, Record: record}, record)
	}

	return c.fill(func(after relations.Entity) (*relations.Entity, error) {
		chunk, last, err := next(ctx, after)
		if err != nil {
			return nil, err
		}
		var old []relations.Record
		err = members(d.before, earlier, known.was, chunk, func(r relations.Record) {
			old = append(old, relations.Record{Entity: r.Entity, RecordRevision: r.RecordRevision})
		})
		if err != nil {
			return nil, err
		}
		err = members(d.after, later, known.is, chunk, func(record relations.Record) {
			for ; len(old) > 0 && old[0].Compare(record.Entity) < 0; old = old[1:] {
				notify(relations.Disappeared, relations.Record{Entity: old[0].Entity})
			}
			if len(old) == 0 || old[0].Entity != record.Entity {
				notify(relations.Appeared, record)
				return
			}
			if old[0].RecordRevision != record.RecordRevision {
				notify(relations.Modified, record)
			}
			old = old[1:]
		})
		for _, gone := range old {
			notify(relations.Disappeared, relations.Record{Entity: gone.Entity})
		}
		return last, err
	})
}
