package render

import "github.com/armp/armp/relations"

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
