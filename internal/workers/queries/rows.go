package queries

import (
	"bytes"
	"cmp"
	"encoding/json"
	"iter"
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
)

// Each block is as large as all before it, within these. So a small answer takes little, and a large one is never copied as it grows.
const minBlockBytes, maxBlockBytes = 512, 64 << 10

// Rows is a list of rows as compact JSON. Each takes one byte beside its text, so that millions fit.
type Rows struct {
	blocks       []block
	count, bytes int
}

// block is some whole rows, each with a line end after it, which compact JSON has nowhere else.
type block struct {
	first int
	lines []byte
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.count }

// From yields the rows from an index on. They must not be changed.
func (r *Rows) From(index int) iter.Seq[json.RawMessage] {
	return func(yield func(json.RawMessage) bool) {
		start, found := slices.BinarySearchFunc(r.blocks, index, func(b block, index int) int { return cmp.Compare(b.first, index) })
		if !found {
			start = max(start-1, 0)
		}
		for _, b := range r.blocks[start:] {
			at := b.first
			for line := range bytes.Lines(b.lines) {
				if at >= index && !yield(line[:len(line)-1]) {
					return
				}
				at++
			}
		}
	}
}

func (r *Rows) add(row []byte, meter *budget.Meter) error {
	if len(r.blocks) == 0 || r.blocks[len(r.blocks)-1].room() <= len(row) {
		size := max(min(r.bytes, maxBlockBytes), minBlockBytes, len(row)+1)
		if err := meter.Spend(size); err != nil {
			return err
		}
		r.blocks = append(r.blocks, block{first: r.count, lines: make([]byte, 0, size)})
		r.bytes += size
	}
	last := &r.blocks[len(r.blocks)-1]
	last.lines = append(append(last.lines, row...), '\n')
	r.count++
	return nil
}

func (b block) room() int { return cap(b.lines) - len(b.lines) }
