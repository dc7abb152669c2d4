package search

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/relations"
)

const (
	// maxTraced is the most touched entities from which a search is traced. Past it, to walk the search's own set is quicker.
	maxTraced = 2000
	// A trace may follow baseRelations, and relationsPerEntity more for each touched entity.
	baseRelations, relationsPerEntity = 2000, 20
)

func (d *Diff) traceAllowance() *allowance {
	return new(allowance(baseRelations + relationsPerEntity*len(d.touched)))
}

// trace finds the entities that may have changed for a search by short walks from the changes, or fails with ErrCostly.
func (d *Diff) trace(ctx context.Context, selection *Selection) (comparison, error) {
	t := selection.traversal
	switch reclassified, err := d.reclassifies(ctx, selection); {
	case err != nil:
		return comparison{}, err
	case reclassified:
		return comparison{}, ErrCostly
	case t == nil && d.listed:
		return comparison{suspects: d.touched}, nil
	case !d.traceable:
		return comparison{}, ErrCostly
	}
	if concerned, err := d.mayConcern(ctx, t); err != nil || !concerned {
		return comparison{}, err
	}
	if len(d.touched) > maxTraced {
		return comparison{}, ErrCostly
	}
	c, err := d.traceTraversal(ctx, selection)
	if errors.Is(err, errTooFar) {
		return comparison{}, ErrCostly
	}
	return c, err
}

func (d *Diff) traceTraversal(ctx context.Context, selection *Selection) (c comparison, err error) {
	r, err := selection.traversal.route(d.after.Vocabulary())
	if err != nil {
		return c, err
	}
	t := tracer{start: selection.traversal.start, found: map[relations.Entity]bool{}}
	for _, m := range d.touched {
		t.found[m.Entity] = true
	}
	left := d.traceAllowance()
	after, relinked := d.after.follower(ctx, left), len(d.added)+len(d.removed) > 0
	var before *follower
	if relinked {
		before = d.before.follower(ctx, left)
		// A way to an entity that only one of the graphs has takes a link that only that graph has.
		if err := t.beyond(ctx, before, r.relaxed(), d.removed); err != nil {
			return c, err
		}
		if err := t.beyond(ctx, after, r.relaxed(), d.added); err != nil {
			return c, err
		}
	}
	c.suspects = slices.DeleteFunc(setOf(t.found), func(m member) bool { return !selection.names(m.Entity) })
	c.is, err = t.reachedOf(ctx, after, r.reversed(), c.suspects)
	c.was = c.is
	if err == nil && relinked {
		c.was, err = t.reachedOf(ctx, before, r.reversed(), c.suspects)
	}
	return c, err
}

// tracer makes the short walks of one search.
type tracer struct {
	start relations.Entity
	found map[relations.Entity]bool
}

// beyond finds all that lies past those links that a relaxed route can come to.
func (t *tracer) beyond(ctx context.Context, f *follower, relaxed route, links []relations.Link) error {
	back := relaxed.reversed()
	for _, link := range links {
		for _, form := range relaxed.Segments[0].Forms {
			near, far := link.Source, link.Target
			if form.Direction == relations.Up {
				near, far = far, near
			}
			if form.Type != "" && form.Type != link.Type {
				continue
			}
			onTheWay, err := f.leads(ctx, back, near, t.start)
			if err == nil && onTheWay {
				err = f.gather(ctx, relaxed, []relations.Entity{far}, t.found)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *tracer) reachedOf(ctx context.Context, f *follower, back route, suspects entitySet) (reached entitySet, err error) {
	for _, m := range suspects {
		ok, err := f.leads(ctx, back, m.Entity, t.start)
		if err != nil {
			return nil, err
		}
		if ok {
			reached = append(reached, m)
		}
	}
	return reached, nil
}
