package render

import (
	"strings"

	"github.com/armp/armp/relations"
)

// Entity returns TYPE/ID as one [Word].
func Entity(entity relations.Entity) string { return Word(entity.String()) }

// Link returns SOURCE TYPE TARGET.
func Link(link relations.Link) string {
	return Entity(link.Source) + " " + Word(link.Type) + " " + Entity(link.Target)
}

// Text draws root's tree for a terminal: each way down to root as a path, and
// then what is below it as tree(1) would. Every relation type but CONTAINS is named.
//
//	BUILDING/hq > FLOOR/1 > ROOM/101
//	AHU/roof -FEEDS-> ROOM/101
//
//	ROOM/101
//	├── ENDPOINT/t-7
//	└── CONTROLS VALVE/3
func Text(root relations.Entity, tree relations.Tree) string {
	above, below := Halves(tree)
	name := marked(root, false, tree.Truncated)

	var b strings.Builder
	nonLeaves := map[relations.Entity]bool{root: true}
	findNonLeaves(above, nonLeaves)
	writePaths(&b, above, name, nonLeaves)
	if len(above) > 0 {
		if len(below) == 0 {
			return b.String() // Every path ends in the root already.
		}
		b.WriteString("\n")
	}
	b.WriteString(name + "\n")
	writeBranches(&b, below, "")
	return b.String()
}

// findNonLeaves adds to found each entity that has relations beyond it, shown or not.
func findNonLeaves(nodes []relations.Node, found map[relations.Entity]bool) {
	for _, node := range nodes {
		if len(node.Relations) > 0 || node.Truncated {
			found[node.Entity()] = true
		}
		findNonLeaves(node.Relations, found)
	}
}

// writePaths writes a line for each topmost entity. The tail leads from below the nodes to the root.
func writePaths(b *strings.Builder, nodes []relations.Node, tail string, nonLeaves map[relations.Entity]bool) {
	for _, node := range nodes {
		arrow := " > "
		if relationType := formOf(node).Type; relationType != relations.Contains {
			arrow = " -" + Word(relationType) + "-> "
		}
		// Most paths start at the same building, and one that is whole needs no mark.
		path := marked(node.Entity(), node.Repeated && nonLeaves[node.Entity()], node.Truncated) + arrow + tail
		if len(node.Relations) == 0 {
			b.WriteString(path + "\n")
		}
		writePaths(b, node.Relations, path, nonLeaves)
	}
}

func writeBranches(b *strings.Builder, nodes []relations.Node, indent string) {
	for i, node := range nodes {
		branch, trunk := "├── ", "│   "
		if i == len(nodes)-1 {
			branch, trunk = "└── ", "    "
		}
		if node.RelationType != relations.Contains {
			branch += Word(node.RelationType) + " "
		}
		b.WriteString(indent + branch + marked(node.Entity(), node.Repeated, node.Truncated) + "\n")
		writeBranches(b, node.Relations, indent+trunk)
	}
}

const (
	repeatedMark = " (repeated)"
	cutMark      = " (cut)"
)

func marked(entity relations.Entity, repeated, cut bool) string {
	switch {
	case repeated:
		return Entity(entity) + repeatedMark
	case cut:
		return Entity(entity) + cutMark
	}
	return Entity(entity)
}
