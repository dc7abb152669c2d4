// Package memgraph is one tenant's graph in memory. It can be changed while views of it
// are open, and each of those goes on showing the graph as it was. It does no I/O.
package memgraph

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/armp/armp/relations"
)

// What the parts take, allocator's rounding and the slack of maps and slices included.
const (
	graphBytes = 1024
	nodeBytes  = int(unsafe.Sizeof(node{})) + 16 // With its place in the index.
	linkBytes  = 2*int(unsafe.Sizeof(edge{})) + 4
	typeBytes  = 128
)

// Graph is safe for concurrent use.
type Graph struct {
	mu    sync.RWMutex
	nodes nodeTable
	index index
	// free lists the nodes whose entity has no relations left.
	free []nodeID
	// packed marks the nodes whose entity ID is part of a string that the builder made of many.
	packed []bool

	typeNames []string
	typeIDs   map[string]typeID

	links, idBytes int
	// builtLinks is how many the builder made room for, in one allocation that no removal frees.
	builtLinks int

	viewsMu sync.Mutex // Taken inside mu.
	views   []*View
}

// Size returns the number of links, and an estimate of the memory that the graph takes.
func (g *Graph) Size() (links, bytes int) {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.links, graphBytes + int(g.nodes.count)*nodeBytes + g.idBytes + max(g.links, g.builtLinks)*linkBytes + len(g.typeNames)*typeBytes
}

// Change is the addition or removal of a link.
type Change struct {
	Link    relations.Link
	Removed bool
}

// maxShiftedEdges bounds the time for which Apply keeps readers out. Only thousands of
// changes to a list of hundreds of thousands come near it, and building anew is quicker then.
const maxShiftedEdges = 1 << 29

var (
	errDiverged  = errors.New("a change does not follow from the graph")
	errTooCostly = errors.New("the changes cost more than building the graph anew")
)

// Apply makes changes, which no view sees only part of. After an error the graph is of no more use, though its open views are.
func (g *Graph) Apply(changes []Change) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.viewsMu.Lock()
	defer g.viewsMu.Unlock()

	shifted := 0
	for _, change := range changes {
		source, target := g.intern(change.Link.Source), g.intern(change.Link.Target)
		relationType := g.internType(change.Link.Type)
		if !g.changeEdge(source, relations.Down, edge{relationType, target}, change.Removed) ||
			!g.changeEdge(target, relations.Up, edge{relationType, source}, change.Removed) {
			return errDiverged
		}
		if shifted += len(g.nodes.at(source).edges) + len(g.nodes.at(target).edges); shifted > maxShiftedEdges {
			return errTooCostly
		}
		if change.Removed {
			g.links--
			g.releaseIfBare(source)
			g.releaseIfBare(target)
		} else {
			g.links++
		}
	}
	return nil
}

// changeEdge reports false if there is nothing to change.
func (g *Graph) changeEdge(id nodeID, direction relations.Direction, e edge, remove bool) bool {
	n := g.edit(id)
	place, found := slices.BinarySearchFunc(n.leaving(direction), e, g.compareEdges)
	if found != remove {
		return false
	}
	switch {
	case direction == relations.Up:
		place += int(n.downCount)
	case remove:
		n.downCount--
	default:
		n.downCount++
	}
	if !remove {
		n.edges = slices.Insert(n.edges, place, e)
	} else if n.edges = slices.Delete(n.edges, place, place+1); len(n.edges) < cap(n.edges)/4 {
		n.edges = slices.Clone(n.edges)
	}
	return true
}

func (g *Graph) compareEdges(a, b edge) int {
	if a.relationType != b.relationType {
		return strings.Compare(g.typeNames[a.relationType], g.typeNames[b.relationType])
	}
	x, y := g.nodes.at(a.to), g.nodes.at(b.to)
	if x.entityType != y.entityType {
		return strings.Compare(g.typeNames[x.entityType], g.typeNames[y.entityType])
	}
	return strings.Compare(x.entityID, y.entityID)
}

// edit returns a node to change, once every open view has its old state.
func (g *Graph) edit(id nodeID) *node {
	n := g.nodes.at(id)
	var old *node
	for _, view := range g.views {
		if view.kept[id] != nil {
			continue
		}
		if old == nil {
			old = new(*n)
			n.edges = slices.Clone(n.edges)
		}
		view.keep(id, old)
	}
	return n
}

// intern returns an entity's node, which it makes if need be.
func (g *Graph) intern(entity relations.Entity) nodeID {
	entityType := g.internType(entity.Type)
	id, ok := g.index.find(&g.nodes, key{entity.ID, entityType})
	if ok {
		return id
	}
	if last := len(g.free) - 1; last >= 0 {
		id, g.free = g.free[last], g.free[:last]
	} else {
		id = g.nodes.add()
	}
	*g.edit(id) = node{entityID: entity.ID, entityType: entityType}
	g.index.add(&g.nodes, id)
	g.idBytes += allocated(len(entity.ID))
	return id
}

func (g *Graph) releaseIfBare(id nodeID) {
	n := g.edit(id)
	if len(n.edges) > 0 {
		return
	}
	g.index.remove(&g.nodes, id)
	if int(id) < len(g.packed) && g.packed[id] {
		g.packed[id] = false // Its bytes still count, since its neighbors in the pack keep them.
	} else {
		g.idBytes -= allocated(len(n.entityID))
	}
	*n, g.free = node{}, append(g.free, id)
}

func (g *Graph) internType(name string) typeID {
	id, ok := g.typeIDs[name]
	if !ok {
		id = typeID(len(g.typeNames)) //nolint:gosec // Four billion types would take half a terabyte.
		g.typeNames, g.typeIDs[name] = append(g.typeNames, name), id
	}
	return id
}

func (g *Graph) entityOf(n *node) relations.Entity {
	return relations.Entity{Type: g.typeNames[n.entityType], ID: n.entityID}
}

func allocated(bytes int) int { return (bytes + 15) &^ 15 }
