package memgraph

import (
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// packNodes is how many entity IDs share a string. An ID that is still in use keeps them all, so they are few.
const packNodes = 64

// Builder makes a graph from its links without the cost of keeping each list sorted on the way.
type Builder struct {
	graph *Graph
}

// NewBuilder starts with no links.
func NewBuilder() Builder {
	return Builder{&Graph{index: newIndex(), typeIDs: map[string]typeID{}}}
}

// Add takes the next links, in the order of [relations.Link.Compare], and returns the graph's size so far.
func (b Builder) Add(links []relations.Link) (bytes int) {
	g := b.graph
	for _, link := range links {
		source, target, relationType := g.intern(link.Source), g.intern(link.Target), g.internType(link.Type)
		// These arrive in order. The edges that lead up do not, and wait for Finish.
		n := g.nodes.at(source)
		n.edges, n.downCount = append(n.edges, edge{relationType, target}), n.downCount+1
	}
	for int(g.nodes.count)-len(g.packed) >= packNodes {
		b.pack()
	}
	g.links += len(links)
	_, bytes = g.Size()
	return bytes
}

// pack moves the next nodes' entity IDs into one string. That saves the allocator's rounding,
// a quarter of what a UUID takes, and a list's IDs are then read from one stretch of memory.
func (b Builder) pack() {
	g := b.graph
	first := nodeID(len(g.packed)) //nolint:gosec // It is below the count of nodes.
	var ids [packNodes]string
	for i := range nodeID(packNodes) {
		ids[i] = g.nodes.at(first + i).entityID
		g.idBytes -= allocated(len(ids[i]))
	}
	rest := strings.Join(ids[:], "")
	g.idBytes += len(rest) + len(rest)/16
	for i := range nodeID(packNodes) {
		g.nodes.at(first+i).entityID, rest = rest[:len(ids[i])], rest[len(ids[i]):]
		g.packed = append(g.packed, true)
	}
}

// Finish returns the graph. The builder is of no more use.
func (b Builder) Finish() *Graph {
	g := b.graph
	upCounts := make([]int32, g.nodes.count)
	for id := range g.nodes.count {
		for _, e := range g.nodes.at(id).edges {
			upCounts[e.to]++
		}
	}
	// One allocation holds every list, with no room to spare. A list that grows moves out.
	rest := make([]edge, 2*g.links)
	g.builtLinks = g.links
	for id := range g.nodes.count {
		n := g.nodes.at(id)
		size := len(n.edges) + int(upCounts[id])
		n.edges, rest = append(rest[:0:size], n.edges...), rest[size:]
	}
	for id := range g.nodes.count {
		for _, e := range g.nodes.at(id).leaving(relations.Down) {
			target := g.nodes.at(e.to)
			target.edges = append(target.edges, edge{e.relationType, id})
		}
	}
	for id := range g.nodes.count {
		slices.SortFunc(g.nodes.at(id).leaving(relations.Up), g.compareEdges)
	}
	return g
}
