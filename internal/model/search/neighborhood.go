package search

import (
	"context"
	"errors"

	"github.com/armp/armp/relations"
)

// maxNeighborhoods bounds the walks that a diff keeps, since each search may have a shape of its own.
const maxNeighborhoods = 16

// neighborhood is the starts from which the traversals of one shape can come to a touched entity.
// Nothing has changed for any other start, so one walk settles all the searches that a change is far from.
type neighborhood struct {
	starts map[relations.Entity]bool
	// unbounded is set if there were too many to look for.
	unbounded bool
}

// mayConcern reports false only if nothing has changed that a traversal leads to, or led to.
func (d *Diff) mayConcern(ctx context.Context, t *traversal) (_ bool, err error) {
	near, known := d.neighborhoods[t.shape]
	if !known {
		if len(d.neighborhoods) >= maxNeighborhoods {
			return true, nil
		}
		if near, err = d.neighborhoodOf(ctx, t); err != nil {
			return false, err
		}
		d.neighborhoods[t.shape] = near
	}
	return near.unbounded || near.starts[t.start], nil
}

// neighborhoodOf needs only the later graph. Both ends of a changed link are touched, so
// a way in the earlier graph is still there as far as the first touched entity on it.
func (d *Diff) neighborhoodOf(ctx context.Context, t *traversal) (neighborhood, error) {
	r, err := t.route(d.after.Vocabulary())
	if err != nil {
		return neighborhood{}, err
	}
	if r.changesDirection() { // Relaxed, it would lead everywhere.
		return neighborhood{unbounded: true}, nil
	}
	near, touched := neighborhood{starts: map[relations.Entity]bool{}}, d.touched.entities()
	for _, entity := range touched { // The walk may leave out those that no longer exist.
		near.starts[entity] = true
	}
	err = d.after.follower(ctx, d.traceAllowance()).gather(ctx, r.relaxed().reversed(), touched, near.starts)
	if errors.Is(err, errTooFar) {
		return neighborhood{unbounded: true}, nil
	}
	return near, err
}
