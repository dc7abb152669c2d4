package memory

import (
	"cmp"
	"slices"
	"unsafe"
)

const (
	// With its owner, a leaf of 62 items of 4, 8 or 32 bytes nearly fills one of the allocator's size classes.
	leafLen   = 62
	branchLen = 126
)

// vector is an array whose versions share all the pages that are the same in both. The zero value is empty.
type vector[T any] struct {
	owner    owner
	branches []*vectorBranch[T]
	len      uint32
}

type vectorBranch[T any] struct {
	owner  owner
	leaves [branchLen]*vectorLeaf[T]
}

type vectorLeaf[T any] struct {
	items [leafLen]T
	owner owner
}

// at returns an item that must not be changed.
func (v *vector[T]) at(i uint32) *T {
	return &v.branches[i/(leafLen*branchLen)].leaves[i/leafLen%branchLen].items[i%leafLen]
}

// edit returns an item that may be changed.
func (v *vector[T]) edit(a *account, i uint32) *T {
	v.ownBranches(a)
	branch := &v.branches[i/(leafLen*branchLen)]
	if *branch == nil || (*branch).owner != a.owner {
		*branch = copyOrMake(a, *branch)
		(*branch).owner = a.owner
	}
	leaf := &(*branch).leaves[i/leafLen%branchLen]
	if *leaf == nil || (*leaf).owner != a.owner {
		*leaf = copyOrMake(a, *leaf)
		(*leaf).owner = a.owner
	}
	return &(*leaf).items[i%leafLen]
}

// grow adds a zero item, and returns its index.
func (v *vector[T]) grow(a *account) uint32 {
	i := v.len
	if i%(leafLen*branchLen) == 0 {
		v.ownBranches(a)
		v.branches = append(v.branches, nil)
	}
	if i%leafLen == 0 {
		v.edit(a, i)
	}
	v.len++
	return i
}

// growTo adds zero items until an index is in the vector.
func (v *vector[T]) growTo(a *account, i uint32) {
	for v.len <= i {
		v.grow(a)
	}
}

// leaf returns the page that has an index, or nil if that is beyond the end.
func (v *vector[T]) leaf(i uint32) *vectorLeaf[T] {
	if i >= v.len {
		return nil
	}
	return v.branches[i/(leafLen*branchLen)].leaves[i/leafLen%branchLen]
}

// differences returns the indexes at which two versions of a vector differ, as if both went on with zeros. It passes over the pages that they share.
func differences[T comparable](earlier, later *vector[T]) (indexes []uint32) {
	var unused vectorLeaf[T]
	for start := uint32(0); start < max(earlier.len, later.len); start += leafLen {
		if branch := start / (leafLen * branchLen); start < min(earlier.len, later.len) && earlier.branches[branch] == later.branches[branch] {
			start += leafLen * (branchLen - 1)
			continue
		}
		was, is := cmp.Or(earlier.leaf(start), &unused), cmp.Or(later.leaf(start), &unused)
		for i := uint32(0); i < leafLen && was != is; i++ {
			if was.items[i] != is.items[i] {
				indexes = append(indexes, start+i)
			}
		}
	}
	return indexes
}

func (v *vector[T]) ownBranches(a *account) {
	if v.owner != a.owner {
		a.replaced += len(v.branches) * int(unsafe.Sizeof(v.branches[0]))
		v.owner, v.branches = a.owner, slices.Clone(v.branches)
	}
}

// discard empties the vector.
func (v *vector[T]) discard(a *account) {
	leaves := (int(v.len) + leafLen - 1) / leafLen
	a.release(leaves*sizeOf[vectorLeaf[T]]() + len(v.branches)*sizeOf[vectorBranch[T]]())
	*v = vector[T]{}
}

func copyOrMake[Page any](a *account, old *Page) *Page {
	fresh := new(Page)
	a.allocate(sizeOf[Page]())
	if old != nil {
		*fresh = *old
		a.release(sizeOf[Page]())
	}
	return fresh
}

func sizeOf[T any]() int { return rounded(int(unsafe.Sizeof(*new(T)))) }
