package exec

import (
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
)

// heldRows is rows of one width that outlast their batches. They are kept in chunks, so that growing copies nothing and leaves no garbage.
type heldRows struct {
	width int
	meter *budget.Meter

	chunks       [][]value.Value
	count, bytes int
}

// indexBytes is what a row takes in the order of a sort.
const indexBytes = 4

func (h *heldRows) row(index int) []value.Value {
	return h.chunks[index/batchRows][index%batchRows*h.width:][:h.width]
}

// add copies a row, and charges for it. A list that it shares with the row before is counted once, as that of collect() is after an UNWIND.
func (h *heldRows) add(row []value.Value) error {
	bytes := indexBytes
	for i, v := range row {
		if v.Kind() == value.KindList && h.count > 0 && sameList(v, h.row(h.count - 1)[i]) {
			bytes += value.Bytes
		} else {
			bytes += value.Size(v)
		}
	}
	if err := h.meter.Spend(bytes); err != nil {
		return err
	}
	if h.count == len(h.chunks)*batchRows {
		// The first chunk starts empty, since most sorts are small.
		h.chunks = append(h.chunks, make([]value.Value, 0, min(h.count, batchRows)*h.width))
	}
	chunk := &h.chunks[len(h.chunks)-1]
	*chunk = append(*chunk, row...)
	h.count, h.bytes = h.count+1, h.bytes+bytes
	return nil
}

// release forgets the rows. It keeps the first chunk for the next ones.
func (h *heldRows) release() {
	h.meter.Release(h.bytes)
	h.count, h.bytes = 0, 0
	if len(h.chunks) > 0 {
		clear(h.chunks[0])
		clear(h.chunks[1:])
		h.chunks = append(h.chunks[:0], h.chunks[0][:0])
	}
}
