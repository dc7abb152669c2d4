package plan

import (
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// write is one batch at work on a draft. It changes the presence of the draft's links in place,
// and keeps the rest to itself until it is accepted.
type write struct {
	*Draft
	types    *Types
	revision int64
	// claimant is who asserts what the changes write. It is [Manual] for a batch.
	claimant string

	linkEdits   map[edgeID]*linkEdit
	recordEdits map[nodeID]*recordEdit
	// A delete can reach far more keys than a batch can name, so those get no edit. They are only flagged, and listed here.
	removed []edgeID
	cleared []nodeID

	// withdrawn is the entities whose leases have ended.
	withdrawn []nodeID
	// leased has the links of each put's lease, by the put's position.
	leased map[int][]relations.Link
	// newClaimed is what the write changes in [Draft.claimed].
	newClaimed map[string][]edgeID
	// renamed has each name in a rename, and whether it was an entity before the write.
	renamed    map[nodeID]bool
	identities Identities
	// mergedBytes counts the properties that merges have gone through, and passedLinks the links that renames have.
	mergedBytes, passedLinks int
	// trace, if set, is told of each step that a change comes to.
	trace func(step)
}

// linkEdit is a link's rewrite, with the position of the last change that added the link.
type linkEdit struct {
	LinkRewrite
	position int
}

// recordEdit is a record's rewrite, with the position of its last change. Its outcome is set once all have run.
type recordEdit struct {
	RecordRewrite
	position int
	outcome  RecordResult
}

func (d *Draft) begin(revision int64) *write {
	return &write{
		Draft:       d,
		types:       d.types(),
		revision:    revision,
		linkEdits:   map[edgeID]*linkEdit{},
		recordEdits: map[nodeID]*recordEdit{},
		leased:      map[int][]relations.Link{},
		newClaimed:  map[string][]edgeID{},
	}
}

func (w *write) finish(ctx context.Context, batch relations.Batch) (Effect, error) {
	effect, err := w.run(ctx, batch.Changes)
	if err != nil || batch.DryRun {
		w.rollBack()
	} else {
		w.accept()
	}
	return effect, err
}

func (w *write) run(ctx context.Context, changes []relations.Change) (Effect, error) {
	changes, query, err := w.resolve(changes)
	if err != nil {
		return Effect{}, err
	}
	if err := w.load(ctx, query); err != nil {
		return Effect{}, err
	}
	if w.contentBytes(query) > MaxBytes {
		return Effect{}, errTooManyBytes
	}
	if err := w.types.CheckSupertypes(ctx); err != nil {
		return Effect{}, err
	}
	if err := w.prepareRenames(ctx, changes); err != nil {
		return Effect{}, err
	}
	if err := w.prepareMoves(ctx, changes); err != nil {
		return Effect{}, err
	}
	if err := w.prepareCascades(ctx, changes); err != nil {
		return Effect{}, err
	}
	for position, change := range changes {
		if err := w.runChange(ctx, position, change); err != nil {
			return Effect{}, blame(position, err)
		}
	}
	if err := w.unlinkStranded(ctx); err != nil {
		return Effect{}, err
	}
	effect, err := w.effect(ctx)
	if err != nil {
		return Effect{}, err
	}
	if err := w.checkRules(ctx, effect); err != nil {
		return Effect{}, err
	}
	return effect, nil
}

// resolve makes the batch's declarations, and reads each name as it stands at its place.
// It returns the changes with their types in the active form, and what they depend on.
func (w *write) resolve(changes []relations.Change) ([]relations.Change, Query, error) {
	resolved, cloned := changes, false
	for i, written := range changes {
		change, err := w.types.Take(i, written)
		if err != nil {
			return nil, Query{}, blame(i, err)
		}
		// A change is large, and most batches need no copy.
		if change.RelationType != written.RelationType {
			if !cloned {
				resolved, cloned = slices.Clone(changes), true
			}
			resolved[i] = change
		}
		for _, relation := range change.Relations {
			link, err := w.types.Take(i, relations.NewLink(change.Entity(), relation.RelationType, relation.Entity()))
			if err != nil {
				return nil, Query{}, blame(i, err)
			}
			w.leased[i] = append(w.leased[i], link.Link())
		}
	}

	needs := reads{rules: w.types.After}
	for i, change := range resolved {
		if err := needs.add(change); err != nil {
			return nil, Query{}, blame(i, err)
		}
		for _, link := range w.leased[i] {
			needs.link(relations.NewLink(link.Source, link.Type, link.Target))
		}
	}
	return resolved, needs.query(), nil
}

// contentBytes returns the size of the stored properties and schemas that a loaded query selects.
func (w *write) contentBytes(query Query) (bytes int) {
	for _, entity := range distinct(query.Records) {
		bytes += len(w.record(w.findNode(entity)).Properties)
	}
	for _, link := range distinct(query.Properties) {
		bytes += len(w.properties[w.findEdge(link)])
	}
	for _, name := range distinct(query.AssetTypes) {
		bytes += len(w.assetTypes[name].Schema)
	}
	return bytes
}

func distinct[T comparable](items []T) []T { return unknown(items, func(T) bool { return false }) }

func (w *write) runChange(ctx context.Context, position int, change relations.Change) error {
	k, err := kindOf(change.Op)
	if err != nil {
		return err
	}
	if change.IfRecordRevision != nil {
		if err := checkRecordRevision(w.record(w.addNode(change.Entity())).Record, change); err != nil {
			return err
		}
	}
	if err := k.run(w, ctx, position, change); err != nil {
		return err
	}
	return w.checkSize()
}

func (w *write) checkSize() error {
	switch {
	case max(len(w.removed)+len(w.linkEdits), w.passedLinks) > MaxRelations:
		return ErrTooManyRelations
	case w.mergedBytes > MaxBytes:
		return errTooManyBytes
	}
	return w.memory.check()
}

// runDeclaration has only the condition left to check, since resolve has made the declaration.
func (w *write) runDeclaration(ctx context.Context, _ int, change relations.Change) error {
	return w.types.CheckDeclared(ctx, change)
}

func (w *write) effect(ctx context.Context) (Effect, error) {
	effect := Effect{Commit: w.types.Effect()}
	if err := w.addLinksEffect(ctx, &effect); err != nil {
		return Effect{}, err
	}
	w.addRecordsEffect(&effect)
	w.addRenamesEffect(&effect)
	slices.SortFunc(effect.ClaimChanges, func(a, b LoggedClaimChange) int { return a.Key.Compare(b.Key) })
	slices.SortFunc(effect.Claims, func(a, b Claims) int { return a.Key.Compare(b.Key) })
	return effect, nil
}

func (w *write) checkRules(ctx context.Context, effect Effect) error {
	first := func(violation Violation) error { return ChangeError{violation.Position, violation.Cause} }
	if err := w.types.CheckLinks(ctx, effect.Declarations, w, w.memory, first); err != nil {
		return err
	}

	var query Query
	for _, record := range effect.Records {
		query.AssetTypes = append(query.AssetTypes, SchemaName(record))
	}
	if err := w.load(ctx, query); err != nil {
		return err
	}
	for _, record := range effect.Records {
		if err := w.types.CheckRecord(ctx, record); err != nil {
			return blame(w.recordEdits[w.findNode(record.Entity)].position, err)
		}
	}
	return w.types.CheckStoredRecords(ctx, effect.Declarations, w)
}

func (w *write) rollBack() {
	for _, id := range w.removed {
		w.edges.at(id).removed = false
		w.set(id, true)
	}
	for id, edit := range w.linkEdits {
		w.set(id, edit.existed)
	}
	for _, id := range w.cleared {
		w.nodes.at(id).cleared = false
	}
}

func (w *write) accept() {
	w.Vocabulary = w.types.After
	for name := range w.types.assetTypes {
		w.assetTypes[name] = w.types.assetType(name)
	}
	maps.Copy(w.claimed, w.newClaimed)
	w.acceptLinks()
	w.acceptRecords()
}
