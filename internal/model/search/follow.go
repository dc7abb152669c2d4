package search

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

var errTooFar = errors.New("the walk is too long")

// allowance is how many more relations some walks may follow.
type allowance int

// spend is a [reach.Test] that allows every edge, until it fails with errTooFar.
func (a *allowance) spend(_ []value.Node, edges []graph.Edge) ([]graph.Edge, error) {
	if *a -= allowance(len(edges)); *a < 0 {
		return nil, errTooFar
	}
	return edges, nil
}

// pace lets a view give way to other searches, and fails if its time is up.
func pace(ctx context.Context, view model.View) error {
	if pacer, ok := view.(model.Pacer); ok {
		return pacer.Pace(ctx)
	}
	return nil
}

// follower has the query engine's walker follow routes from entities.
type follower struct {
	links  graph.Links
	walker *reach.Walker
	starts []value.Node
}

func newFollower(ctx context.Context, links graph.Links, meter *budget.Meter) *follower {
	return &follower{links: links, walker: reach.NewWalker(ctx, links, meter, reach.Chain{})}
}

// limit has the next walks spend an allowance.
func (f *follower) limit(left *allowance) { f.walker.Test = left.spend }

// follow visits each node where a route leads from any of some starts, once and nearest first. It may leave out a start that does not exist.
func (f *follower) follow(ctx context.Context, r route, starts []relations.Entity, visit func(nodes []value.Node, distance int) error) error {
	f.starts = slices.Grow(f.starts[:0], len(starts))[:len(starts)]
	if err := f.links.Find(ctx, starts, f.starts); err != nil {
		return err
	}
	f.starts = slices.DeleteFunc(f.starts, func(node value.Node) bool { return node == value.NoNode })
	f.walker.UseContext(ctx)
	return f.walker.Follow(r.Route, f.starts, func(nodes []value.Node, distance int) error {
		if distance == 0 && r.excludesStart {
			return nil
		}
		return visit(nodes, distance)
	})
}

// gather adds to a set the entities where a route leads from any of some starts.
func (f *follower) gather(ctx context.Context, r route, starts []relations.Entity, set map[relations.Entity]bool) error {
	return f.follow(ctx, r, starts, func(nodes []value.Node, _ int) error {
		for _, node := range nodes {
			set[f.links.Entity(node)] = true
		}
		return nil
	})
}

// leads reports whether a route leads from one entity to another.
func (f *follower) leads(ctx context.Context, r route, from, to relations.Entity) (found bool, _ error) {
	err := f.follow(ctx, r, []relations.Entity{from}, func(nodes []value.Node, _ int) error {
		found = found || slices.ContainsFunc(nodes, func(node value.Node) bool { return f.links.Entity(node) == to })
		return nil
	})
	return found, err
}
