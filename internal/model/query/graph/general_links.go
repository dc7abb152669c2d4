package graph

import (
	"cmp"
	"context"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// listBytes is what an [edgeList] takes with no edges, and edgeBytes what each adds, with room to grow.
const listBytes, edgeBytes = 128, 2 * int(unsafe.Sizeof(Edge{}))

type listKey struct {
	from value.Node
	form relations.Form
}

// edgeList is the first of the relations that leave a node in one form. A hub's are read only as far as they are needed.
type edgeList struct {
	edges    []Edge
	complete bool
	// asked is set while the list is in a page that is being read.
	asked bool
}

// noEdges stands for every list that is known to be empty without asking. It never changes.
var noEdges = &edgeList{complete: true}

// expansion is the lists that one call of Expand goes through: each form of each node.
type expansion struct {
	from  []value.Node
	forms []relations.Form
}

func (e expansion) len() int { return len(e.from) * len(e.forms) }

func (e expansion) key(i int) listKey {
	return listKey{e.from[i/len(e.forms)], e.forms[i%len(e.forms)]}
}

func (g *general) Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]Edge) error) error {
	var batch []Edge
	all := expansion{from, forms}
	for i := range all.len() {
		list, err := g.list(all.key(i))
		// The visitor may read on in the same list, so its length is looked at anew each time.
		for next := 0; err == nil && (next < len(list.edges) || !list.complete); {
			if next == len(list.edges) {
				err = g.readLists(ctx, all, i)
				continue
			}
			edge := list.edges[next]
			edge.From = int32(i / len(forms)) //nolint:gosec // No batch is that long.
			batch = append(batch, edge)
			next++
			if len(batch) == BatchLen {
				err, batch = g.visitEdges(batch, visit), batch[:0]
			}
		}
		if err != nil {
			return err
		}
	}
	return g.visitEdges(batch, visit)
}

func (g *general) visitEdges(batch []Edge, visit func([]Edge) error) error {
	if err := g.meter.Tick(len(batch)); err != nil || len(batch) == 0 {
		return err
	}
	return visit(batch)
}

// list returns what has been read of some relations.
func (g *general) list(key listKey) (*edgeList, error) {
	if err := g.meter.Tick(1); err != nil {
		return nil, err
	}
	if list := g.lists[key]; list != nil {
		return list, nil
	}
	if g.isEmpty(key) {
		return noEdges, nil
	}
	if err := g.meter.Spend(listBytes); err != nil {
		return nil, err
	}
	list := new(edgeList)
	g.lists[key] = list
	return list, nil
}

// isEmpty reports whether a list is known, without asking, to have no relations.
func (g *general) isEmpty(key listKey) bool {
	return g.nodes[key.from].leaf[key.form.Direction] || !storable(key.form.Type)
}

// readLists reads on in an incomplete list, and in as many of those after it as fit in one page.
func (g *general) readLists(ctx context.Context, all expansion, first int) error {
	var lists []*edgeList
	var spans []walk.Span
	defer func() {
		for _, list := range lists {
			list.asked = false
		}
	}()
	for i := first; i < all.len() && len(spans) < pageLen; i++ {
		list, err := g.list(all.key(i))
		if err != nil {
			return err
		}
		if !list.complete && !list.asked {
			list.asked = true
			lists, spans = append(lists, list), append(spans, g.restOf(all.key(i), list))
		}
	}

	neighbors, err := g.reader.Neighbors(ctx, nil, spans, g.neighborsPerPage)
	for i := 0; i < len(neighbors) && err == nil; i++ {
		neighbor := &neighbors[i]
		err = g.addEdge(lists[neighbor.Span], spans[neighbor.Span].Direction, neighbor)
	}
	if err != nil {
		return err
	}
	complete := lists
	if len(neighbors) == g.neighborsPerPage {
		complete = lists[:neighbors[len(neighbors)-1].Span]
	}
	for _, list := range complete {
		list.complete = true
	}
	return nil
}

func (g *general) spanOf(key listKey) walk.Span {
	return walk.Span{Step: walk.Step{Entity: g.Entity(key.from), Direction: key.form.Direction}, Type: key.form.Type}
}

func (g *general) restOf(key listKey, list *edgeList) walk.Span {
	span := g.spanOf(key)
	if len(list.edges) > 0 {
		last := list.edges[len(list.edges)-1]
		span.After = &walk.Neighbor{Type: last.Form.Type, Entity: g.Entity(last.To)}
	}
	return span
}

func (g *general) addEdge(list *edgeList, direction relations.Direction, neighbor *walk.Neighbor) error {
	edge, err := g.edgeTo(neighbor, direction)
	if err != nil {
		return err
	}
	if err := g.meter.Spend(edgeBytes + len(neighbor.Type)); err != nil {
		return err
	}
	list.edges = append(list.edges, edge)
	return nil
}

// edgeTo numbers a neighbor, and returns the edge to it. It leaves From to the caller.
func (g *general) edgeTo(neighbor *walk.Neighbor, direction relations.Direction) (Edge, error) {
	to, err := g.number(neighbor.Entity)
	if err != nil {
		return Edge{}, err
	}
	g.nodes[to].leaf[direction] = neighbor.Leaf
	return Edge{To: to, Form: relations.Form{Type: neighbor.Type, Direction: direction}, Leaf: neighbor.Leaf, Sole: neighbor.Sole}, nil
}

func (g *general) RelationProperties(ctx context.Context, relationships []value.Relationship, out [][]byte) error {
	unread := slices.DeleteFunc(slices.Clone(relationships), func(r value.Relationship) bool {
		_, known := g.linkProperties[r]
		return known
	})
	slices.SortFunc(unread, func(a, b value.Relationship) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Type, b.Type))
	})
	for page := range slices.Chunk(slices.Compact(unread), pageLen) {
		if err := g.readProperties(ctx, page); err != nil {
			return err
		}
	}
	for i, r := range relationships {
		out[i] = g.linkProperties[r]
	}
	return g.meter.Tick(len(relationships))
}

func (g *general) readProperties(ctx context.Context, page []value.Relationship) error {
	links, found := make([]relations.Link, len(page)), make([][]byte, len(page))
	for i, r := range page {
		links[i] = relations.Link{Source: g.Entity(r.Source), Type: r.Type, Target: g.Entity(r.Target)}
	}
	failure := g.meter.Spend(len(page) * linkBytes)
	if failure != nil {
		return failure
	}
	err := g.reader.Properties(ctx, links, func(i int, properties []byte) {
		if failure == nil {
			found[i], failure = properties, g.meter.Spend(len(properties))
		}
	})
	if err := cmp.Or(err, failure); err != nil {
		return err
	}
	for i, r := range page {
		g.linkProperties[r] = found[i]
	}
	return nil
}
