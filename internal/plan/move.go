package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

func (w *write) move(position int, change relations.Change) error {
	link := change.Link()
	all := w.ends[sources(link.Target, link.Type)]
	var chosen []relations.Entity
	for _, source := range all {
		if (change.FromID == "" || change.FromID == source.ID) && (change.FromType == "" || change.FromType == source.Type) {
			chosen = append(chosen, source)
		}
	}

	switch {
	case len(chosen) > 1:
		return relations.Errorf(relations.ErrSeveralSources, "%s has %d sources of type %s: %s; say which one to move it from",
			link.Target, len(all), link.Type, nameSorted(all))
	case len(chosen) == 1 && chosen[0] != link.Source:
		w.remove(relations.Link{Source: chosen[0], Type: link.Type, Target: link.Target})
	case len(chosen) == 0 && len(all) > 0 && !w.has(link):
		// The caller is wrong about where the entity is. Had the link been there, this would be a move sent twice.
		return relations.Errorf(relations.ErrConflict, "%s cannot move from %s, because its sources of type %s are: %s",
			link.Target, strings.TrimSuffix(change.FromType+"/"+change.FromID, "/"), link.Type, nameSorted(all))
	}
	w.assert(position, link, ByHand)
	return nil
}

func nameSorted(entities []relations.Entity) string {
	return nameAll(slices.SortedFunc(slices.Values(entities), relations.Entity.Compare), ", ")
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
