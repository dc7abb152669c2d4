package plan

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// checkRules judges the batch's result. What the batch adds is held to every rule, and
// all that the tenant has is held to the rules that are new.
func (w *write) checkRules(ctx context.Context, effect Effect) error {
	if err := w.loadAboveForNewRules(ctx, effect.Types); err != nil {
		return err
	}
	cleared := map[walk.Span]bool{}
	for _, link := range effect.Added {
		rules := w.Types.After
		if rules.IsPassive(link.Type) { // It was not, at the link's place in the batch.
			return blame(w.addedBy[link], PassiveInUse(link))
		}
		if rules.Acyclic(link.Type) {
			// The graph had no loop before, so any lies above the source of an added link, where Prepare has loaded it all.
			if loop := findLoop(sources(link.Source, link.Type), w.sourcesOf, cleared); loop != nil {
				return w.blameLoop(loop)
			}
		}
		if all := w.ends[sources(link.Target, link.Type)]; rules.SingleSource(link.Type) && len(all) > 1 {
			return blame(w.lastToAdd(link, all), SeveralSources(link, nameSorted(all)))
		}
	}

	var query Query
	for _, record := range effect.Records {
		query.AssetTypes = append(query.AssetTypes, SchemaName(record))
	}
	if err := w.load(ctx, query); err != nil {
		return err
	}
	for _, record := range effect.Records {
		if err := w.Types.CheckRecord(ctx, record, w.assetTypes); err != nil {
			return blame(w.newRecords[record.Entity].position, err)
		}
	}
	return w.Types.Audit(ctx, effect.Types, w)
}

// loadAboveForNewRules makes up for what the draft's earlier writes had no need to load, when their types could still loop.
func (w *write) loadAboveForNewRules(ctx context.Context, changes []TypeChange) error {
	if len(changes) == 0 {
		return nil
	}
	var query Query
	for link, state := range w.known {
		if state.present && w.Types.After.Acyclic(link.Type) && !w.Types.Before.Acyclic(link.Type) {
			query.Above = append(query.Above, sources(link.Source, link.Type))
		}
	}
	return w.load(ctx, query)
}

// PassiveInUse refuses a link whose type is now a passive name.
func PassiveInUse(link relations.Link) *relations.Error {
	return relations.Errorf(relations.ErrConflict, "%s cannot be a passive name, because it is in use as a type: %s", link.Type, link)
}

// SeveralSources refuses a link whose target would have the named sources.
func SeveralSources(link relations.Link, names string) *relations.Error {
	return relations.Errorf(relations.ErrSeveralSources, "%s is single-source, and %s would have several: %s", link.Type, link.Target, names)
}

func (w *write) sourcesOf(span walk.Span) []walk.Span {
	above := make([]walk.Span, len(w.ends[span]))
	for i, source := range w.ends[span] {
		above[i] = sources(source, span.Type)
	}
	return above
}

func (w *write) lastToAdd(link relations.Link, sources []relations.Entity) (position int) {
	for _, link.Source = range sources {
		position = max(position, w.addedBy[link])
	}
	return position
}

// blameLoop blames the last change that added one of the loop's links, and starts the loop there.
func (w *write) blameLoop(upward []walk.Span) error {
	slices.Reverse(upward)
	loop := make(Loop, len(upward))
	blamed, start := -1, 0
	for i, span := range upward {
		loop[i] = relations.Link{Source: span.Entity, Type: span.Type, Target: upward[(i+1)%len(upward)].Entity}
		if position, added := w.addedBy[loop[i]]; added && position > blamed {
			blamed, start = position, i
		}
	}
	if blamed < 0 { // It was there before the rule.
		blamed = w.Types.positions[typeKey{relations.KindRelation, loop[0].Type}]
	}
	return blame(blamed, slices.Concat(loop[start:], loop[:start]).Refusal())
}

// EachLink implements [Contents] for the batch's result.
func (w *write) EachLink(ctx context.Context, visit func(relations.Link) error) error {
	for link, state := range w.known {
		if state.present {
			if err := visit(link); err != nil {
				return err
			}
		}
	}
	return w.store.EachLink(ctx, func(link relations.Link) error {
		if _, known := w.known[link]; known {
			return nil
		}
		return visit(link)
	})
}

// EachRecord implements [Contents] for the batch's result.
func (w *write) EachRecord(ctx context.Context, visit func(relations.Record) error) error {
	// Those that the batch changes have been checked already.
	unchanged := func(record relations.Record) error {
		pending := w.newRecords[record.Entity]
		if _, changed := pending.Result(); changed || !exists(record) {
			return nil
		}
		return visit(record)
	}
	for _, known := range w.records {
		if known.whole {
			if err := unchanged(known.Record); err != nil {
				return err
			}
		}
	}
	return w.store.EachRecord(ctx, func(record relations.Record) error {
		if w.records[record.Entity].whole {
			return nil
		}
		return unchanged(record)
	})
}
