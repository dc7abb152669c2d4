package exec

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
)

// largestIdlePool is the most bytes that a pool may have and still be kept for a later run.
const largestIdlePool = 2 << 20

var idlePools = sync.Pool{New: func() any { return new(pool) }}

// pool has the batches and columns that have been released. So once its first rows are through, a run allocates no more of them.
// It serves one run at a time.
type pool struct {
	batches []*batch
	values  freeList[value.Value]
	indexes freeList[int32]
	charged int
	// batchRows is how many rows the run's builders gather.
	batchRows int
}

func openPool(batchRows int) *pool {
	p := idlePools.Get().(*pool)
	p.batchRows = batchRows
	return p
}

// close gives back what the run has been charged, and leaves the pool to a later one.
func (p *pool) close(meter *budget.Meter) {
	meter.Release(p.charged)
	p.charged = 0
	if p.values.reset()+p.indexes.reset() <= largestIdlePool {
		idlePools.Put(p)
	}
}

// charge spends the bytes of the columns that the run has come to use since the last call.
// It pays for those that an earlier run left too, so that whether a query fits its budget does not depend on luck.
func (p *pool) charge(meter *budget.Meter) error {
	bytes := p.values.owed + p.indexes.owed
	if bytes == 0 {
		return nil
	}
	if err := meter.Spend(bytes); err != nil {
		return err
	}
	p.values.owed, p.indexes.owed = 0, 0
	p.charged += bytes
	return nil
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
	clear(b.columns)
	clear(b.ownedValues)
	*b = batch{pool: p, columns: b.columns[:0], ownedValues: b.ownedValues[:0], ownedIndexes: b.ownedIndexes[:0]}
	p.batches = append(p.batches, b)
}

// freeList keeps slices of zeros by their capacity, which is a power of two.
type freeList[T any] struct {
	classes [32]struct {
		slices [][]T
		// paid is how many of them this run has used before.
		paid int
	}
	owed int
}

func sizeClass(length int) int { return bits.Len(uint(max(length, 1) - 1)) }

func (f *freeList[T]) bytes(size int) int { return int(unsafe.Sizeof(*new(T))) << size }

func (f *freeList[T]) take(length int) []T {
	size := sizeClass(length)
	class := &f.classes[size]
	if class.paid > 0 {
		class.paid--
	} else {
		f.owed += f.bytes(size)
	}
	if len(class.slices) == 0 {
		return make([]T, length, 1<<size)
	}
	return pop(&class.slices)[:length]
}

// put takes a slice back, which must be as long as what was written to it. Unless it were cleared, it would keep values alive that no budget counts.
func (f *freeList[T]) put(slice []T) {
	clear(slice)
	class := &f.classes[sizeClass(cap(slice))]
	class.slices = append(class.slices, slice)
	class.paid++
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

// reset forgets what has been paid for, and returns the bytes that the list holds.
func (f *freeList[T]) reset() (bytes int) {
	f.owed = 0
	for size := range f.classes {
		f.classes[size].paid = 0
		bytes += len(f.classes[size].slices) * f.bytes(size)
	}
	return bytes
}

func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	clear((*stack)[last:])
	*stack = (*stack)[:last]
	return top
}
