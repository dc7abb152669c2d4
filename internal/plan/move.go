package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

func (w *write) move(position int, change relations.Change) error {
	link := change.Link()
	var all, chosen []relations.Entity
	for old := range w.links(sources(link.Target, link.Type)) {
		all = append(all, old.Source)
		if (change.FromType == "" || change.FromType == old.Source.Type) && (change.FromID == "" || change.FromID == old.Source.ID) {
			chosen = append(chosen, old.Source)
		}
	}
	slices.SortFunc(all, relations.Entity.Compare)

	switch {
	case len(chosen) > 1:
		return relations.Errorf(relations.ErrSeveralSources, "changes[%d]: %s has %d sources of type %s: %s; say which one to move it from",
			position, link.Target, len(all), link.Type, nameAll(all, ", "))
	case len(chosen) == 1 && chosen[0] != link.Source:
		w.remove(relations.Link{Source: chosen[0], Type: link.Type, Target: link.Target})
	case len(chosen) == 0 && len(all) > 0 && !w.present[link]:
		// The caller is wrong about where the entity is. Had the link been there, this would be a move sent twice.
		return relations.Errorf(relations.ErrConflict, "changes[%d]: %s cannot move from %s, because its sources of type %s are: %s",
			position, link.Target, strings.TrimSuffix(change.FromType+"/"+change.FromID, "/"), link.Type, nameAll(all, ", "))
	}
	w.add(position, link)
	return nil
}

// nameAll lists entities in a message, which must stay far smaller than the graph can be.
func nameAll(entities []relations.Entity, separator string) string {
	const maxNamed = 100
	var names []string
	for _, entity := range entities[:min(len(entities), maxNamed)] {
		names = append(names, entity.String())
	}
	if more := len(entities) - maxNamed; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, separator)
}
