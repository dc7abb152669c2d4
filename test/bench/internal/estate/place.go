package estate

import (
	"fmt"
	"slices"

	"github.com/armp/armp/relations"
)

// Place is one entity in an estate.
type Place struct {
	Estate       *Estate
	level, index int
}

// Entity returns the place's type and ID.
func (p Place) Entity() relations.Entity {
	return relations.Entity{Type: Types[p.level], ID: UUID(fmt.Sprint(p.Estate.Tenant, "/", p.level, "/", p.index))}
}

// Is reports whether the place has a type.
func (p Place) Is(entityType string) bool { return Types[p.level] == entityType }

// Children returns what the place contains directly.
func (p Place) Children() []Place {
	if p.Is(Endpoint) {
		return nil
	}
	children := make([]Place, p.Estate.Children)
	for i := range children {
		children[i] = Place{Estate: p.Estate, level: p.level + 1, index: p.index*len(children) + i}
	}
	return children
}

// List is the right answer to a relation-get.
func (p Place) List() []relations.Relation {
	var list []relations.Relation
	for _, node := range p.Tree().Relations {
		list = append(list, node.Relation)
	}
	return list
}

// Tree is the right answer to a tree-get.
func (p Place) Tree() relations.Tree {
	root := p.Entity()
	return relations.Tree{
		TenantID: p.Estate.Tenant, EntityType: root.Type, EntityID: root.ID,
		Relations: append(p.below(), p.above()...),
	}
}

func (p Place) below() []relations.Node {
	var nodes []relations.Node
	for _, child := range p.Children() {
		nodes = append(nodes, child.node(Contains, child.below()))
	}
	slices.SortFunc(nodes, func(a, b relations.Node) int { return a.Compare(b.Relation) })
	return nodes
}

// Parent returns the place's container, unless it is a root.
func (p Place) Parent() (_ Place, ok bool) {
	return Place{Estate: p.Estate, level: p.level - 1, index: p.index / p.Estate.Children}, p.level > p.Estate.rootLevel()
}

func (p Place) above() []relations.Node {
	parent, ok := p.Parent()
	if !ok {
		return nil
	}
	return []relations.Node{parent.node(IsContainedBy, parent.above())}
}

func (p Place) node(form string, onward []relations.Node) relations.Node {
	entity := p.Entity()
	return relations.Node{
		Relation:  relations.Relation{RelationType: form, EntityType: entity.Type, EntityID: entity.ID},
		Relations: onward,
	}
}
