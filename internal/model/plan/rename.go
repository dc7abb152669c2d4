package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

func newName(rename relations.Change) relations.Entity {
	return relations.Entity{Type: rename.ToType, ID: rename.ToID}
}

// prepareRenames loads the claims and properties of the links at every name that a rename has, for all
// of them at once. It must come before any change has run, and after the links themselves have been loaded.
func (w *write) prepareRenames(ctx context.Context, changes []relations.Change) error {
	var ids []edgeID
	for _, change := range changes {
		if change.Op != relations.OpRename {
			continue
		}
		if w.renamed == nil {
			w.renamed = map[nodeID]bool{}
		}
		for _, node := range [...]nodeID{w.addNode(change.Entity()), w.addNode(newName(change))} {
			if !hasKey(w.renamed, node) {
				w.renamed[node] = w.entityExists(node)
				ids = slices.AppendSeq(ids, w.edgesAt(node))
			}
		}
	}
	for some := range slices.Chunk(ids, entitiesPerQuery) {
		links := make([]relations.Link, len(some))
		for i, id := range some {
			links[i] = w.link(id)
		}
		if err := w.load(ctx, Query{Links: links, Properties: links}); err != nil {
			return err
		}
		w.memory.Used += len(some) * entryBytes
	}
	return w.load(ctx, Query{Claimants: w.leasesToPass(ids, changes)})
}

// leasesToPass returns every lease that may come to have a claim on a link under a new name.
func (w *write) leasesToPass(links []edgeID, changes []relations.Change) (leases []string) {
	for _, id := range links {
		for _, claimant := range w.claimants[id] {
			if isLease(claimant) {
				leases = append(leases, claimant)
			}
		}
	}
	if leases == nil && !slices.ContainsFunc(changes, func(c relations.Change) bool { return c.Owner != "" }) {
		return nil
	}
	for node := range w.renamed {
		leases = append(leases, leaseClaimant(w.entity(node)))
	}
	return leases
}

// entityExists reports whether a node has a record or a link, as the changes so far have left it. Both must have been loaded.
func (w *write) entityExists(node nodeID) bool {
	for range w.edgesAt(node) {
		return true
	}
	return exists(w.currentRecord(node))
}

func (w *write) runRename(_ context.Context, position int, change relations.Change) error {
	from, to := w.addNode(change.Entity()), w.addNode(newName(change))
	rename := model.Rename{From: change.Entity(), To: newName(change), Merged: w.entityExists(to)}
	switch {
	case !w.entityExists(from):
		return relations.Errorf(relations.ErrNotFound, "%s has no record and no relations", rename.From)
	case rename.Merged && !change.Merge:
		return relations.Errorf(relations.ErrConflict, "%s cannot be renamed to %s, which exists already", rename.From, rename.To)
	}
	for _, node := range [...]nodeID{from, to} {
		if record := w.currentRecord(node); record.Owner != "" {
			return relations.Errorf(relations.ErrConflict, "%s is leased by the client %s, and a rename cannot involve a leased entity", record.Entity, record.Owner)
		}
	}

	if err := w.passRecord(position, from, to, rename); err != nil {
		return err
	}
	for _, id := range slices.Collect(w.edgesAt(from)) {
		if err := w.passLink(position, id, rename); err != nil {
			return err
		}
	}
	w.identities.add(rename)
	if w.trace != nil {
		w.trace(step{rename: new(rename)})
	}
	w.memory.Used += RenameBytes(change)
	return nil
}

