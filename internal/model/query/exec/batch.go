package exec

import (
	"fmt"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// batchRows is how many rows a stage gathers before it passes them on. A batch may have more.
const batchRows = 1024

// batch is some rows, as a column for each variable.
//
// Most batches derive from another. Each of their rows continues one of that one's, and they hold only the variables that they add.
// The others are copied when they are first asked for. So a variable costs nothing in the steps that do not read it.
//
// Whoever makes a batch releases it, which ends the life of its columns. A stage must therefore copy what it keeps, and change nothing that it is given.
type batch struct {
	rows int
	pool *pool

	parent *batch
	// picks has the parent's row that each row continues. It is nil if the two have the same rows.
	picks []int32

	columns []column
	origin  []int32
	// oneOrigin is set if the plan started with one row, as most do. There is then nothing to copy.
	oneOrigin bool

	ownedValues  [][]value.Value
	ownedIndexes [][]int32
}

type column struct {
	slot   syntax.Slot
	values []value.Value
}

// derive returns a batch with a row for each pick, which is the index of the row that it continues. It keeps the slice.
func (b *batch) derive(picks []int32) *batch {
	derived := b.pool.newBatch(len(picks))
	derived.parent, derived.picks, derived.oneOrigin = b, picks, b.oneOrigin
	return derived
}

// subset is like derive, for picks that rise. It copies no column if they are all of the rows.
func (b *batch) subset(picks []int32) *batch {
	if len(picks) == b.rows {
		return b.view()
	}
	return b.derive(picks)
}

// view returns a batch with the same rows, to which variables can be added.
func (b *batch) view() *batch {
	derived := b.pool.newBatch(b.rows)
	derived.parent, derived.oneOrigin = b, b.oneOrigin
	return derived
}

// bind gives a variable its value in each row. It keeps the slice.
func (b *batch) bind(slot syntax.Slot, values []value.Value) {
	b.columns = append(b.columns, column{slot, values})
}

// column returns a variable's value in each row.
func (b *batch) column(slot syntax.Slot) []value.Value {
	for i := len(b.columns) - 1; i >= 0; i-- {
		if b.columns[i].slot == slot {
			return b.columns[i].values
		}
	}
	if b.parent == nil {
		panic(fmt.Sprintf("the plan reads slot %d before any step binds it", slot))
	}
	values := b.parent.column(slot)
	if b.picks != nil {
		values = gather(b.newColumn(), values, b.picks)
	}
	b.bind(slot, values)
	return values
}

// appendColumns appends the columns of some variables.
func (b *batch) appendColumns(columns [][]value.Value, slots []syntax.Slot) [][]value.Value {
	for _, slot := range slots {
		columns = append(columns, b.column(slot))
	}
	return columns
}

// origins returns for each row the index of the one that it descends from, among those that its plan started with. They never go down.
func (b *batch) origins() []int32 {
	switch {
	case b.origin != nil:
	case b.oneOrigin:
		b.origin = b.newIndexes()
	case b.picks == nil:
		b.origin = b.parent.origins()
	default:
		b.origin = gather(b.newIndexes(), b.parent.origins(), b.picks)
	}
	return b.origin
}

// newColumn returns room for a value in each row, which lasts as long as the batch. It starts as nulls.
func (b *batch) newColumn() []value.Value {
	values := b.pool.values.take(b.rows)
	b.ownedValues = append(b.ownedValues, values)
	return values
}

// newIndexes is like newColumn, for a number in each row. It starts as zeros.
func (b *batch) newIndexes() []int32 {
	indexes := b.pool.indexes.take(b.rows)
	b.ownedIndexes = append(b.ownedIndexes, indexes)
	return indexes
}

// repeat returns a column that has one value in every row.
func (b *batch) repeat(v value.Value) []value.Value {
	values := b.newColumn()
	for i := range values {
		values[i] = v
	}
	return values
}

// allRows returns the index of each row.
func (b *batch) allRows() []int32 {
	indexes := b.newIndexes()
	for i := range indexes {
		indexes[i] = int32(i)
	}
	return indexes
}

// release gives the batch and its columns back for reuse.
func (b *batch) release() { b.pool.recycle(b) }

func gather[T any](to, from []T, picks []int32) []T {
	for i, pick := range picks {
		to[i] = from[pick]
	}
	return to
}
