package plan

import (
	"context"
	"slices"

	"github.com/armp/armp/relations"
)

// EachLink implements [Result] for a batch.
func (w *write) EachLink(ctx context.Context, selection Selection, types []string, visit func(relations.Link, int) error) error {
	var ids []edgeID
	var err error
	switch selection {
	case AddedLinks:
		ids = w.addedEdges(types)
	case LinksToAddedTargets:
		ids = w.edgesToAddedTargets(types)
	case LinksAboveAdded:
		ids, err = w.edgesAboveAdded(ctx, types)
	case LinksAtRetyped:
		return w.eachLinkAtRetyped(ctx, types, visit)
	case AllLinks:
		return w.eachOfAllLinks(ctx, types, nil, visit)
	case InnerLinks:
		return w.eachOfAllLinks(ctx, types, types, visit)
	}
	for i := 0; i < len(ids) && err == nil; i++ {
		err = visit(w.link(ids[i]), w.positionOf(ids[i]))
	}
	return err
}

func (w *write) positionOf(id edgeID) int {
	if edit := w.linkEdits[id]; edit != nil && !edit.existed {
		return edit.position
	}
	return Stored
}

// addedEdges is sorted, so that a batch that breaks several rules is always refused for the same one.
func (w *write) addedEdges(types []string) (ids []edgeID) {
	for id, edit := range w.linkEdits {
		if edit.present && !edit.existed && w.isOfType(id, types) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

func (w *write) isOfType(id edgeID, types []string) bool {
	return slices.Contains(types, w.names.key(w.edges.key(id).relationType))
}

func (w *write) sortByTarget(ids []edgeID) {
	slices.SortFunc(ids, func(a, b edgeID) int { return CompareByTarget(w.link(a), w.link(b)) })
}

// edgesToAddedTargets serves single-source types, for which the batch has loaded the sources of its targets.
func (w *write) edgesToAddedTargets(types []string) (ids []edgeID) {
	var lists []listKey
	for _, id := range w.addedEdges(types) {
		lists = append(lists, w.edges.key(id).list(relations.Up))
	}
	for _, key := range distinct(lists) {
		ids = slices.AppendSeq(ids, w.edgesIn(key))
	}
	w.sortByTarget(ids)
	return ids
}

// edgesAboveAdded walks up from the added links that do not end at a leaf. The batch has mostly loaded
// all of that. But the way may lead through an earlier write's link, above which nothing had to be loaded.
func (w *write) edgesAboveAdded(ctx context.Context, types []string) ([]edgeID, error) {
	var starts []listKey
	for _, id := range w.addedEdges(types) {
		key := w.edges.key(id)
		if below := key.belowTarget(); w.listAt(below).length > 0 || !w.isComplete(below) {
			starts = append(starts, key.aboveSource())
		}
	}
	for {
		var ids []edgeID
		var missing Query
		var visited table[listID, listKey, struct{}]
		for _, key := range starts {
			visited.add(key)
		}
		for i := listID(1); i <= visited.last(); i++ {
			key := visited.key(i)
			if !w.isComplete(key) {
				missing.Above = append(missing.Above, w.spanOf(key))
			}
			// An added link that is on a loop lies above its own source, so this finds it too.
			for id := range w.edgesIn(key) {
				ids = append(ids, id)
				visited.add(w.edges.key(id).aboveSource())
			}
		}
		if missing.isEmpty() {
			return ids, nil
		}
		if err := w.load(ctx, missing); err != nil {
			return nil, err
		}
	}
}

// eachOfAllLinks merges the links that the draft knows with the rest of the store's.
// Of the store's links of leafTypes, it leaves out those that end at a leaf.
func (w *write) eachOfAllLinks(ctx context.Context, types, leafTypes []string, visit func(relations.Link, int) error) error {
	var known []edgeID
	for id := edgeID(1); id <= w.edges.last(); id++ {
		if w.edges.at(id).present && w.isOfType(id, types) {
			known = append(known, id)
		}
	}
	w.sortByTarget(known)
	visitKnown := func(while func(relations.Link) bool) error {
		for ; len(known) > 0 && while(w.link(known[0])); known = known[1:] {
			if err := visit(w.link(known[0]), w.positionOf(known[0])); err != nil {
				return err
			}
		}
		return nil
	}

	err := w.store.EachLink(ctx, leafTypes, func(stored relations.Link, toLeaf bool) error {
		if !slices.Contains(types, stored.Type) || w.findEdge(stored) != 0 {
			return nil
		}
		// The draft may have a link below the target that the store lacks.
		if toLeaf && w.listAt(listKey{w.findNode(stored.Target), w.names.find(stored.Type), relations.Down}).length == 0 {
			return nil
		}
		if err := visitKnown(func(link relations.Link) bool { return CompareByTarget(link, stored) < 0 }); err != nil {
			return err
		}
		return visit(stored, Stored)
	})
	if err != nil {
		return err
	}
	return visitKnown(func(relations.Link) bool { return true })
}

// EachUnchangedRecord implements [Result] for a batch.
func (w *write) EachUnchangedRecord(ctx context.Context, visit func(relations.Record) error) error {
	changed := func(id nodeID) bool {
		edit := w.recordEdits[id]
		return w.nodes.at(id).cleared || edit != nil && edit.outcome.Part != Unchanged
	}
	for id, known := range w.records {
		if known.unsaved && !changed(id) {
			if err := visit(known.Record); err != nil {
				return err
			}
		}
	}
	return eachRecord(ctx, w.store, func(record relations.Record) error {
		if id := w.findNode(record.Entity); id != 0 && (changed(id) || w.lacksRecord(id) || w.record(id).unsaved) {
			return nil
		}
		return visit(record)
	})
}
