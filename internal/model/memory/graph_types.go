package memory

import (
	"slices"

	"github.com/armp/armp/relations"
)

// role is whether a name is taken as an entity type, as an asset type, or as both.
type role uint8

const (
	asEntityType role = 1 << iota
	asAssetType
)

// typeSet is the nodes that have any of some entity types or asset types.
type typeSet struct {
	// entityTypes is in the order of their names. Both have only types that are in use.
	entityTypes, assetTypes []nameID
	// roles is by nameID, and ends at the highest in the set.
	roles []role
	// size is the number of nodes, in which one that has both of its types in the set counts twice.
	size int
}

// typesWith returns the nodes that have a label.
func (g *direct) typesWith(label string) (*typeSet, error) {
	if types := g.labels[label]; types != nil {
		return types, nil
	}
	names := g.t.taxonomy.Subtypes(label)
	slices.Sort(names)
	types := g.t.newTypeSet(names, asEntityType|asAssetType)
	if g.labels == nil {
		g.labels = map[string]*typeSet{}
	}
	g.labels[label] = types
	return types, g.meter.Tick(lookUpWork * len(names))
}

// newTypeSet takes sorted names.
func (t *Tenant) newTypeSet(names []string, as role) *typeSet {
	s := new(typeSet)
	for _, name := range names {
		id, known := t.findName(name)
		if !known {
			continue
		}
		s.setRole(id, as)
		uses := t.uses.at(id)
		if as&asEntityType != 0 && uses.entities > 0 {
			s.entityTypes, s.size = append(s.entityTypes, id), s.size+uses.entities
		}
		if as&asAssetType != 0 && uses.assets > 0 {
			s.assetTypes, s.size = append(s.assetTypes, id), s.size+uses.assets
		}
	}
	return s
}

func (s *typeSet) setRole(name nameID, as role) {
	s.roles = append(s.roles, make([]role, max(int(name)+1-len(s.roles), 0))...)
	s.roles[name] = as
}

func (s *typeSet) has(t *Tenant, id nodeID) bool {
	// For a node with no asset type, the subtraction wraps round to beyond every name.
	return len(s.entityTypes) > 0 && s.takes(t.nodes.at(id).entityType, asEntityType) ||
		len(s.assetTypes) > 0 && s.takes(t.assetTypeOf(id)-1, asAssetType)
}

func (s *typeSet) takes(name nameID, as role) bool {
	return uint64(name) < uint64(len(s.roles)) && s.roles[name]&as != 0
}

// hasOneEntityType reports whether the nodes are known to share their entity type.
func (s *typeSet) hasOneEntityType() bool { return len(s.entityTypes) == 1 && len(s.assetTypes) == 0 }

// isOrdered reports whether each visits the nodes by type and ID, and none twice.
func (s *typeSet) isOrdered() bool {
	return len(s.assetTypes) == 0 || len(s.assetTypes) == 1 && len(s.entityTypes) == 0
}

// each visits the nodes, some at a time, until visit returns false. It reads none of them, since it knows how many each type has.
func (s *typeSet) each(t *Tenant, visit func([]nodeID) bool) {
	more := true
	visitFirst := func(order *btree[nodeID], start locator[nodeID], count int) {
		order.ascendPages(start, func(ids []nodeID) bool {
			ids = ids[:min(len(ids), count)]
			count -= len(ids)
			more = visit(ids)
			return more && count > 0
		})
	}
	for i := 0; i < len(s.entityTypes) && more; i++ {
		name := s.entityTypes[i]
		visitFirst(&t.entityOrder, t.locateEntity(relations.Entity{Type: t.name(name)}), t.uses.at(name).entities)
	}
	for i := 0; i < len(s.assetTypes) && more; i++ {
		name := s.assetTypes[i]
		visitFirst(&t.assetOrder, t.locateAsset(t.name(name), relations.Entity{}), t.uses.at(name).assets)
	}
}

// isCoveredBy reports whether each of the nodes is known to have a value in a column.
func (s *typeSet) isCoveredBy(t *Tenant, c *column) bool {
	hasGaps := func(name nameID) bool { return !c.covers(t, name) }
	return !slices.ContainsFunc(s.entityTypes, hasGaps) && !slices.ContainsFunc(s.assetTypes, hasGaps)
}
