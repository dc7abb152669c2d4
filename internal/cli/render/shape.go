package render

import (
	"slices"

	"github.com/armp/armp/relations"
)

// Halves parts the root's relations into those that lead up and those that lead down.
func Halves(tree relations.Tree) (above, below []relations.Node) {
	for _, node := range tree.Relations {
		if formOf(node).Direction == relations.Up {
			above = append(above, node)
		} else {
			below = append(below, node)
		}
	}
	return above, below
}

// formOf shows a name that this build cannot read as it stands, rather than lose the node.
func formOf(node relations.Node) relations.Form {
	form, err := relations.ParseForm(node.RelationType)
	if err != nil {
		return relations.Form{Type: node.RelationType}
	}
	return form
}

// Prune returns tree with at most depth levels on each side of its root, marked as
// the service marks a cut tree, and whether that left anything out. Depth is at least 1.
func Prune(tree relations.Tree, depth int) (_ relations.Tree, cut bool) {
	tree.Relations, cut = pruneNodes(tree.Relations, depth)
	tree.Partial = tree.Partial || cut
	return tree, cut
}

func pruneNodes(nodes []relations.Node, depth int) (_ []relations.Node, cut bool) {
	nodes = slices.Clone(nodes)
	for i := range nodes {
		switch node := &nodes[i]; {
		case depth > 1:
			var cutBeyond bool
			node.Relations, cutBeyond = pruneNodes(node.Relations, depth-1)
			cut = cut || cutBeyond
		case len(node.Relations) > 0:
			node.Relations, node.Truncated, cut = nil, true, true
		}
	}
	return nodes, cut
}
