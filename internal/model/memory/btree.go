package memory

import (
	"slices"
	"unsafe"
)

// maxItems is the most items in a page of a [btree]. A change copies one page on each level.
const maxItems = 64

// btree is a sorted set whose versions share all the pages that are the same in both. The zero value is empty.
//
// Most items are numbers that stand for names, and which names depends on the version. So the order
// is given anew with each call, which the B-tree libraries do not allow.
type btree[T any] struct {
	root *btreePage[T]
}

type btreePage[T any] struct {
	owner owner
	// items is never empty. In a page that has children, it is the last item below each.
	items    []T
	children []*btreePage[T]
}

// locator says where an item lies from the place that is sought: before it if negative, and after it if positive.
type locator[T any] func(item *T) int

// search returns the index of the first item that does not lie before the place.
func (p *btreePage[T]) search(locate locator[T]) int {
	low, high := 0, len(p.items)
	for low < high {
		if middle := int(uint(low+high) >> 1); locate(&p.items[middle]) < 0 { //nolint:gosec // Both are small.
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// first returns the first item that does not lie before a place, or nil.
func (t *btree[T]) first(locate locator[T]) *T {
	for p := t.root; p != nil; {
		i := p.search(locate)
		switch {
		case i == len(p.items):
			return nil
		case p.children == nil:
			return &p.items[i]
		}
		p = p.children[i]
	}
	return nil
}

// before returns the last item that lies before a place, or nil.
func (t *btree[T]) before(locate locator[T]) (found *T) {
	for p := t.root; p != nil; {
		i := p.search(locate)
		if i > 0 {
			found = &p.items[i-1]
		}
		if p.children == nil || i == len(p.items) {
			break
		}
		p = p.children[i]
	}
	return found
}

// get returns the item at a place, or nil.
func (t *btree[T]) get(locate locator[T]) *T {
	if item := t.first(locate); item != nil && locate(item) == 0 {
		return item
	}
	return nil
}

// ascend visits the items that do not lie before a place, in order, until visit returns false.
func (t *btree[T]) ascend(locate locator[T], visit func(*T) bool) {
	t.ascendPages(locate, func(items []T) bool {
		for i := range items {
			if !visit(&items[i]) {
				return false
			}
		}
		return true
	})
}

// ascendPages is ascend for up to maxItems at a time.
func (t *btree[T]) ascendPages(locate locator[T], visit func([]T) bool) {
	if t.root != nil {
		t.root.ascend(locate, visit)
	}
}

// ascend takes a nil locate for the page's start.
func (p *btreePage[T]) ascend(locate locator[T], visit func([]T) bool) bool {
	start := 0
	if locate != nil {
		start = p.search(locate)
	}
	if p.children == nil {
		return visit(p.items[start:])
	}
	for _, child := range p.children[start:] {
		if !child.ascend(locate, visit) {
			return false
		}
		locate = nil
	}
	return true
}

// insert adds an item at a place, and reports false if there is one already.
func (t *btree[T]) insert(a *account, item T, locate locator[T]) bool {
	if t.root == nil {
		t.root = newPage(a, []T{item}, nil)
		return true
	}
	t.root = t.root.own(a)
	inserted, right := t.root.insert(a, item, locate, true)
	if left := t.root; right != nil {
		t.root = newPage(a, []T{left.last(), right.last()}, []*btreePage[T]{left, right})
	}
	return inserted
}

// insert returns the upper part of the page if it had to be split. atEnd is set in the last page of a level.
func (p *btreePage[T]) insert(a *account, item T, locate locator[T], atEnd bool) (inserted bool, right *btreePage[T]) {
	i := len(p.items)
	// Loads add their items in order, which this makes cheap.
	if !atEnd || locate(&p.items[i-1]) >= 0 {
		i = p.search(locate)
	}
	if p.children == nil {
		if i < len(p.items) && locate(&p.items[i]) == 0 {
			return false, nil
		}
		return true, p.add(a, i, item, nil, atEnd)
	}

	i = min(i, len(p.items)-1)
	child := p.children[i].own(a)
	inserted, right = child.insert(a, item, locate, atEnd && i == len(p.items)-1)
	p.items[i], p.children[i] = child.last(), child
	if right == nil {
		return inserted, nil
	}
	return true, p.add(a, i+1, right.last(), right, atEnd)
}

// add puts an item, and its child if it has one, at an index. It returns the upper part of a page that was full.
func (p *btreePage[T]) add(a *account, i int, item T, child *btreePage[T], atEnd bool) (right *btreePage[T]) {
	if len(p.items) == maxItems {
		cut := maxItems / 2
		if atEnd && i == maxItems { // Items that come in order then fill their pages.
			cut = maxItems
		}
		right = p.split(a, cut)
		if i >= cut {
			p, i = right, i-cut
		}
	}
	a.allocate(-p.size())
	p.items = insertAt(p.items, i, item)
	if child != nil {
		p.children = insertAt(p.children, i, child)
	}
	a.allocate(p.size())
	return right
}

// insertAt never gives a slice more room than a page can use.
func insertAt[T any](items []T, i int, item T) []T {
	if len(items) == cap(items) {
		items = append(make([]T, 0, min(2*len(items)+1, maxItems)), items...)
	}
	return slices.Insert(items, i, item)
}

func (p *btreePage[T]) split(a *account, cut int) *btreePage[T] {
	var children []*btreePage[T]
	if p.children != nil {
		children = append([]*btreePage[T]{}, p.children[cut:]...)
		p.children = slices.Delete(p.children, cut, len(p.children))
	}
	right := newPage(a, slices.Clone(p.items[cut:]), children)
	p.items = slices.Delete(p.items, cut, len(p.items))
	return right
}

// remove takes out the item at a place, and reports false if there is none.
func (t *btree[T]) remove(a *account, locate locator[T]) (item T, removed bool) {
	found := t.get(locate)
	if found == nil {
		return item, false
	}
	item = *found
	t.root = t.root.own(a)
	t.root.remove(a, locate)
	for len(t.root.children) == 1 {
		a.release(t.root.size())
		t.root = t.root.children[0]
	}
	if len(t.root.items) == 0 {
		a.release(t.root.size())
		t.root = nil
	}
	return item, true
}

func (p *btreePage[T]) remove(a *account, locate locator[T]) {
	i := p.search(locate)
	if p.children == nil {
		p.items = slices.Delete(p.items, i, i+1)
		return
	}
	child := p.children[i].own(a)
	p.children[i] = child
	child.remove(a, locate)
	if len(child.items) == 0 {
		p.dropChild(a, i)
		return
	}
	p.items[i] = child.last()
	if i+1 < len(p.children) {
		p.mergeIfSparse(a, i)
	}
	if i > 0 {
		p.mergeIfSparse(a, i-1)
	}
}

// mergeIfSparse joins a child and the next, if that leaves room to grow. So pages stay a third full on average.
func (p *btreePage[T]) mergeIfSparse(a *account, i int) {
	left, right := p.children[i], p.children[i+1]
	if len(left.items)+len(right.items) > maxItems*3/4 {
		return
	}
	p.items[i], p.children[i] = right.last(), newPage(a, slices.Concat(left.items, right.items), slices.Concat(left.children, right.children))
	a.release(left.size())
	p.dropChild(a, i+1)
}

func (p *btreePage[T]) dropChild(a *account, i int) {
	a.release(p.children[i].size())
	p.items, p.children = slices.Delete(p.items, i, i+1), slices.Delete(p.children, i, i+1)
}

func newPage[T any](a *account, items []T, children []*btreePage[T]) *btreePage[T] {
	p := &btreePage[T]{owner: a.owner, items: items, children: children}
	a.allocate(p.size())
	return p
}

// own returns the page, or a copy of it, for the edit to change.
func (p *btreePage[T]) own(a *account) *btreePage[T] {
	if p.owner == a.owner {
		return p
	}
	a.release(p.size())
	return newPage(a, append(make([]T, 0, min(len(p.items)+1, maxItems)), p.items...), slices.Clone(p.children))
}

func (p *btreePage[T]) last() T { return p.items[len(p.items)-1] }

func (p *btreePage[T]) size() int {
	return sizeOf[btreePage[T]]() + cap(p.items)*int(unsafe.Sizeof(p.items[0])) + cap(p.children)*int(unsafe.Sizeof(p))
}
