package memgraph

import (
	"slices"

	"github.com/armp/armp/relations"
)

// Builder makes a graph from its links without the cost of keeping each list sorted on the way.
type Builder struct {
	graph *Graph
}

// NewBuilder starts with no links.
func NewBuilder() Builder {
	return Builder{&Graph{index: newIndex(), typeIDs: map[string]uint32{}}}
}

// Add takes the next links, in the order of [relations.Link.Compare], and returns the graph's size so far.
func (b Builder) Add(links []relations.Link) (bytes int) {
	g := b.graph
	for _, link := range links {
		source, target, relationType := g.intern(link.Source), g.intern(link.Target), g.internType(link.Type)
		// These arrive in order. The edges that lead up do not, and wait for Finish.
		g.nodes[source].edges = append(g.nodes[source].edges, edge{relationType, target})
		g.nodes[source].downCount++
	}
	g.links += len(links)
	_, bytes = g.Size()
	return bytes
}

// Finish returns the graph. The builder is of no more use.
func (b Builder) Finish() *Graph {
	g := b.graph
	upCounts := make([]int32, len(g.nodes))
	for i := range g.nodes {
		for _, e := range g.nodes[i].edges {
			upCounts[e.to]++
		}
	}
	// One allocation holds every list, with no room to spare. A list that grows moves out.
	rest := make([]edge, 2*g.links)
	for i := range g.nodes {
		n := &g.nodes[i]
		size := len(n.edges) + int(upCounts[i])
		n.edges, rest = append(rest[:0:size], n.edges...), rest[size:]
	}
	for i := range g.nodes {
		for _, e := range g.nodes[i].leaving(relations.Down) {
			g.nodes[e.to].edges = append(g.nodes[e.to].edges, edge{e.relationType, nodeID(i)})
		}
	}
	for i := range g.nodes {
		slices.SortFunc(g.nodes[i].leaving(relations.Up), g.compareEdges)
	}
	return g
}
