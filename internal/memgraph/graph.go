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
	nodeBytes  = int(unsafe.Sizeof(node{})) + 20 // With its place in the index.
	linkBytes  = 2*int(unsafe.Sizeof(edge{})) + 4
	typeBytes  = 128
)

// nodeID is an index into Graph.nodes. It is half a pointer, and none of the collector's business.
type nodeID = uint32

type edge struct {
	relationType uint32
	to           nodeID
}

type node struct {
	// key is TYPE/ID. Keys sort as entities do, since a slash is below every character of a type.
	key string
	// edges has those that lead down and then those that lead up, each part in the order of a span.
	edges     []edge
	downCount uint32
	typeBytes uint8
}

func (n *node) entity() relations.Entity {
	return relations.Entity{Type: n.key[:n.typeBytes], ID: n.key[n.typeBytes+1:]}
}

func (n *node) leaving(direction relations.Direction) []edge {
	if direction == relations.Down {
		return n.edges[:n.downCount]
	}
	return n.edges[n.downCount:]
}

// Graph is safe for concurrent use.
type Graph struct {
	mu    sync.RWMutex
	nodes []node
	index index
	// free lists the nodes whose entity has no relations left.
	free []nodeID

	typeNames []string
	typeIDs   map[string]uint32

	links, keyBytes int

	viewsMu sync.Mutex // Taken inside mu.
	views   []*View
}

// Size returns the number of links, and an estimate of the memory that the graph takes.
func (g *Graph) Size() (links, bytes int) {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.links, graphBytes + len(g.nodes)*nodeBytes + g.keyBytes + g.links*linkBytes + len(g.typeNames)*typeBytes
}

// Change is the addition or removal of a link.
type Change struct {
	Link    relations.Link
	Removed bool
}

// maxShiftedEdges bounds the time for which Apply keeps readers out. Only thousands of
// changes to a list of hundreds of thousands come near it, and building anew is quicker then.
const maxShiftedEdges = 1 << 29

// After either of these the graph is of no more use, though its open views are.
var (
	ErrDiverged  = errors.New("a change does not follow from the graph")
	ErrTooCostly = errors.New("the changes cost more than building the graph anew")
)

// Apply makes changes, which no view sees only part of.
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
			return ErrDiverged
		}
		if shifted += len(g.nodes[source].edges) + len(g.nodes[target].edges); shifted > maxShiftedEdges {
			return ErrTooCostly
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
	return strings.Compare(g.nodes[a.to].key, g.nodes[b.to].key)
}

// edit returns a node to change, once every open view has its old state.
func (g *Graph) edit(id nodeID) *node {
	n := &g.nodes[id]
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
	var buf keyBuffer
	if id, ok := g.index.find(g.nodes, buf.keyOf(entity)); ok {
		return id
	}
	id := nodeID(len(g.nodes)) //nolint:gosec // Four billion nodes would take half a terabyte.
	if last := len(g.free) - 1; last >= 0 {
		id, g.free = g.free[last], g.free[:last]
	} else {
		g.nodes = append(g.nodes, node{})
	}
	n := g.edit(id)
	*n = node{key: entity.String(), typeBytes: uint8(len(entity.Type))} //nolint:gosec // A type has 64 bytes at most.
	g.index.add(g.nodes, id)
	g.keyBytes += allocated(len(n.key))
	return id
}

func (g *Graph) releaseIfBare(id nodeID) {
	if n := g.edit(id); len(n.edges) == 0 {
		g.index.remove(g.nodes, id)
		g.keyBytes -= allocated(len(n.key))
		*n, g.free = node{}, append(g.free, id)
	}
}

func (g *Graph) internType(name string) uint32 {
	id, ok := g.typeIDs[name]
	if !ok {
		id = uint32(len(g.typeNames)) //nolint:gosec // As for nodes.
		g.typeNames, g.typeIDs[name] = append(g.typeNames, name), id
	}
	return id
}

// keyBuffer keeps the key of a usual entity off the heap.
type keyBuffer [128]byte

func (b *keyBuffer) keyOf(entity relations.Entity) []byte {
	return append(append(append(b[:0], entity.Type...), '/'), entity.ID...)
}

func allocated(bytes int) int { return (bytes + 15) &^ 15 }
