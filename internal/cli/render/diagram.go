package render

import "github.com/armp/armp/relations"

// diagram is a tree folded back into a graph, with each entity and link once.
// Boxes are known by their index, so that users' text appears only in labels.
type diagram struct {
	boxes  []box // The root is first.
	arrows []arrow

	indexes map[relations.Entity]int
	drawn   map[arrow]bool
}

type box struct {
	entity relations.Entity
	cut    bool
}

// arrow leads from a link's source to its target.
type arrow struct {
	from, to     int
	relationType string
}

func newDiagram(root relations.Entity, tree relations.Tree) *diagram {
	d := &diagram{indexes: map[relations.Entity]int{}, drawn: map[arrow]bool{}}
	d.addNodes(d.addBox(root, tree.Truncated), tree.Relations)
	return d
}

func (d *diagram) addNodes(parent int, nodes []relations.Node) {
	for _, node := range nodes {
		index, form := d.addBox(node.Entity(), node.Truncated), formOf(node)
		link := arrow{from: parent, to: index, relationType: form.Type}
		if form.Direction == relations.Up {
			link.from, link.to = index, parent
		}
		if !d.drawn[link] { // A link on a loop is in both halves.
			d.drawn[link] = true
			d.arrows = append(d.arrows, link)
		}
		d.addNodes(index, node.Relations)
	}
}

func (d *diagram) addBox(entity relations.Entity, cut bool) int {
	index, known := d.indexes[entity]
	if !known {
		index = len(d.boxes)
		d.indexes[entity] = index
		d.boxes = append(d.boxes, box{entity: entity})
	}
	d.boxes[index].cut = d.boxes[index].cut || cut
	return index
}

func (b box) label() string {
	if b.cut {
		return b.entity.String() + cutMark
	}
	return b.entity.String()
}
