package memory

import (
	"cmp"
	"slices"
	"strings"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Loader makes a tenant from its links, without the cost of keeping everything sorted on the way.
type Loader struct {
	editor *Editor
	// down has the links so far, in order. Their ends are numbered as they were met.
	down []edge
}

// NewLoader starts with the declarations of relation types and aliases.
func NewLoader(declarations []relations.Declaration) *Loader {
	e := (&Tenant{tier: model.LinksOnly}).Edit()
	for _, d := range declarations {
		e.declare(model.DeclarationChange{Declaration: d})
	}
	return &Loader{editor: e}
}

// Add takes the next links, in the order of [relations.Link.Compare].
func (l *Loader) Add(links []relations.Link) {
	e := l.editor
	nodeOf := func(entity relations.Entity) nodeID {
		id, n := e.t.find(entity)
		if n == nil {
			id = e.addNode(entity)
		}
		return id
	}
	for _, link := range links {
		down := edge{nodeOf(link.Source), nodeOf(link.Target), e.internName(link.Type)}
		e.count(down, 1)
		l.down = append(l.down, down)
	}
}

// Size estimates the memory that the tenant will take, with the links so far.
func (l *Loader) Size() int { return l.editor.Size() + 2*len(l.down)*int(unsafe.Sizeof(edge{})) }

// Finish returns a tenant whose tier is [model.LinksOnly]. The loader is of no more use.
func (l *Loader) Finish(version model.Version) *Tenant {
	t := &l.editor.t
	newID := t.renumber()
	t.packIDs()
	for id := range t.nodes.len {
		t.entityOrder.insert(&t.account, id, atEnd)
	}

	// Node IDs now sort as their entities do, so the edges need no comparison of names but their types'.
	for i := range l.down {
		e := &l.down[i]
		e.from, e.to = newID[e.from], newID[e.to]
		t.edges[relations.Down].insert(&t.account, *e, atEnd)
	}
	rank := t.nameRanks()
	slices.SortFunc(l.down, func(a, b edge) int {
		return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(rank[a.relationType], rank[b.relationType]), cmp.Compare(a.from, b.from))
	})
	for _, e := range l.down {
		t.edges[relations.Up].insert(&t.account, e.reversed(), atEnd)
	}
	return l.editor.Finish(version)
}

func atEnd[T any](*T) int { return -1 }

// nameRanks returns each name's place in their order.
func (t *Tenant) nameRanks() []int {
	ranks, next := make([]int, t.names.len), 0
	t.nameOrder.ascend(t.locateName(""), func(id *nameID) bool {
		ranks[*id] = next
		next++
		return true
	})
	return ranks
}

// renumber puts the nodes in the order of their entities, so that a scan reads memory straight through. It returns each one's new ID.
func (t *Tenant) renumber() (newID []nodeID) {
	// The start of each ID is copied here, which spares most comparisons a look at the node.
	type key struct {
		prefix uint64
		rank   uint32
		id     nodeID
	}
	rank, keys := t.nameRanks(), make([]key, t.nodes.len)
	for id := range t.nodes.len {
		n := t.nodes.at(id)
		keys[id] = key{rank: uint32(rank[n.entityType]), id: id} //nolint:gosec // There are no more ranks than names.
		for i := range min(len(n.id), 8) {
			keys[id].prefix |= uint64(n.id[i]) << (56 - 8*i)
		}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if order := cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.prefix, b.prefix)); order != 0 {
			return order
		}
		return strings.Compare(t.nodes.at(a.id).id, t.nodes.at(b.id).id)
	})
	newID = make([]nodeID, len(keys))
	for id := range t.nodes.len {
		newID[keys[id].id] = id
	}

	// The nodes move in place, round each cycle of the permutation. A key whose node has arrived names its own place.
	for start := range t.nodes.len {
		first, id := *t.nodes.at(start), start
		for keys[id].id != start {
			from := keys[id].id
			*t.nodes.edit(&t.account, id), keys[id].id = *t.nodes.at(from), id
			id = from
		}
		*t.nodes.edit(&t.account, id), keys[id].id = first, id
	}
	for slot := range t.index.slots.len {
		if entry := t.index.slots.edit(&t.account, slot); *entry != 0 {
			*entry = newID[*entry-1] + 1
		}
	}
	return newID
}

// packIDs moves the IDs of each page of nodes into one string. That saves the allocator's rounding, which is a quarter
// of what a UUID takes, and leaves the collector fewer objects to mark.
func (t *Tenant) packIDs() {
	var ids [leafLen]string
	for first := nodeID(0); first+leafLen <= t.nodes.len; first += leafLen {
		for i := range nodeID(leafLen) {
			ids[i] = t.nodes.at(first + i).id
			t.allocate(-rounded(len(ids[i])))
		}
		rest := strings.Join(ids[:], "")
		t.allocate(rounded(len(rest)))
		for i := range nodeID(leafLen) {
			n := t.nodes.edit(&t.account, first+i)
			n.id, n.packed, rest = rest[:len(ids[i])], true, rest[len(ids[i]):]
		}
	}
}

// EditAll starts from a tenant that has only its links, for the caller to add all of
// its records, properties and asset types with [Editor.Apply].
func (t *Tenant) EditAll() *Editor {
	e := t.Edit()
	e.t.tier = model.Everything
	return e
}
