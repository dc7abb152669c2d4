package memory

import (
	"context"
	"slices"
	"sync"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

var edgeBatches = sync.Pool{New: func() any { return new([graph.BatchLen]graph.Edge) }}

// relationType is a name that a query has asked for.
type relationType struct {
	name  string
	id    nameID
	known bool
}

func (g *direct) relationType(name string) relationType {
	if name != g.lastType.name {
		id, known := g.t.findName(name)
		g.lastType = relationType{name, id, known}
	}
	return g.lastType
}

// form is a [relations.Form] with its type looked up. One with no name has every type.
type form struct {
	relationType
	direction relations.Direction
}

// expansion is one call of Expand.
type expansion struct {
	*direct
	batch *[graph.BatchLen]graph.Edge
	// filled is how much of the batch has not been visited yet.
	filled int
	visit  func([]graph.Edge) error
}

func (g *direct) Expand(_ context.Context, from []value.Node, forms []relations.Form, visit func([]graph.Edge) error) error {
	present := make([]form, 0, 4)
	for _, f := range forms {
		if named := g.relationType(f.Type); named.known || f.Type == "" {
			present = append(present, form{named, f.Direction})
		}
	}
	x := expansion{direct: g, batch: edgeBatches.Get().(*[graph.BatchLen]graph.Edge), visit: visit}
	defer edgeBatches.Put(x.batch)
	for i, node := range from {
		for j := range present {
			if err := x.leave(int32(i), nodeID(node), &present[j]); err != nil { //nolint:gosec // No batch is that long.
				return err
			}
		}
	}
	return x.flush()
}

// leave adds the edges of one node in one form.
func (x *expansion) leave(index int32, from nodeID, f *form) error {
	degree := int(x.t.nodes.at(from).degree[f.direction])
	if err := x.meter.Tick(1 + min(degree, maxItems)); err != nil || degree == 0 {
		return err
	}
	if edges := x.cursors[f.direction].seek(&x.t.edges[f.direction], from, degree); edges != nil {
		return x.add(index, edges, f)
	}
	return x.addPages(index, from, f)
}

// addPages is leave for a node whose edges are not all in one page. It passes over a hub's edges of other types without a look.
func (x *expansion) addPages(index int32, from nodeID, f *form) (err error) {
	isBeyond := func(e edge) bool { return e.from != from || f.known && e.relationType != f.id }
	x.t.edges[f.direction].ascendPages(x.t.locateEdge(from, f.name, relations.Entity{}), func(edges []edge) bool {
		ends := len(edges) > 0 && isBeyond(edges[len(edges)-1])
		if ends {
			edges = edges[:slices.IndexFunc(edges, isBeyond)]
		}
		err = x.add(index, edges, f)
		return !ends && err == nil
	})
	return err
}

func (x *expansion) add(index int32, edges []edge, f *form) error {
	t := x.t
	for _, e := range edges {
		name := f.name
		if !f.known {
			name = t.name(e.relationType)
		} else if e.relationType != f.id {
			continue
		}
		far, out := t.nodes.at(e.to), &x.batch[x.filled]
		out.From, out.To, out.Form = index, value.Node(e.to), relations.Form{Type: name, Direction: f.direction}
		out.Leaf, out.Sole = far.degree[f.direction] == 0, far.degree[relations.Up-f.direction] == 1
		if x.leadsOn != nil && !x.leadsOn.takes(far.entityType, asEntityType) {
			out.Leaf = true
		}
		if x.filled++; x.filled == graph.BatchLen {
			if err := x.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *expansion) flush() error {
	batch := x.batch[:x.filled]
	x.filled = 0
	if err := x.meter.Tick(len(batch)); err != nil || len(batch) == 0 {
		return err
	}
	return x.visit(batch)
}

// edgeCursor remembers a page of edges. A walk meets siblings one after another, whose edges are mostly in the same page, and often the next in it.
type edgeCursor struct {
	page []edge
	// next is where the edges after those of the last node start.
	next int
}

// seek returns the edges of a node that has some, or nil if they are not all in one page.
func (c *edgeCursor) seek(edges *btree[edge], from nodeID, degree int) []edge {
	start := c.next
	if start >= len(c.page) || c.page[start].from != from {
		if len(c.page) == 0 || from <= c.page[0].from || from > c.page[len(c.page)-1].from {
			p := edges.root
			for p.children != nil {
				p = p.children[firstFrom(p.items, from)]
			}
			c.page = p.items
		}
		start = firstFrom(c.page, from)
	}
	if c.next = start + degree; c.next > len(c.page) {
		return nil
	}
	return c.page[start:c.next]
}

// firstFrom is [btreePage.search] for the first edge of a node, without the cost of a call for each comparison.
func firstFrom(edges []edge, from nodeID) int {
	low, high := 0, len(edges)
	for low < high {
		if middle := (low + high) >> 1; edges[middle].from < from {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}
