package search

import (
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

// maxListed is the most changes that guide a comparison. Past it, all that is selected is compared.
const maxListed = 50_000

// interval is two states of a tenant.
type interval struct {
	before, after *state
	// earlier is before in Postgres.
	earlier *storage.Snapshot
	// listed is set if the rest is known.
	listed         bool
	added, removed []relations.Link
	// touched is the entities whose record or own relations may differ.
	touched reach
}

func newInterval(ctx context.Context, view graph.View, from storage.Version, limit int) (*interval, error) {
	stored, err := view.Stored(ctx)
	if err != nil {
		return nil, err
	}
	delta, err := stored.Since(ctx, from, limit)
	if err != nil {
		return nil, err
	}
	v := &interval{after: stateOf(view), earlier: delta.Before, listed: delta.Whole, before: &state{
		version: delta.Before.Version(), vocabulary: vocab.New(delta.Before.RelationTypes()),
		expand: paging(delta.Before, rowsPerQuery), describe: delta.Before.Describe,
	}}
	if v.listed {
		v.list(delta)
		v.before.expand = rewinding(v.after.expand, v.added, v.removed)
	}
	return v, nil
}

func (v *interval) list(delta storage.Delta) {
	removed := map[relations.Link]bool{}
	for _, entry := range delta.Log {
		if _, undone := removed[entry.Link]; undone {
			delete(removed, entry.Link)
		} else if !entry.Renamed {
			removed[entry.Link] = entry.Removed
		}
	}
	touched := map[relations.Entity]bool{}
	for link, gone := range removed {
		if touched[link.Source], touched[link.Target] = true, true; gone {
			v.removed = append(v.removed, link)
		} else {
			v.added = append(v.added, link)
		}
	}
	for _, entity := range delta.Records {
		touched[entity] = true
	}
	v.touched = reachOf(touched)
}

func reachOf(entities map[relations.Entity]bool) reach {
	r := make(reach, 0, len(entities))
	for _, entity := range slices.SortedFunc(maps.Keys(entities), relations.Entity.Compare) {
		r = append(r, place{Entity: entity})
	}
	return r
}

// Changes returns a page of the difference between the selected sets at an earlier version, whose stamp may be 0, and in view.
func (s *Searcher) Changes(ctx context.Context, view graph.View, from storage.Version, request Request) (Page[relations.Notice], error) {
	return s.changes(ctx, view, from, request, maxListed)
}

func (s *Searcher) changes(ctx context.Context, view graph.View, from storage.Version, request Request, listed int) (page Page[relations.Notice], err error) {
	if from == view.Version() {
		return page, nil
	}
	v, err := newInterval(ctx, view, from, listed)
	if err != nil {
		return page, err
	}
	selection := request.Selection
	var was, is reach
	if selection.trip != nil {
		if was, err = s.reach(ctx, v.before, request); err == nil {
			is, err = s.reach(ctx, v.after, request)
		}
	}
	switch {
	case err != nil:
		return page, err
	case v.listed:
		return v.compare(ctx, request, selection.among(v.touched, without(was, is), without(is, was)), was, is)
	case selection.trip != nil:
		return v.compare(ctx, request, selection.among(was, is), was, is)
	}
	return v.compare(ctx, request, selection.scanning(v.earlier), nil, nil) // A past state offers the entities of every later one too.
}

func without(r, others reach) (rest reach) {
	for _, p := range r {
		for len(others) > 0 && others[0].Compare(p.Entity) < 0 {
			others = others[1:]
		}
		if len(others) == 0 || others[0].Entity != p.Entity {
			rest = append(rest, p)
		}
	}
	return rest
}

// compare judges each candidate in both states. If there is a trip, was and is have the candidates that it leads to.
func (v *interval) compare(ctx context.Context, request Request, next candidates, was, is reach) (Page[relations.Notice], error) {
	selection, c := request.Selection, &collector[relations.Notice]{Request: request}
	members := func(at *state, reached reach, chunk []relations.Entity, visit func(relations.Record)) error {
		if selection.trip != nil {
			chunk = slices.DeleteFunc(slices.Clone(chunk), func(e relations.Entity) bool { return !reached.has(e) })
		}
		if len(chunk) == 0 {
			return nil
		}
		return at.describe(ctx, storage.Lookup{Entities: chunk, Roots: selection.roots}, func(d storage.Description) {
			if selection.admits(d) {
				visit(d.Record)
			}
		})
	}
	notify := func(change relations.Transition, record relations.Record) {
		c.add(relations.Notice{Change: change, Revision: v.after.version.Revision, Record: record}, record)
	}

	return c.fill(func(after relations.Entity) (*relations.Entity, error) {
		chunk, last, err := next(ctx, after)
		var old []relations.Record
		if err == nil {
			err = members(v.before, was, chunk, func(r relations.Record) {
				old = append(old, relations.Record{Entity: r.Entity, RecordRevision: r.RecordRevision})
			})
		}
		if err != nil {
			return nil, err
		}
		err = members(v.after, is, chunk, func(record relations.Record) {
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
