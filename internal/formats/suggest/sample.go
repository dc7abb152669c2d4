// Package suggest guesses how a table is meant to be read, from the names in its header and from its cells.
//
// It judges by a sample of bounded size. What must hold for every row is then checked against the whole table.
package suggest

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

const (
	// maxColumns is how many of a table's columns are looked at, from the left.
	maxColumns = 100
	// maxRows is how many rows are looked at. At most 64 bytes are held for each.
	maxRows = 1 << 21

	maxSampleRows, maxSampleBytes = 4096, 4 << 20
	// maxCellBytes is as much of a cell as is kept. It is more than an ID may have.
	maxCellBytes = 520
	// Rows are sampled in blocks, since it is neighbors that share a room.
	blockRows = 16
)

// sample is some rows from all over a table, in their order.
type sample struct {
	header []string
	rows   []sampledRow
	bytes  int
	// seen counts the rows that were offered. A block is kept while its lot has no bit of the mask.
	seen int
	mask uint64
}

type sampledRow struct {
	lot   uint64
	bytes int
	cells []string
}

func newSample(header []string) *sample {
	return &sample{header: header[:min(len(header), maxColumns)]}
}

// add offers the next row below the header.
func (s *sample) add(r grid.Row) {
	lot := drawLot(s.seen / blockRows)
	s.seen++
	if lot&s.mask != 0 {
		return
	}
	const stringBytes = 16
	kept := sampledRow{lot: lot, cells: make([]string, min(len(r.Cells), len(s.header)))}
	for i := range kept.cells {
		text := textOf(r.Cells[i])
		kept.cells[i] = strings.Clone(text[:min(len(text), maxCellBytes)])
		kept.bytes += stringBytes + len(kept.cells[i])
	}
	s.rows, s.bytes = append(s.rows, kept), s.bytes+kept.bytes
	for len(s.rows) > maxSampleRows || s.bytes > maxSampleBytes {
		s.halve()
	}
}

// drawLot is a fixed scramble, so that a file always gets the same answer and no period in its rows fools the sample.
// The first block's lot is 0, so it is always kept.
func drawLot(block int) uint64 {
	const multiplier = 0x9e3779b97f4a7c15
	lot := uint64(block) * multiplier //nolint:gosec // It is not negative.
	lot = (lot ^ lot>>32) * multiplier
	return lot ^ lot>>32
}

func (s *sample) halve() {
	s.mask = s.mask<<1 | 1
	s.rows = slices.DeleteFunc(s.rows, func(r sampledRow) bool { return r.lot&s.mask != 0 })
	s.bytes = 0
	for _, r := range s.rows {
		s.bytes += r.bytes
	}
}

// distinctRows leaves out a row that only repeats another, as an import does.
func (s *sample) distinctRows() (rows [][]string) {
	met := map[uint64]bool{}
	for _, r := range s.rows {
		var hash uint64
		for _, text := range r.cells {
			hash = extendHash(hash, text)
		}
		if !met[hash] {
			met[hash], rows = true, append(rows, r.cells)
		}
	}
	return rows
}

func textOf(c grid.Cell) string { return formats.TrimSpace(cmp.Or(c.Shown, c.Text)) }

var hashSeed = maphash.MakeSeed()

// extendHash returns the hash of a list of texts, given that of all but the last. That of no texts is 0.
func extendHash(hash uint64, text string) uint64 {
	const prime = 1099511628211
	return hash*prime + maphash.String(hashSeed, text)
}

// idList holds the IDs of all rows, as hashes.
type idList []uint64

func (l *idList) add(id string) { *l = append(*l, extendHash(0, id)) }

// countIn returns how many of each column's values are in the list.
func (l idList) countIn(columns []*column) []int {
	listed := map[uint64]bool{}
	for _, c := range columns {
		for _, value := range c.values {
			listed[extendHash(0, value)] = false
		}
	}
	for _, id := range l {
		if _, wanted := listed[id]; wanted {
			listed[id] = true
		}
	}
	counts := make([]int, len(columns))
	for i, c := range columns {
		for _, value := range c.values {
			if listed[extendHash(0, value)] {
				counts[i]++
			}
		}
	}
	return counts
}
