package exec

import (
	"math/bits"
	"unsafe"

	"github.com/armp/armp/internal/model/query/value"
)

// pool has the batches and columns that a run has released. So once its first rows are through, a run allocates no more of them.
type pool struct {
	batches []*batch
	values  freeList[value.Value]
	indexes freeList[int32]
}

func (p *pool) newBatch(rows int) *batch {
	if len(p.batches) == 0 {
		return &batch{rows: rows, pool: p}
	}
	b := pop(&p.batches)
	b.rows = rows
	return b
}

func (p *pool) recycle(b *batch) {
	for _, values := range b.ownedValues {
		p.values.put(values)
	}
	for _, indexes := range b.ownedIndexes {
		p.indexes.put(indexes)
	}
	*b = batch{pool: p, columns: b.columns[:0], ownedValues: b.ownedValues[:0], ownedIndexes: b.ownedIndexes[:0]}
	p.batches = append(p.batches, b)
}

// newBytes returns how much the pool has allocated since it was last asked.
func (p *pool) newBytes() int {
	bytes := p.values.newBytes + p.indexes.newBytes
	p.values.newBytes, p.indexes.newBytes = 0, 0
	return bytes
}

// freeList keeps slices by their capacity, which is a power of two. It takes each back at the length that it gave it out at.
type freeList[T any] struct {
	bySize   [][][]T
	newBytes int
}

func sizeClass(length int) int { return bits.Len(uint(max(length, 1) - 1)) }

func (f *freeList[T]) take(length int) []T {
	class := sizeClass(length)
	if class < len(f.bySize) && len(f.bySize[class]) > 0 {
		return pop(&f.bySize[class])[:length]
	}
	var item T
	f.newBytes += int(unsafe.Sizeof(item)) << class
	return make([]T, length, 1<<class)
}

// put clears the slice, which would otherwise keep values alive that the budget no longer counts.
func (f *freeList[T]) put(slice []T) {
	clear(slice)
	class := sizeClass(cap(slice))
	for len(f.bySize) <= class {
		f.bySize = append(f.bySize, nil)
	}
	f.bySize[class] = append(f.bySize[class], slice)
}

// enlarge returns a longer slice that starts as one does, and takes that one back.
func (f *freeList[T]) enlarge(slice []T, length int) []T {
	longer := f.take(length)
	if slice != nil {
		copy(longer, slice)
		f.put(slice)
	}
	return longer
}

func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}
