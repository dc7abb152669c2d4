package memgraph

import (
	"slices"
	"sort"

	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// View is the graph as it was at one time, shared by all who opened it then. It costs
// nothing until the graph changes, and then holds the old state of each node that does.
type View struct {
	graph     *Graph
	users     int
	kept      map[nodeID]*node
	keptIndex map[key]nodeID
}

// Open returns a view of the graph as it is now, which the caller must Close.
func (g *Graph) Open() *View {
	g.mu.RLock()
	defer g.mu.RUnlock()
	g.viewsMu.Lock()
	defer g.viewsMu.Unlock()
	if len(g.views) == 0 || g.views[len(g.views)-1].kept != nil {
		g.views = append(g.views, &View{graph: g})
	}
	view := g.views[len(g.views)-1]
	view.users++
	return view
}

// Close lets the graph stop keeping old states for the view, once no one else uses it.
func (v *View) Close() {
	g := v.graph
	g.viewsMu.Lock()
	defer g.viewsMu.Unlock()
	if v.users--; v.users == 0 {
		place := slices.Index(g.views, v)
		g.views = slices.Delete(g.views, place, place+1)
	}
}

// keep saves a node that is about to change.
func (v *View) keep(id nodeID, old *node) {
	if v.kept == nil {
		v.kept, v.keptIndex = map[nodeID]*node{}, map[key]nodeID{}
	}
	v.kept[id], v.keptIndex[old.key()] = old, id
}

func (v *View) node(id nodeID) *node {
	if v.kept != nil {
		if n := v.kept[id]; n != nil {
			return n
		}
	}
	return v.graph.nodes.at(id)
}

func (v *View) leaving(step walk.Step) []edge {
	entityType, ok := v.graph.typeIDs[step.Entity.Type]
	if !ok {
		return nil
	}
	k := key{step.Entity.ID, entityType}
	if id, ok := v.keptIndex[k]; ok {
		return v.kept[id].leaving(step.Direction)
	}
	// A node that has been kept under another key, or none, is newer than the view.
	if id, ok := v.graph.index.find(&v.graph.nodes, k); ok && v.kept[id] == nil {
		return v.graph.nodes.at(id).leaving(step.Direction)
	}
	return nil
}

// Neighbors appends to buf the first limit relations in spans, span by span.
func (v *View) Neighbors(buf []walk.Neighbor, spans []walk.Span, limit int) []walk.Neighbor {
	v.graph.mu.RLock()
	defer v.graph.mu.RUnlock()
	typeNames := v.graph.typeNames
	for i := 0; i < len(spans) && limit > 0; i++ {
		span := &spans[i]
		edges := v.narrow(v.leaving(span.Step), span)
		edges = edges[:min(len(edges), limit)]
		limit -= len(edges)
		buf = slices.Grow(buf, len(edges))
		for _, e := range edges {
			far := v.node(e.to)
			onward := len(far.leaving(span.Direction))
			buf = append(buf, walk.Neighbor{
				Span: i, Type: typeNames[e.relationType], Entity: v.graph.entityOf(far), Leaf: onward == 0, Sole: len(far.edges)-onward == 1,
			})
		}
	}
	return buf
}

// narrow keeps the edges that a span's type and starting point select.
func (v *View) narrow(edges []edge, span *walk.Span) []edge {
	typeOf := func(i int) string { return v.graph.typeNames[edges[i].relationType] }
	if span.Type != "" {
		edges = edges[sort.Search(len(edges), func(i int) bool { return typeOf(i) >= span.Type }):]
		edges = edges[:sort.Search(len(edges), func(i int) bool { return typeOf(i) > span.Type })]
	}
	if after := span.After; after != nil {
		edges = edges[sort.Search(len(edges), func(i int) bool {
			return typeOf(i) > after.Type || typeOf(i) == after.Type && v.graph.entityOf(v.node(edges[i].to)).Compare(after.Entity) > 0
		}):]
	}
	return edges
}

// Forms returns every form in which an entity has relations.
func (v *View) Forms(entity relations.Entity) (forms []relations.Form) {
	v.graph.mu.RLock()
	defer v.graph.mu.RUnlock()
	for _, direction := range [...]relations.Direction{relations.Down, relations.Up} {
		for edges := v.leaving(walk.Step{Entity: entity, Direction: direction}); len(edges) > 0; {
			form := relations.Form{Type: v.graph.typeNames[edges[0].relationType], Direction: direction}
			forms = append(forms, form)
			edges = edges[len(v.narrow(edges, &walk.Span{Type: form.Type})):]
		}
	}
	return forms
}
