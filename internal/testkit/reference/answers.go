package reference

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

var passiveNames = map[string]string{
	"CONTAINS": "IS_CONTAINED_BY",
	"MANAGES":  "IS_MANAGED_BY",
	"SUPPORTS": "IS_SUPPORTED_BY",
	"CONTROLS": "IS_CONTROLLED_BY",
}

func listOrder(a, b relations.Relation) int {
	key := func(r relations.Relation) string { return r.RelationType + "\x00" + r.EntityType + "\x00" + r.EntityID }
	return strings.Compare(key(a), key(b))
}

func (t Tenant) passiveName(relationType string) string {
	return cmp.Or(t.Rules[relationType].Passive, passiveNames[relationType], "INVERSE_OF_"+relationType)
}

func (g Graph) half(entity relations.Entity, direction relations.Direction) []relations.Relation {
	return Tenant{Links: g}.half(entity, direction)
}

func (t Tenant) half(entity relations.Entity, direction relations.Direction) []relations.Relation {
	var list []relations.Relation
	for link := range t.Links {
		if direction == relations.Down && link.Source == entity {
			list = append(list, relations.Relation{RelationType: link.Type, EntityType: link.Target.Type, EntityID: link.Target.ID})
		}
		if direction == relations.Up && link.Target == entity {
			list = append(list, relations.Relation{RelationType: t.passiveName(link.Type), EntityType: link.Source.Type, EntityID: link.Source.ID})
		}
	}
	slices.SortFunc(list, listOrder)
	return list
}

// List returns an entity's relations.
func (g Graph) List(entity relations.Entity) []relations.Relation {
	return Tenant{Links: g}.List(entity)
}

// List is [Graph.List] with the tenant's passive names.
func (t Tenant) List(entity relations.Entity) []relations.Relation {
	list := append(t.half(entity, relations.Down), t.half(entity, relations.Up)...)
	slices.SortFunc(list, listOrder)
	return list
}

// DetailedList returns an entity's relations with their properties.
func (t Tenant) DetailedList(entity relations.Entity) (list []relations.DetailedRelation) {
	for _, relation := range t.List(entity) {
		link := t.resolve(relations.NewLink(entity, relation.RelationType, relation.Entity())).Link()
		list = append(list, relations.DetailedRelation{Relation: relation, Properties: t.Properties[link]})
	}
	return list
}

// Tree returns the JSON of an entity's tree.
func (g Graph) Tree(tenant string, root relations.Entity) string {
	return g.TreeToDepth(tenant, root, 100)
}

// Tree is [Graph.Tree] with the tenant's passive names.
func (t Tenant) Tree(tenant string, root relations.Entity) string {
	return t.TreeToDepth(tenant, root, 100)
}

// TreeToDepth returns the JSON of an entity's tree, cut after a number of levels.
func (g Graph) TreeToDepth(tenant string, root relations.Entity, depth int) string {
	return Tenant{Links: g}.TreeToDepth(tenant, root, depth)
}

// TreeToDepth is [Graph.TreeToDepth] with the tenant's passive names.
func (t Tenant) TreeToDepth(tenant string, root relations.Entity, depth int) string {
	var tree relations.Tree
	if len(t.List(root)) > 0 {
		tree = relations.Tree{TenantID: tenant, EntityType: root.Type, EntityID: root.ID}
	}
	for _, direction := range []relations.Direction{relations.Down, relations.Up} {
		top := relations.Node{Relation: relations.Relation{EntityType: root.Type, EntityID: root.ID}}
		cut := t.grow(&top, direction, depth)
		tree.Partial, tree.Truncated = tree.Partial || cut, tree.Truncated || top.Truncated
		tree.Relations = append(tree.Relations, top.Relations...)
	}
	slices.SortFunc(tree.Relations, func(a, b relations.Node) int { return listOrder(a.Relation, b.Relation) })
	return string(encode(tree))
}

func encode(value any) []byte {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return bytes.TrimSpace(buf.Bytes())
}

// grow fills in one half of a tree, and reports whether it is cut.
func (t Tenant) grow(top *relations.Node, direction relations.Direction, depth int) (cut bool) {
	seen := map[relations.Entity]bool{}
	for level := []*relations.Node{top}; len(level) > 0; depth-- {
		var next []*relations.Node
		for _, node := range level {
			node.Repeated, seen[node.Entity()] = seen[node.Entity()], true
			list := t.half(node.Entity(), direction)
			if node.Repeated || len(list) == 0 {
				continue
			}
			if depth == 0 {
				node.Truncated, cut = true, true
				continue
			}
			node.Relations = make([]relations.Node, len(list))
			for i := range list {
				node.Relations[i].Relation = list[i]
				next = append(next, &node.Relations[i])
			}
		}
		level = next
	}
	return cut
}
