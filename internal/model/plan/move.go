package plan

import (
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// prepareMoves loads the claims on the links that some resolved changes may move. Their spans must have been loaded.
func (d *Draft) prepareMoves(ctx context.Context, changes []relations.Change) error {
	if !d.HasClaims {
		return nil
	}
	var query Query
	asked := map[edgeID]bool{}
	for _, change := range changes {
		if change.Op != relations.OpMove {
			continue
		}
		for _, id := range d.movable(change) {
			if !d.edges.at(id).claimsKnown && !asked[id] {
				asked[id] = true
				query.Links = append(query.Links, d.link(id))
			}
		}
	}
	return d.load(ctx, query)
}

// movable returns the links that a move may mean to replace.
func (d *Draft) movable(move relations.Change) (ids []edgeID) {
	for id := range d.edgesIn(d.listOf(sources(move.Entity(), move.RelationType))) {
		source := d.entity(d.edges.key(id).source())
		if (move.FromID == "" || move.FromID == source.ID) && (move.FromType == "" || move.FromType == source.Type) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (w *write) runMove(_ context.Context, position int, change relations.Change) error {
	link := change.Link()
	current, chosen := w.listOf(sources(link.Target, link.Type)), w.movable(change)
	var marks Claimants
	switch count := w.listAt(current).length; {
	case len(chosen) > 1:
		return relations.Errorf(relations.ErrSeveralSources, "%s has %d sources of type %s: %s; say which one to move it from",
			link.Target, count, link.Type, w.nameSources(current))
	case len(chosen) == 1 && w.link(chosen[0]) != link:
		marks = w.displace(chosen[0])
	case len(chosen) == 0 && count > 0 && !w.has(link):
		// The caller is wrong about where the entity is. Had the link been there, this would be a move sent twice.
		return relations.Errorf(relations.ErrConflict, "%s cannot move from %s, because its sources of type %s are: %s",
			link.Target, strings.TrimSuffix(change.FromType+"/"+change.FromID, "/"), link.Type, w.nameSources(current))
	}
	if marks == nil || w.has(link) {
		w.addLink(position, link, w.claimant, nil)
	} else {
		w.addMarked(position, link, marks)
	}
	return nil
}

// displace removes the link that a move replaces, and returns the marks for its successor. Only a manual move leaves
// any, since what another dataset asserts is that dataset's. If a revert brings the link back, it has those marks too.
func (w *write) displace(id edgeID) (marks Claimants) {
	if _, claimants := w.currentLink(id); w.claimant == Manual {
		marks = claimants.moveMarks()
	}
	if marks != nil {
		w.editLink(id).claims.restored = marks.with(Manual)
		w.memory.Used += marks.bytes()
	}
	w.removeLink(id)
	return marks
}

func (w *write) addMarked(position int, link relations.Link, marks Claimants) {
	id, _ := w.addEdge(link)
	claims := &w.addUntraced(position, id, Manual, nil).claims
	claimants := claims.current.explicit(true)
	for _, mark := range marks {
		if !claimants.has(datasetOf(mark)) { // Then the write has moved it away and back.
			claimants = claimants.with(mark)
		}
	}
	claims.replace(claimants, true)
	w.memory.Used += claimants.bytes()
	w.tracePassed(step{part: Links, edge: id}, passed{claimants: claimants})
}

func (w *write) nameSources(key listKey) string {
	var all []relations.Entity
	for id := range w.edgesIn(key) {
		all = append(all, w.entity(w.edges.key(id).source()))
	}
	slices.SortFunc(all, relations.Entity.Compare)
	return nameEntities(all, len(all), ", ")
}
