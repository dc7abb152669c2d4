package search

import (
	"context"
	"errors"

	"github.com/armp/armp/relations"
)

// vicinity is the starts from which the trips of one course can come to an entity that a step has touched.
// Nothing has changed for any other start, so one walk settles all the searches that a change is far from.
type vicinity struct {
	starts map[relations.Entity]bool
	// unbounded is set if there were too many to look for.
	unbounded bool
}

// mayConcern reports false only if the step has changed nothing that a trip leads to, or led to.
func (s Step) mayConcern(ctx context.Context, t *trip) (_ bool, err error) {
	near, known := s.vicinities[t.course]
	if !known {
		if near, err = s.vicinityOf(ctx, t); err != nil {
			return false, err
		}
		s.vicinities[t.course] = near
	}
	return near.unbounded || near.starts[t.start], nil
}

// vicinityOf needs only the later graph. Both ends of a changed link are touched, so
// a way in the earlier graph is still there as far as the first touched entity on it.
func (s Step) vicinityOf(ctx context.Context, t *trip) (vicinity, error) {
	r, err := t.route(s.after.vocabulary)
	if err != nil {
		return vicinity{}, err
	}
	if r.turns() { // Loosened, it would lead everywhere.
		return vicinity{unbounded: true}, nil
	}
	touched := make([]relations.Entity, len(s.touched))
	for i, p := range s.touched {
		touched[i] = p.Entity
	}
	arrived, err := r.loosened().reversed().walk(ctx, s.after.expand, new(s.budget()), touched...)
	if errors.Is(err, errTooFar) {
		return vicinity{unbounded: true}, nil
	}
	near := vicinity{starts: make(map[relations.Entity]bool, len(arrived))}
	for _, p := range arrived {
		near.starts[p.Entity] = true
	}
	return near, err
}
