// Package tree builds the JSON of an entity's relation tree, from any source of relations.
package tree

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Source is a graph at one revision.
type Source interface {
	// Neighbors appends to buf the first limit relations in spans, span by span.
	Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error)
}

// Request names a tree, and the room that there is for it.
type Request struct {
	Tenant string
	Root   relations.Entity
	// Depth, if above 0, cuts the tree after fewer levels than usual.
	Depth      int
	Vocabulary vocab.Vocabulary
	MaxBytes   int
}

// Append adds the tree's JSON to buf, and reports whether it is cut. It asks source
// once for each level. A tree whose bare root does not fit is a [relations.ErrTooLarge].
func Append(ctx context.Context, buf []byte, source Source, request Request) (_ []byte, partial bool, err error) {
	b := builders.Get().(*builder)
	defer b.release()

	b.start(request)
	for depth := 0; depth < min(cmp.Or(request.Depth, relations.MaxDepth), relations.MaxDepth) && len(b.spans) > 0; depth++ {
		// One more than could fit is enough to learn that the level does not.
		limit := max(request.MaxBytes-b.size, 0)/minNodeBytes + 1
		if b.neighbors, err = source.Neighbors(ctx, b.neighbors[:0], b.spans, limit); err != nil {
			return buf, false, err
		}
		if depth == 0 && len(b.neighbors) == 0 {
			return append(buf, "{}"...), false, nil
		}
		if !b.addLevel(request.MaxBytes) {
			break
		}
	}

	partial = len(b.spans) > 0
	json := b.appendRoot(slices.Grow(buf, b.size), request.Tenant, partial)
	if size := len(json) - len(buf); size > request.MaxBytes {
		return buf, false, relations.Errorf(relations.ErrTooLarge,
			"the NATS server's max_payload leaves room for %d bytes, and even the tree's root takes %d", max(request.MaxBytes, 0), size)
	}
	return json, partial, nil
}

type node struct {
	form      string
	entity    relations.Entity
	direction relations.Direction
	sole      bool
	repeated  bool
	// plain is set if the ID is known to need no escapes.
	plain bool
	// open is set if relations lead on from here, and belong at this place.
	open bool
	// The node's relations are nodes[first:end]. An open node without any is truncated.
	first, end int
}

// builder holds a tree breadth first, with its root at nodes[0].
type builder struct {
	vocabulary vocab.Vocabulary
	nodes      []node
	// size is the length of the JSON so far, without the marks of a cut.
	size int
	seen [2]map[relations.Entity]struct{} // By direction.

	// spans is what to ask for next, and owners the index of the node behind each.
	spans     []walk.Span
	owners    []int
	neighbors []walk.Neighbor
}

var builders = sync.Pool{New: func() any {
	return &builder{seen: [2]map[relations.Entity]struct{}{{}, {}}}
}}

func (b *builder) release() {
	const (
		// This is room for the largest tree in a message of the usual megabyte.
		maxReusedNodes = 32 << 10
		// Clearing a map costs as much as it ever held, which small trees should not pay.
		maxReusedSeen = 2048
	)
	if max(cap(b.nodes), cap(b.neighbors)) > maxReusedNodes {
		return
	}
	for direction, seen := range b.seen {
		if len(seen) > maxReusedSeen {
			b.seen[direction] = map[relations.Entity]struct{}{}
		} else {
			clear(seen)
		}
	}
	builders.Put(b)
}

func (b *builder) start(request Request) {
	b.nodes = append(b.nodes[:0], node{entity: request.Root, open: true})
	b.vocabulary, b.size = request.Vocabulary, rootBytes(request.Tenant, request.Root)
	b.spans, b.owners = b.spans[:0], b.owners[:0]
	for _, direction := range [...]relations.Direction{relations.Down, relations.Up} {
		b.seen[direction][request.Root] = struct{}{}
		b.ask(0, direction)
	}
}

func (b *builder) ask(owner int, direction relations.Direction) {
	b.spans = append(b.spans, walk.Span{Step: walk.Step{Entity: b.nodes[owner].entity, Direction: direction}})
	b.owners = append(b.owners, owner)
}

// addLevel hangs the neighbors under their nodes if the whole level fits, with the
// marks that it would need as the last one. Otherwise it leaves the tree as it was.
func (b *builder) addLevel(maxBytes int) bool {
	levelStart := len(b.nodes)
	size, marks := b.size, 0
	for rest := b.neighbors; len(rest) > 0; {
		first := len(b.nodes)
		owner := b.owners[rest[0].Span]
		rest = b.appendList(owner, rest)
		b.nodes[owner].first, b.nodes[owner].end = first, len(b.nodes)

		size += listBytes
		for i := first; i < len(b.nodes); i++ {
			n := &b.nodes[i]
			n.repeated = b.meet(n)
			n.open = n.open && !n.repeated
			size += n.measure()
			if n.open {
				marks += len(truncatedMark)
			}
		}
		if size+marks > maxBytes {
			break
		}
	}
	if marks > 0 {
		marks += len(partialMark)
	}
	if size+marks > maxBytes {
		for _, owner := range b.owners {
			b.nodes[owner].first, b.nodes[owner].end = 0, 0
		}
		return false
	}

	b.size, b.spans, b.owners = size, b.spans[:0], b.owners[:0]
	for i := levelStart; i < len(b.nodes); i++ {
		if b.nodes[i].open {
			b.ask(i, b.nodes[i].direction)
		}
	}
	return true
}

// meet reports whether a node's entity has appeared before in its half.
func (b *builder) meet(n *node) bool {
	if n.sole { // Its one parent is opened once, so only the root can have come earlier.
		return n.entity == b.nodes[0].entity
	}
	seen := b.seen[n.direction]
	before := len(seen)
	seen[n.entity] = struct{}{}
	return len(seen) == before
}

// appendList adds owner's neighbors, which lead the slice, in list order, and returns the rest.
func (b *builder) appendList(owner int, neighbors []walk.Neighbor) []walk.Neighbor {
	first, anyUp := len(b.nodes), false
	var form relations.Form
	var name string
	for len(neighbors) > 0 && b.owners[neighbors[0].Span] == owner {
		n := &neighbors[0]
		if next := (relations.Form{Type: n.Type, Direction: b.spans[n.Span].Direction}); next != form {
			form, name = next, b.vocabulary.Name(next)
			anyUp = anyUp || form.Direction == relations.Up
		}
		b.nodes = append(b.nodes, node{form: name, entity: n.Entity, direction: form.Direction, open: !n.Leaf, sole: n.Sole})
		neighbors = neighbors[1:]
	}
	// A source orders by active name, and passive names sort differently.
	if anyUp {
		slices.SortStableFunc(b.nodes[first:], func(x, y node) int { return strings.Compare(x.form, y.form) })
	}
	return neighbors
}
