package plan

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/object"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

// Prepare loads, in one query, what the normalized changes depend on. Calling it
// with the changes of several writes saves each of them a query of its own.
func (d *Draft) Prepare(ctx context.Context, changes []relations.Change) error {
	resolved := make([]relations.Change, 0, len(changes))
	for _, change := range changes {
		if change, err := d.Vocabulary.Resolve(change); err == nil { // Or else its write is refused in its turn.
			resolved = append(resolved, change)
		}
	}
	return d.prepare(ctx, d.Vocabulary, resolved)
}

// prepare takes changes whose types are in the active form.
func (d *Draft) prepare(ctx context.Context, rules vocab.Vocabulary, changes []relations.Change) error {
	var query Query
	for _, change := range changes {
		link := change.Link()
		switch change.Op {
		case relations.OpLink:
			query.Links = append(query.Links, link)
			if change.Properties != nil {
				query.Properties = append(query.Properties, link)
			}
			if rules.SingleSource(link.Type) {
				query.Spans = append(query.Spans, sources(link.Target, link.Type))
			}
		case relations.OpUnlink:
			query.Links = append(query.Links, link)
		case relations.OpMove:
			query.Spans = append(query.Spans, sources(link.Target, link.Type))
		case relations.OpDelete:
			query.Spans = append(query.Spans, bothWays(change.Entity())...)
		case relations.OpPut, relations.OpMerge:
			query.Records = append(query.Records, change.Entity())
			query.AssetTypes = append(query.AssetTypes, cmp.Or(change.AssetType, change.EntityType))
		case relations.OpDeclare, relations.OpUndeclare:
			if change.AssetType != "" {
				query.AssetTypes = append(query.AssetTypes, change.AssetType)
			}
		}
		if (change.Op == relations.OpLink || change.Op == relations.OpMove) && rules.Acyclic(link.Type) {
			query.Above = append(query.Above, sources(link.Source, link.Type))
		}
		if change.Op == relations.OpDelete || change.Op == relations.OpClear || change.Op == relations.OpWithdraw || change.IfRecordRevision != nil {
			query.RecordHeads = append(query.RecordHeads, change.Entity())
		}
	}
	return d.load(ctx, query)
}

// Apply runs a normalized batch, which takes the given revision if it has an effect.
// A refusal or a dry run leaves the draft as it was.
func (d *Draft) Apply(ctx context.Context, batch relations.Batch, revision int64) (Effect, error) {
	return d.begin(revision).finish(ctx, batch)
}

func (w *write) finish(ctx context.Context, batch relations.Batch) (Effect, error) {
	effect, err := w.run(ctx, batch.Changes)
	if err != nil || batch.DryRun {
		for link, present := range w.before {
			w.set(link, present)
		}
	} else {
		w.accept(effect)
	}
	return effect, err
}

// write is one batch at work on a draft. It changes the draft's links in place, and keeps the rest to itself until it is accepted.
type write struct {
	*Draft
	Types    *Types
	revision int64
	before   map[relations.Link]bool
	// addedBy is the position of the last change that added each link.
	addedBy       map[relations.Link]int
	newProperties map[relations.Link]string
	newRecords    map[relations.Entity]recordChange
	// mergedBytes counts the properties that merges have gone through.
	mergedBytes int
	// leased has the links of each put's lease, by its position.
	leased map[int][]relations.Link
	claims claims
	// observe is told of the unlinks and clears that moves and deletes come to.
	observe func(relations.Change)
}

func (d *Draft) begin(revision int64) *write {
	return &write{
		Draft: d, revision: revision, Types: NewTypes(d.Vocabulary), observe: func(relations.Change) {},
		before: map[relations.Link]bool{}, addedBy: map[relations.Link]int{}, leased: map[int][]relations.Link{},
		newProperties: map[relations.Link]string{}, newRecords: map[relations.Entity]recordChange{},
	}
}

func (w *write) run(ctx context.Context, changes []relations.Change) (Effect, error) {
	changes, leasedLinks, err := w.resolve(changes)
	if err == nil {
		err = w.prepare(ctx, w.Types.After, slices.Concat(changes, leasedLinks))
	}
	if err == nil {
		err = w.loadClaims(ctx, changes)
	}
	if err == nil {
		err = w.prepareCascades(ctx, changes)
	}
	for i := 0; i < len(changes) && err == nil; i++ {
		err = w.step(ctx, i, changes[i])
	}
	if err != nil {
		return Effect{}, err
	}
	effect, err := w.effect(ctx)
	if err == nil {
		err = w.checkRules(ctx, effect)
	}
	if err != nil {
		return Effect{}, err
	}
	return effect, nil
}