// passRecord gives one node's record to another. Under a name that has none it keeps its generation, so that a late message stays late.
func (w *write) passRecord(position int, from, to nodeID, rename model.Rename) error {
	if !exists(w.currentRecord(from)) {
		return nil
	}
	source, target := w.editRecord(from), w.editRecord(to)
	put, claimants := PutOf(source.current), source.claims.current.renamed(sourceEnd, rename, w.claimant)
	put.EntityType, put.EntityID = target.current.Type, target.current.ID
	if exists(target.current) {
		properties, err := w.fill(target.current.Properties, put.Properties)
		if err != nil {
			return relations.Errorf(relations.ErrInvalid, "once %s is merged into %s, properties %v", source.current.Entity, target.current.Entity, err)
		}
		put.Properties, put.AssetType, put.Generation = properties, cmp.Or(target.current.AssetType, put.AssetType), nil
		claimants = claimants.join(target.claims.current)
	}
	if err := target.take(put, NoClaim); err != nil {
		return err
	}
	target.position = position
	target.claims.replace(claimants, true)
	source.clear()
	source.claims.replace(nil, false)
	w.memory.Used += claimants.bytes()

	w.tracePassed(step{part: Clears, node: from}, passed{})
	w.tracePassed(step{part: Puts, node: to}, passed{put.Properties, claimants, put.AssetType, put.Generation})
	return w.checkSize()
}

// passLink replaces a link with its like under the new name, unless that would join the entity to itself.
func (w *write) passLink(position int, old edgeID, rename model.Rename) error {
	link := w.link(old)
	properties, claimants := w.currentLink(old)
	if w.linkEdits[old] != nil || len(claimants) > 0 || w.claimant != Manual {
		w.editLink(old).claims.replace(nil, false)
	}
	w.removeUntraced(old)
	w.tracePassed(step{part: Unlinks, edge: old}, passed{})
	w.passedLinks++

	if link.Source == rename.From {
		link.Source, claimants = rename.To, claimants.renamed(sourceEnd, rename, w.claimant)
	} else {
		link.Target, claimants = rename.To, claimants.renamed(targetEnd, rename, w.claimant)
	}
	if link.Source == link.Target {
		return nil
	}
	// A put that ends a lease leaves its claims, for the entity's next lease to release.
	if rest, found := claimants.without(leaseClaimant(rename.From)); found {
		claimants = rest.with(leaseClaimant(rename.To))
	}
	id, _ := w.addEdge(link)
	if w.edges.at(id).present {
		ownProperties, ownClaimants := w.currentLink(id)
		var err error
		if properties, err = w.fill(ownProperties, properties); err != nil {
			return relations.Errorf(relations.ErrInvalid, "once %s is merged into %s, properties %v", w.link(old), link, err)
		}
		claimants = claimants.join(ownClaimants)
	}
	if properties == nil {
		properties = noProperties
	}
	w.addUntraced(position, id, NoClaim, properties).claims.replace(claimants, true)
	w.memory.Used += claimants.bytes()
	w.tracePassed(step{part: Links, edge: id}, passed{properties: properties, claimants: claimants})
	w.noteLeases(id, claimants)
	return w.checkSize()
}

var noProperties = []byte(object.Empty)

// fill returns some properties with those of others that they lack. It counts the work, for [write.checkSize] to limit.
func (w *write) fill(own, others []byte) ([]byte, error) {
	w.mergedBytes += len(own) + len(others)
	filled, err := object.Fill(own, others)
	w.memory.Used += len(filled)
	return filled, err
}

// currentLink returns what a present link has, as the changes so far have left it.
func (w *write) currentLink(id edgeID) (properties []byte, claimants Claimants) {
	if edit := w.linkEdits[id]; edit != nil {
		return edit.currentProperties(w.properties[id]), edit.claims.current
	}
	return w.properties[id], w.claimants[id]
}

// noteLeases has each lease among a link's claimants know of the link, so that it can release it.
func (w *write) noteLeases(id edgeID, claimants Claimants) {
	for _, claimant := range claimants {
		if !isLease(claimant) {
			continue
		}
		ids, changed := w.newClaimed[claimant]
		if !changed {
			ids = slices.Clone(w.claimed[claimant])
		}
		w.newClaimed[claimant] = append(ids, id)
	}
}

// addRenamesEffect must follow the rest of the effect. A write that takes no revision has renamed nothing that could be told apart.
func (w *write) addRenamesEffect(effect *Effect) {
	if !effect.Changed() {
		return
	}
	effect.Renames = w.identities.Renames(
		func(name relations.Entity) bool { return w.renamed[w.findNode(name)] },
		func(name relations.Entity) bool { return w.entityExists(w.findNode(name)) })
}
