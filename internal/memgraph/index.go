package memgraph

import "hash/maphash"

// index finds a node by its key. A Go map would hold each key's header again and take 50
// bytes an entity, where this open-addressed table of node IDs takes 8 to 16.
type index struct {
	seed maphash.Seed
	// slots holds IDs plus one, so that zero is empty. Its length is a power of two, and it is at most half full.
	slots []nodeID
	count int
}

func newIndex() index { return index{seed: maphash.MakeSeed(), slots: make([]nodeID, 16)} }

func (x *index) wrap(slot int) int { return slot & (len(x.slots) - 1) }

func (x *index) home(k key) int {
	return x.wrap(int(maphash.Comparable(x.seed, k))) //nolint:gosec // Only the low bits count.
}

func (x *index) find(nodes *nodeTable, k key) (nodeID, bool) {
	for slot := x.home(k); x.slots[slot] != 0; slot = x.wrap(slot + 1) {
		if id := x.slots[slot] - 1; nodes.at(id).key() == k {
			return id, true
		}
	}
	return 0, false
}

// add takes a node whose key is not in the index.
func (x *index) add(nodes *nodeTable, id nodeID) {
	if x.count++; 2*x.count > len(x.slots) {
		old := x.slots
		x.slots = make([]nodeID, 2*len(old))
		for _, entry := range old {
			if entry != 0 {
				x.place(nodes, entry-1)
			}
		}
	}
	x.place(nodes, id)
}

func (x *index) place(nodes *nodeTable, id nodeID) {
	slot := x.home(nodes.at(id).key())
	for x.slots[slot] != 0 {
		slot = x.wrap(slot + 1)
	}
	x.slots[slot] = id + 1
}

// remove takes a node that is in the index, and still has its key.
func (x *index) remove(nodes *nodeTable, id nodeID) {
	slot := x.home(nodes.at(id).key())
	for x.slots[slot] != id+1 {
		slot = x.wrap(slot + 1)
	}
	x.slots[slot] = 0
	x.count--
	// A search stops at a gap, so the entries up to the next one are placed anew.
	for slot = x.wrap(slot + 1); x.slots[slot] != 0; slot = x.wrap(slot + 1) {
		entry := x.slots[slot]
		x.slots[slot] = 0
		x.place(nodes, entry-1)
	}
}
