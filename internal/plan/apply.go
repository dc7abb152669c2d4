package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/relations"
)

// Effect is the net effect of a write, each part sorted.
type Effect struct {
	Removed, Added []relations.Link
}

// Changed reports whether there is any effect.
func (e Effect) Changed() bool { return len(e.Removed)+len(e.Added) > 0 }

// Changes returns the effect as unlinks and then links.
func (e Effect) Changes() []relations.Change {
	var changes []relations.Change
	for _, link := range e.Removed {
		changes = append(changes, relations.NewUnlink(link.Source, link.Type, link.Target))
	}
	for _, link := range e.Added {
		changes = append(changes, relations.NewLink(link.Source, link.Type, link.Target))
	}
	return changes
}

// IsRefusal reports whether an error from a [Draft] concerns one write alone.
// After any other, the store has failed and the draft is of no more use.
func IsRefusal(err error) bool {
	return errors.Is(err, relations.ErrConflict) || errors.Is(err, relations.ErrTooLarge)
}

// Prepare loads, in one query, what the normalized changes depend on. Calling it
// with the changes of several writes saves each of them a query of its own.
func (d *Draft) Prepare(ctx context.Context, changes []relations.Change) error {
	var query Query
	for _, change := range changes {
		link := change.Link()
		switch change.Op {
		case relations.OpLink, relations.OpUnlink:
			query.Links = append(query.Links, link)
		case relations.OpMove:
			query.Spans = append(query.Spans, sources(link.Target, link.Type))
		case relations.OpDelete:
			query.Spans = append(query.Spans, bothWays(change.Entity())...)
		}
		if change.Op != relations.OpUnlink && link.Type == relations.Contains {
			query.Above = append(query.Above, link.Source)
		}
	}
	return d.load(ctx, query)
}

// Apply runs a normalized batch. A refusal or a dry run leaves the draft as it was.
func (d *Draft) Apply(ctx context.Context, batch relations.Batch) (Effect, error) {
	if err := d.Prepare(ctx, batch.Changes); err != nil {
		return Effect{}, err
	}
	w := write{Draft: d, before: map[relations.Link]bool{}, addedBy: map[relations.Link]int{}}
	effect, err := w.run(ctx, batch.Changes)
	if err != nil || batch.DryRun {
		for link, present := range w.before {
			d.set(link, present)
		}
	}
	return effect, err
}

// write is one batch at work on a draft.
type write struct {
	*Draft
	before map[relations.Link]bool
	// addedBy is the position of the last change that added each link.
	addedBy map[relations.Link]int
}

func (w *write) run(ctx context.Context, changes []relations.Change) (Effect, error) {
	if err := w.prepareCascades(ctx, changes); err != nil {
		return Effect{}, err
	}
	for i, change := range changes {
		var err error
		switch change.Op {
		case relations.OpLink:
			w.add(i, change.Link())
		case relations.OpUnlink:
			w.remove(change.Link())
		case relations.OpMove:
			err = w.move(i, change)
		case relations.OpDelete:
			err = w.delete(ctx, change)
		}
		if err != nil {
			return Effect{}, err
		}
	}
	effect := w.effect()
	if err := w.checkLoops(effect.Added); err != nil {
		return Effect{}, err
	}
	return effect, nil
}

func (w *write) add(position int, link relations.Link) {
	if !w.has(link) {
		w.addedBy[link] = position
		w.change(link, true)
	}
}

func (w *write) remove(link relations.Link) { w.change(link, false) }

func (w *write) change(link relations.Link, present bool) {
	if _, touched := w.before[link]; !touched {
		w.before[link] = w.has(link)
	}
	w.set(link, present)
}

func (w *write) effect() Effect {
	var effect Effect
	for link, was := range w.before {
		switch is := w.has(link); {
		case is && !was:
			effect.Added = append(effect.Added, link)
		case was && !is:
			effect.Removed = append(effect.Removed, link)
		}
	}
	slices.SortFunc(effect.Added, relations.Link.Compare)
	slices.SortFunc(effect.Removed, relations.Link.Compare)
	return effect
}
