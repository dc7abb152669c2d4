package exec

import (
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// builder makes any number of rows from each of a batch's, and passes them on whenever it has a batch of them.
type builder struct {
	from  *batch
	slots []syntax.Slot
	emit  func(*batch) error

	picks   []int32
	columns [][]value.Value
}

// extend returns a builder of rows that continue this batch's, and add some variables. It must be flushed before the batch is released.
func (b *batch) extend(emit func(*batch) error, slots ...syntax.Slot) *builder {
	return &builder{from: b, slots: slots, emit: emit, columns: make([][]value.Value, len(slots))}
}

// add adds a row that continues a given one, with a value for each of the builder's variables.
func (w *builder) add(row int, values ...value.Value) error {
	if len(w.picks) == cap(w.picks) {
		w.grow()
	}
	at := len(w.picks)
	w.picks = append(w.picks, int32(row)) //nolint:gosec // No batch is nearly so long.
	for i, v := range values {
		w.columns[i][at] = v
	}
	if len(w.picks) == w.from.pool.batchRows {
		return w.flush()
	}
	return nil
}

// addNodes is add for each of some nodes, in a builder of one variable.
func (w *builder) addNodes(row int, nodes []value.Node) error {
	for len(nodes) > 0 {
		if len(w.picks) == cap(w.picks) {
			w.grow()
		}
		at := len(w.picks)
		count := min(len(nodes), cap(w.picks)-at)
		w.picks = w.picks[:at+count]
		picks, column := w.picks[at:], w.columns[0][at:]
		for i, node := range nodes[:count] {
			picks[i], column[i] = int32(row), value.OfNode(node) //nolint:gosec // No batch is nearly so long.
		}
		nodes = nodes[count:]
		if len(w.picks) == w.from.pool.batchRows {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// grow makes room in a few steps, since most builders are given either a handful of rows or a great many.
func (w *builder) grow() {
	pool := w.from.pool
	room := min(max(4, 16*cap(w.picks)), pool.batchRows)
	w.picks = pool.indexes.enlarge(w.picks, room)[:len(w.picks)]
	for i, values := range w.columns {
		w.columns[i] = pool.values.enlarge(values, room)
	}
}

// flush passes on the rows that have been added.
func (w *builder) flush() error {
	if len(w.picks) == 0 {
		return nil
	}
	made := w.from.derive(w.picks)
	defer made.release()
	made.ownedIndexes = append(made.ownedIndexes, w.picks)
	for i, slot := range w.slots {
		made.bind(slot, w.columns[i][:made.rows])
		made.ownedValues = append(made.ownedValues, w.columns[i])
		w.columns[i] = nil
	}
	w.picks = nil
	return w.emit(made)
}
