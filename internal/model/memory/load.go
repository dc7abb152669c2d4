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
	firstEdge := l.firstEdges()
	edgesOf := func(id nodeID) []edge { return l.down[firstEdge[id]:][:t.nodes.at(id).degree[relations.Down]] }
	oldID, newID := t.hierarchyOrder(edgesOf)

	for _, id := range oldID {
		for _, e := range edgesOf(id) {
			t.edges[relations.Down].insert(&t.account, edge{newID[e.from], newID[e.to], e.relationType}, atEnd)
		}
	}
	l.insertUpEdges(oldID, newID)
	for _, id := range t.sortNodes() {
		t.entityOrder.insert(&t.account, newID[id], atEnd)
	}
	t.renumber(oldID, newID)
	t.packIDs()
	return l.editor.Finish(version)
}

// insertUpEdges puts each link straight into its target's place, which is quicker than a sort.
func (l *Loader) insertUpEdges(oldID, newID []nodeID) {
	t := &l.editor.t
	next, taken := make([]uint32, len(oldID)), uint32(0)
	for _, id := range oldID {
		next[id] = taken
		taken += t.nodes.at(id).degree[relations.Up]
	}
	byTarget := make([]uint32, len(l.down))
	for i, e := range l.down {
		byTarget[next[e.to]] = uint32(i) //nolint:gosec // A node counts its edges in the same type.
		next[e.to]++
	}

	rank, start := t.nameRanks(), uint32(0)
	for _, id := range oldID {
		// The links came in the order of their sources, which a stable sort keeps.
		incoming := byTarget[start:next[id]]
		slices.SortStableFunc(incoming, func(a, b uint32) int { return rank[l.down[a].relationType] - rank[l.down[b].relationType] })
		for _, i := range incoming {
			t.edges[relations.Up].insert(&t.account, edge{newID[id], newID[l.down[i].from], l.down[i].relationType}, atEnd)
		}
		start = next[id]
	}
}

// firstEdges returns where each source's edges start in l.down.
func (l *Loader) firstEdges() []uint32 {
	first := make([]uint32, l.editor.t.nodes.len)
	for i, e := range slices.Backward(l.down) {
		first[e.from] = uint32(i) //nolint:gosec // A node counts its edges in the same type.
	}
	return first
}

// hierarchyOrder numbers the nodes so that siblings are adjacent, and all that is below an entity lies close together.
// A walk in a large tenant would otherwise wait for main memory at every entity. It returns the numbering both ways.
func (t *Tenant) hierarchyOrder(edgesOf func(nodeID) []edge) (oldID, newID []nodeID) {
	oldID, newID = make([]nodeID, 0, t.nodes.len), make([]nodeID, t.nodes.len)
	numbered := make([]bool, t.nodes.len)
	var pending []nodeID
	number := func(id nodeID) {
		if numbered[id] {
			return
		}
		numbered[id], newID[id] = true, nodeID(len(oldID)) //nolint:gosec // There are no more than t.nodes.len.
		oldID = append(oldID, id)
		if len(edgesOf(id)) > 0 {
			pending = append(pending, id)
		}
	}
	// What no root leads to lies in or below a loop.
	for _, rootsOnly := range [...]bool{true, false} {
		for id := range t.nodes.len {
			if !rootsOnly || t.nodes.at(id).degree[relations.Up] == 0 {
				number(id)
			}
			for len(pending) > 0 {
				parent := pending[len(pending)-1]
				pending = pending[:len(pending)-1]
				others := len(pending)
				for _, e := range edgesOf(parent) {
					number(e.to)
				}
				slices.Reverse(pending[others:]) // The first child is next, as it is in a walk.
			}
		}
	}
	return oldID, newID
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

// sortNodes returns the nodes in the order of their entities.
func (t *Tenant) sortNodes() []nodeID {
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
	sorted := make([]nodeID, len(keys))
	for i, key := range keys {
		sorted[i] = key.id
	}
	return sorted
}

// renumber moves each node to its new ID. It uses up oldID.
func (t *Tenant) renumber(oldID, newID []nodeID) {
	// The nodes move in place, round each cycle of the permutation. One that has arrived names its own place.
	for start := range t.nodes.len {
		first, id := *t.nodes.at(start), start
		for oldID[id] != start {
			from := oldID[id]
			*t.nodes.edit(&t.account, id), oldID[id] = *t.nodes.at(from), id
			id = from
		}
		*t.nodes.edit(&t.account, id), oldID[id] = first, id
	}
	for slot := range t.index.slots.len {
		if entry := t.index.slots.edit(&t.account, slot); *entry != 0 {
			*entry = newID[*entry-1] + 1
		}
	}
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