// resolve makes the batch's declarations, and reads each name as it stands at its place.
func (w *write) resolve(changes []relations.Change) (resolved, leasedLinks []relations.Change, err error) {
	resolved = make([]relations.Change, len(changes))
	for i, change := range changes {
		if resolved[i], err = w.Types.Take(i, change); err != nil {
			return nil, nil, blame(i, err)
		}
		for _, relation := range change.Relations {
			link, err := w.Types.Take(i, relations.NewLink(change.Entity(), relation.RelationType, relation.Entity()))
			if err != nil {
				return nil, nil, blame(i, err)
			}
			leasedLinks, w.leased[i] = append(leasedLinks, link), append(w.leased[i], link.Link())
		}
	}
	return resolved, leasedLinks, nil
}

func (w *write) step(ctx context.Context, position int, change relations.Change) (err error) {
	if err := cmp.Or(CheckRecordRevision(w.records[change.Entity()].Record, change), w.Types.CheckDeclared(change, w.assetTypes)); err != nil {
		return blame(position, err)
	}
	switch link := change.Link(); change.Op {
	case relations.OpLink:
		w.assert(position, link, ByHand)
		if properties := string(change.Properties); properties == object.Empty {
			w.newProperties[link] = ""
		} else if properties != "" {
			w.newProperties[link] = properties
		}
	case relations.OpUnlink:
		w.remove(link)
	case relations.OpMove:
		err = w.move(position, change)
	case relations.OpDelete:
		err = w.delete(ctx, change)
	case relations.OpPut, relations.OpMerge, relations.OpClear:
		if err = w.changeRecord(position, change); change.Owner != "" {
			w.relink(position, change.Entity(), w.leased[position])
		}
	case relations.OpWithdraw:
		err = w.withdraw(position, change)
	}
	return blame(position, err)
}

func (w *write) remove(link relations.Link) {
	w.change(link, false)
	clear(w.claims.on[link])
	w.newProperties[link] = ""
	w.observe(relations.NewUnlink(link.Source, link.Type, link.Target))
}

func (w *write) change(link relations.Link, present bool) {
	if _, touched := w.before[link]; !touched {
		w.before[link] = w.has(link)
	}
	w.set(link, present)
}

func (w *write) effect(ctx context.Context) (effect Effect, err error) {
	for link, was := range w.before {
		switch is := w.has(link); {
		case is && !was:
			effect.Added = append(effect.Added, link)
		case was && !is:
			effect.Removed = append(effect.Removed, link)
		case is:
			effect.Reasserted = append(effect.Reasserted, link)
		}
	}
	slices.SortFunc(effect.Added, relations.Link.Compare)
	slices.SortFunc(effect.Removed, relations.Link.Compare)
	w.claims.addEffect(&effect)
	w.addRecordsEffect(&effect)
	effect.Types = w.Types.Effect(w.assetTypes)

	maps.DeleteFunc(w.newProperties, func(link relations.Link, _ string) bool { return !w.has(link) })
	links := slices.SortedFunc(maps.Keys(w.newProperties), relations.Link.Compare)
	err = w.load(ctx, Query{Properties: links})
	for _, link := range links {
		if properties := w.newProperties[link]; properties != w.properties[link] {
			effect.Properties = append(effect.Properties, LinkProperties{link, properties})
		}
	}
	return effect, err
}

func (w *write) accept(effect Effect) {
	w.Vocabulary = w.Types.After
	maps.Copy(w.assetTypes, w.Types.assetTypes)
	maps.Copy(w.properties, w.newProperties)
	for _, link := range effect.Removed {
		w.properties[link] = ""
	}
	for _, entity := range effect.Cleared {
		w.records[entity] = knownRecord{Record: relations.Record{Entity: entity}, whole: true}
	}
	for _, record := range effect.Records {
		w.records[record.Entity] = knownRecord{Record: record, whole: true}
	}
}
