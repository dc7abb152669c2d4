package search

import (
	"slices"
	"sort"
	"strings"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// member is an entity in a set, with the fewest relations by which a walk has come to it.
type member struct {
	relations.Entity
	distance int
}

// memberBytes allows for the room that a growing slice leaves.
const memberBytes = int(unsafe.Sizeof(member{})) * 3 / 2

// nameBytes is the memory of an entity's name, for a set whose names are not the cache's.
func nameBytes(entity relations.Entity) int { return model.EntitySize(entity) + 16 }

// entitySet is sorted by entity.
type entitySet []member

func setOf(entities map[relations.Entity]bool) entitySet {
	set := make(entitySet, 0, len(entities))
	for entity := range entities {
		set = append(set, member{Entity: entity})
	}
	set.sort()
	return set
}

func (s entitySet) sort() {
	slices.SortFunc(s, func(a, b member) int { return compareNames(&a.Entity, &b.Entity) })
}

// compareNames is [relations.Entity.Compare] for a sort or a search of a long set, in which most have one type.
func compareNames(a, b *relations.Entity) int {
	if a.Type != b.Type {
		return strings.Compare(a.Type, b.Type)
	}
	return strings.Compare(a.ID, b.ID)
}

func (s entitySet) find(entity relations.Entity) (int, bool) {
	return sort.Find(len(s), func(i int) int { return compareNames(&entity, &s[i].Entity) })
}

func (s entitySet) has(entity relations.Entity) bool {
	_, found := s.find(entity)
	return found
}

// after returns the part that sorts after an entity.
func (s entitySet) after(entity relations.Entity) entitySet {
	i, found := s.find(entity)
	if found {
		i++
	}
	return s[i:]
}

// without returns the members that are not among others.
func (s entitySet) without(others entitySet) (rest entitySet) {
	for _, m := range s {
		for len(others) > 0 && others[0].Compare(m.Entity) < 0 {
			others = others[1:]
		}
		if len(others) == 0 || others[0].Entity != m.Entity {
			rest = append(rest, m)
		}
	}
	return rest
}

func (s entitySet) entities() []relations.Entity {
	entities := make([]relations.Entity, len(s))
	for i, m := range s {
		entities[i] = m.Entity
	}
	return entities
}
