package search

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

const (
	// maxStepChanges is the most changes in a step.
	maxStepChanges = 1000
	// A search may follow stepBudget relations in a step, and changeBudget more for each change.
	stepBudget, changeBudget = 2000, 20
)

// ErrTooMuch means that a [Step] would take too long, and [Searcher.Changes] must do the work.
var ErrTooMuch = errors.New("too much has changed for a step")

// Step is a few changes, which any number of searches can be asked about for the queries of one.
// It works outward from the changes, so its cost does not grow with the sets. It serves one goroutine, while its view lasts.
type Step struct {
	*interval
	// vicinities is by course.
	vicinities map[string]vicinity
}

// NewStep returns the step from an earlier version, whose stamp may be 0, to view.
func NewStep(ctx context.Context, view graph.View, from storage.Version) (Step, error) {
	v, err := newInterval(ctx, view, from, maxStepChanges)
	if err != nil {
		return Step{}, err
	}
	if !v.listed || !v.before.vocabulary.Equal(v.after.vocabulary) {
		return Step{}, ErrTooMuch
	}
	v.after.expand = remembering(paging(view, stepBudget+1), stepBudget)
	v.before.expand = rewinding(v.after.expand, v.added, v.removed)
	v.before.rememberDescriptions()
	v.after.rememberDescriptions()
	return Step{v, map[string]vicinity{}}, nil
}

func (s Step) budget() int { return stepBudget + changeBudget*len(s.touched) }

func (s *state) rememberDescriptions() {
	describe, known := s.describe, map[relations.Entity]storage.Description{}
	s.describe = func(ctx context.Context, lookup storage.Lookup, visit func(storage.Description)) error {
		missing := slices.DeleteFunc(slices.Clone(lookup.Entities), func(e relations.Entity) bool { return known[e].Entity == e })
		if len(missing) > 0 {
			if err := describe(ctx, storage.Lookup{Entities: missing, Roots: true}, func(d storage.Description) { known[d.Entity] = d }); err != nil {
				return err
			}
		}
		for _, entity := range lookup.Entities {
			visit(known[entity])
		}
		return nil
	}
}

// Changes is [Searcher.Changes] for the step.
func (s Step) Changes(ctx context.Context, request Request) (page Page[relations.Notice], err error) {
	suspects := s.touched
	var was, is reach
	if t := request.Selection.trip; t != nil {
		if concerned, err := s.mayConcern(ctx, t); err != nil || !concerned {
			return page, err
		}
		if suspects, was, is, err = s.trace(ctx, request.Selection); errors.Is(err, errTooFar) {
			err = ErrTooMuch
		}
	}
	if err != nil {
		return page, err
	}
	return s.compare(ctx, request, request.Selection.among(suspects), was, is)
}

// trace returns the entities that may have changed for a trip, and those of them that it led to and leads to.
func (s Step) trace(ctx context.Context, selection *Selection) (suspects, was, is reach, err error) {
	r, err := selection.trip.route(s.after.vocabulary)
	if err != nil {
		return nil, nil, nil, err
	}
	t := tracer{start: selection.trip.start, budget: s.budget(), found: map[relations.Entity]bool{}}
	for _, p := range s.touched {
		t.found[p.Entity] = true
	}
	// A way to an entity that only one of the graphs has takes a link that only that graph has.
	if err = t.beyond(ctx, s.before.expand, r.loosened(), s.removed); err == nil {
		err = t.beyond(ctx, s.after.expand, r.loosened(), s.added)
	}
	if err != nil {
		return nil, nil, nil, err
	}

	suspects = slices.DeleteFunc(reachOf(t.found), func(p place) bool { return !selection.names(p.Entity) })
	if is, err = t.reachedOf(ctx, s.after.expand, r.reversed(), suspects); err != nil || len(s.added)+len(s.removed) == 0 {
		return suspects, is, is, err
	}
	was, err = t.reachedOf(ctx, s.before.expand, r.reversed(), suspects)
	return suspects, was, is, err
}

// tracer makes the short walks of one search in a step.
type tracer struct {
	start  relations.Entity
	budget int
	found  map[relations.Entity]bool
}

// beyond finds all that lies past those links that a loosened route can come to.
func (t *tracer) beyond(ctx context.Context, expand expander, loose route, links []relations.Link) error {
	for _, link := range links {
		for _, form := range loose.legs[0].forms {
			near, far := link.Source, link.Target
			if form.Direction == relations.Up {
				near, far = far, near
			}
			if form.Type != "" && form.Type != link.Type {
				continue
			}
			onTheWay, err := t.leadsToStart(ctx, expand, loose.reversed(), near)
			var past []place
			if onTheWay {
				past, err = loose.walk(ctx, expand, &t.budget, far)
			}
			if err != nil {
				return err
			}
			for _, p := range past {
				t.found[p.Entity] = true
			}
		}
	}
	return nil
}

func (t *tracer) reachedOf(ctx context.Context, expand expander, back route, suspects reach) (reached reach, err error) {
	for _, p := range suspects {
		ok, err := t.leadsToStart(ctx, expand, back, p.Entity)
		if err != nil {
			return nil, err
		}
		if ok {
			reached = append(reached, p)
		}
	}
	return reached, nil
}

func (t *tracer) leadsToStart(ctx context.Context, expand expander, back route, entity relations.Entity) (bool, error) {
	arrived, err := back.walk(ctx, expand, &t.budget, entity)
	return slices.ContainsFunc(arrived, func(p place) bool { return p.Entity == t.start }), err
}
