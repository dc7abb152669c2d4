package memory

import (
	"hash/maphash"

	"github.com/armp/armp/relations"
)

// index finds an entity's node in constant time. It is an open-addressed table that is at most half full,
// and takes 8 to 16 bytes an entity.
type index struct {
	// slots holds node IDs plus one, so that zero is empty. Its length is a power of two.
	slots vector[nodeID]
	count uint32
}

const minSlots = 32

var seed = maphash.MakeSeed()

func (x *index) wrap(slot uint32) uint32 { return slot & (x.slots.len - 1) }

func (x *index) home(entity relations.Entity) uint32 {
	return x.wrap(uint32(maphash.Comparable(seed, entity))) //nolint:gosec // Only the low bits count.
}

// find returns an entity's node, or nil.
func (t *Tenant) find(entity relations.Entity) (nodeID, *node) {
	x := &t.index
	if x.count == 0 {
		return 0, nil
	}
	for slot := x.home(entity); ; slot = x.wrap(slot + 1) {
		entry := *x.slots.at(slot)
		if entry == 0 {
			return 0, nil
		}
		if n := t.nodes.at(entry - 1); t.is(n, entity) {
			return entry - 1, n
		}
	}
}

// finder looks up many entities. A walk meets siblings one after another, and their nodes are mostly adjacent. So it first
// tries the node after the last, which is in the processor's cache, while in a large tenant the index is not.
type finder struct {
	*Tenant
	next nodeID
	// adjacent is set if the last two were. Otherwise the try is not worth its own wait for memory.
	adjacent bool
}

func (f *finder) find(entity relations.Entity) (id nodeID, n *node) {
	if f.adjacent && f.next < f.nodes.len && f.is(f.nodes.at(f.next), entity) {
		id, n = f.next, f.nodes.at(f.next)
	} else {
		id, n = f.Tenant.find(entity)
	}
	f.next, f.adjacent = id+1, id == f.next
	return id, n
}

// is reports whether a node is an entity's. An unused node is none's, since no ID is empty.
func (t *Tenant) is(n *node, entity relations.Entity) bool {
	return n.id == entity.ID && n.id != "" && t.name(n.entityType) == entity.Type
}

// addToIndex takes a node whose entity is not in the index.
func (t *Tenant) addToIndex(id nodeID) {
	x := &t.index
	x.count++
	if 2*x.count <= x.slots.len {
		t.place(id)
		return
	}
	size := max(2*x.slots.len, minSlots)
	x.slots.discard(&t.account)
	for range size {
		x.slots.grow(&t.account)
	}
	for id := range t.nodes.len {
		if t.nodes.at(id).id != "" {
			t.place(id)
		}
	}
}

func (t *Tenant) place(id nodeID) {
	x := &t.index
	slot := x.home(t.entityOf(t.nodes.at(id)))
	for *x.slots.at(slot) != 0 {
		slot = x.wrap(slot + 1)
	}
	*x.slots.edit(&t.account, slot) = id + 1
}

// removeFromIndex takes a node that is in the index, and still has its entity.
func (t *Tenant) removeFromIndex(id nodeID) {
	x := &t.index
	slot := x.home(t.entityOf(t.nodes.at(id)))
	for *x.slots.at(slot) != id+1 {
		slot = x.wrap(slot + 1)
	}
	*x.slots.edit(&t.account, slot) = 0
	x.count--
	// A search stops at a gap, so the entries up to the next one are placed anew.
	for slot = x.wrap(slot + 1); *x.slots.at(slot) != 0; slot = x.wrap(slot + 1) {
		entry := x.slots.edit(&t.account, slot)
		moved := *entry - 1
		*entry = 0
		t.place(moved)
	}
}
