package search

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

const (
	// maxFollowed is the most relations that one walk may follow.
	maxFollowed = 4_000_000
	// arrivalBytes is what a walk takes for each node that it arrives at, with the room that growing slices leave.
	arrivalBytes = 12
)

// arrivals is where a walk has led, nearest first.
type arrivals struct {
	links graph.Links
	nodes []value.Node
	// distances has the fewest relations that lead to each node.
	distances []int32
}

// arrive returns where the traversal leads.
func (t *traversal) arrive(ctx context.Context, vocabulary vocab.Vocabulary, links graph.Links, meter *budget.Meter) (arrivals, error) {
	r, err := t.route(vocabulary)
	if err != nil {
		return arrivals{}, err
	}
	found, f := arrivals{links: links}, newFollower(ctx, links, meter)
	f.limit(new(allowance(maxFollowed)))
	defer f.walker.Release()
	err = f.follow(ctx, r, []relations.Entity{t.start}, func(nodes []value.Node, distance int) error {
		if err := meter.Spend(len(nodes) * arrivalBytes); err != nil {
			return err
		}
		found.nodes, found.distances = append(found.nodes, nodes...), slices.Grow(found.distances, len(nodes))
		for range nodes {
			found.distances = append(found.distances, int32(distance)) //nolint:gosec // It is within maxFollowed.
		}
		return nil
	})
	if errors.Is(err, errTooFar) {
		err = relations.Errorf(relations.ErrTooLarge, "the search would follow over %d relations; narrow it with via or depth", maxFollowed)
	}
	return found, err
}

// set returns the entities where the traversal leads. It reads only links.
func (t *traversal) set(ctx context.Context, view model.View, meter *budget.Meter) (entitySet, error) {
	found, err := t.arrive(ctx, view.Vocabulary(), graph.OpenLinks(view, meter), meter)
	if err != nil {
		return nil, err
	}
	return found.set(meter)
}

// set names and sorts them.
func (a arrivals) set(meter *budget.Meter) (entitySet, error) {
	if err := meter.Spend(len(a.nodes) * int(unsafe.Sizeof(member{}))); err != nil {
		return nil, err
	}
	set := make(entitySet, len(a.nodes))
	for i, node := range a.nodes {
		set[i] = member{a.links.Entity(node), int(a.distances[i])}
	}
	set.sort()
	return set, nil
}
