package reference

import (
	"fmt"
	"strings"

	"github.com/armp/armp/relations"
)

// Entity reads TYPE/ID.
func Entity(text string) relations.Entity {
	entityType, id, _ := strings.Cut(text, "/")
	return relations.Entity{Type: entityType, ID: id}
}

// Links reads links written as "A/a MANAGES B/b", where > stands for CONTAINS. Only the target's ID may have spaces.
func Links(lines ...string) []relations.Change {
	changes := make([]relations.Change, len(lines))
	for i, line := range lines {
		words := strings.SplitN(line, " ", 3)
		changes[i] = relations.NewLink(Entity(words[0]), strings.Replace(words[1], ">", relations.Contains, 1), Entity(words[2]))
	}
	return changes
}

// Chain returns the links of N/0 > N/1 > ... > N/length.
func Chain(length int) []relations.Change {
	var changes []relations.Change
	for i := range length {
		changes = append(changes, Links(fmt.Sprintf("N/%d > N/%d", i, i+1))...)
	}
	return changes
}

// Fan returns the links from a parent to count children, whose IDs start with the parent's.
func Fan(parent, childType string, count int) []relations.Change {
	var changes []relations.Change
	for i := range count {
		changes = append(changes, Links(fmt.Sprintf("%s > %s/%s-%06d", parent, childType, Entity(parent).ID, i))...)
	}
	return changes
}

// Of returns the graph of some links, unchecked.
func Of(links []relations.Change) Graph {
	g := Graph{}
	for _, change := range links {
		g[change.Link()] = true
	}
	return g
}
