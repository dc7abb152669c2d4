package plan

import "hash/maphash"

// table is a hash map that numbers its keys from 1, and never removes one. Other tables can then
// refer to a key in four bytes, which is what lets a write of 250,000 relations fit in memory.
// The zero value is empty.
type table[ID ~int32, K comparable, V any] struct {
	rows []tableRow[K, V]
	// slots is an open-addressed index of rows. Its length is a power of two, and 0 marks a free slot.
	slots []ID
}

type tableRow[K, V any] struct {
	key   K
	value V
}

var tableSeed = maphash.MakeSeed()

// find returns 0 for a key that has not been added.
func (t *table[ID, K, V]) find(key K) ID {
	if len(t.slots) == 0 {
		return 0
	}
	return *t.slot(key)
}

// add returns a key's number, and whether the key is new.
func (t *table[ID, K, V]) add(key K) (id ID, added bool) {
	if 4*len(t.rows) >= 3*len(t.slots) {
		t.slots = make([]ID, max(2*len(t.slots), 16))
		for id := ID(1); id <= t.last(); id++ {
			*t.slot(t.key(id)) = id
		}
	}
	slot := t.slot(key)
	if *slot != 0 {
		return *slot, false
	}
	t.rows = append(t.rows, tableRow[K, V]{key: key})
	*slot = t.last()
	return *slot, true
}

// slot returns the slot that has a key, or else the free one where it belongs.
func (t *table[ID, K, V]) slot(key K) *ID {
	size := uint64(len(t.slots))
	for i := maphash.Comparable(tableSeed, key); ; i++ {
		if slot := &t.slots[i&(size-1)]; *slot == 0 || t.key(*slot) == key {
			return slot
		}
	}
}

func (t *table[ID, K, V]) last() ID { return ID(len(t.rows)) }

func (t *table[ID, K, V]) key(id ID) K { return t.rows[id-1].key }

// at returns a pointer that is valid until the next add.
func (t *table[ID, K, V]) at(id ID) *V { return &t.rows[id-1].value }
