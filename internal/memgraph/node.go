package memgraph

import "github.com/armp/armp/relations"

// nodeID is a place in a [nodeTable]. It is half a pointer, and none of the collector's business.
type nodeID = uint32

// typeID is an index into Graph.typeNames, which has the types of both entities and relations.
type typeID = uint32

type edge struct {
	relationType typeID
	to           nodeID
}

type node struct {
	entityID string
	// edges has those that lead down and then those that lead up, each part in the order of a span.
	edges      []edge
	downCount  uint32
	entityType typeID
}

// key names an entity within one graph.
type key struct {
	entityID   string
	entityType typeID
}

func (n *node) key() key { return key{n.entityID, n.entityType} }

func (n *node) leaving(direction relations.Direction) []edge {
	if direction == relations.Down {
		return n.edges[:n.downCount]
	}
	return n.edges[n.downCount:]
}

const pageNodes = 1024

// nodeTable grows a page at a time. One slice would be copied whole, and then stand up to a fifth empty.
type nodeTable struct {
	pages [][]node
	count nodeID
}

func (t *nodeTable) at(id nodeID) *node { return &t.pages[id/pageNodes][id%pageNodes] }

// add returns the ID of a new, empty node.
func (t *nodeTable) add() nodeID {
	if t.count%pageNodes == 0 {
		// The first page starts empty, since most tenants are small.
		t.pages = append(t.pages, make([]node, 0, min(t.count, pageNodes)))
	}
	last := &t.pages[len(t.pages)-1]
	*last, t.count = append(*last, node{}), t.count+1
	return t.count - 1
}
