package plan

import (
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

func (w *write) runMove(_ context.Context, position int, change relations.Change) error {
	link := change.Link()
	current := w.listOf(sources(link.Target, link.Type))
	var chosen []edgeID
	for id := range w.edgesIn(current) {
		source := w.entity(w.edges.key(id).source())
		if (change.FromID == "" || change.FromID == source.ID) && (change.FromType == "" || change.FromType == source.Type) {
			chosen = append(chosen, id)
		}
	}

	switch count := w.listAt(current).length; {
	case len(chosen) > 1:
		return relations.Errorf(relations.ErrSeveralSources, "%s has %d sources of type %s: %s; say which one to move it from",
			link.Target, count, link.Type, w.nameSources(current))
	case len(chosen) == 1 && w.link(chosen[0]) != link:
		w.removeLink(chosen[0])
	case len(chosen) == 0 && count > 0 && !w.has(link):
		// The caller is wrong about where the entity is. Had the link been there, this would be a move sent twice.
		return relations.Errorf(relations.ErrConflict, "%s cannot move from %s, because its sources of type %s are: %s",
			link.Target, strings.TrimSuffix(change.FromType+"/"+change.FromID, "/"), link.Type, w.nameSources(current))
	}
	w.addLink(position, link, w.claimant, nil)
	return nil
}

func (w *write) nameSources(key listKey) string {
	var all []relations.Entity
	for id := range w.edgesIn(key) {
		all = append(all, w.entity(w.edges.key(id).source()))
	}
	slices.SortFunc(all, relations.Entity.Compare)
	return nameEntities(all, len(all), ", ")
}
