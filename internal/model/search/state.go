package search

import (
	"context"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/relations"
)

const (
	// These bound what one side of a diff remembers from one search for the next.
	maxRememberedLinkBytes = 16 << 20
	maxRememberedBytes     = 8 << 20
	// maxTracedBytes bounds the links that it holds during a search.
	maxTracedBytes = 4 * maxRememberedLinkBytes
)

// state is one side of a [Diff]. What it has to read from Postgres it remembers, since the searches mostly ask the same.
type state struct {
	model.View
	// walks is nil until a search needs it, and meter counts what it has kept.
	walks *follower
	meter *budget.Meter
	// pace is for the search that is walking.
	pace func() error

	descriptions map[relations.Entity]model.Description
	bytes        int
}

// follower returns one for the short walks of a search, until the next search asks.
func (s *state) follower(ctx context.Context, left *allowance) *follower {
	if s.walks == nil || s.meter.Used() > maxRememberedLinkBytes {
		s.meter = budget.New(limitTrace, func() error { return s.pace() })
		s.walks = newFollower(ctx, graph.OpenSharedLinks(s.View, s.meter), s.meter)
	}
	s.pace = func() error { return pace(ctx, s.View) }
	s.walks.limit(left)
	return s.walks
}

func limitTrace(bytes int) error {
	if bytes > maxTracedBytes {
		return errTooFar
	}
	return nil
}

func (s *state) describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	isKnown := func(entity relations.Entity) bool { return s.descriptions[entity].Entity == entity }
	switch {
	case s.Cached() == model.Everything:
		return s.Describe(ctx, lookup, visit)
	case !slices.ContainsFunc(lookup.Entities, func(entity relations.Entity) bool { return !isKnown(entity) }):
		for _, entity := range lookup.Entities {
			visit(s.descriptions[entity])
		}
		return nil
	case s.descriptions == nil:
		s.descriptions = map[relations.Entity]model.Description{}
	}
	return s.Describe(ctx, model.Lookup{Entities: lookup.Entities, Roots: true}, func(d model.Description) {
		if s.bytes < maxRememberedBytes && !isKnown(d.Entity) {
			s.descriptions[d.Entity] = d
			s.bytes += 2*int(unsafe.Sizeof(d)) + len(d.Properties)
		}
		visit(d)
	})
}
