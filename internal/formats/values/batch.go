package values

import (
	"slices"

	"github.com/armp/armp/internal/formats/grid"
)

// A batch is as many rows as are looked up in the tenant at once.
const (
	maxBatchRows  = 1000
	maxBatchBytes = 4 << 20
)

// eachBatch gives visit the rows in batches. The slice and its cells are reused for the next.
func eachBatch(rows grid.Rows, visit func([]grid.Row) error) error {
	const cellBytes = 48
	var (
		batch []grid.Row
		cells []grid.Cell
		size  int
	)
	flush := func() error {
		full := batch
		batch, cells, size = batch[:0], cells[:0], 0
		if len(full) == 0 {
			return nil
		}
		return visit(full)
	}
	err := rows(func(r grid.Row) error {
		for _, c := range r.Cells {
			size += cellBytes + len(c.Text)
		}
		cells = append(cells, r.Cells...)
		r.Cells = cells[len(cells)-len(r.Cells):]
		r.Merges, r.Pictures = slices.Clone(r.Merges), slices.Clone(r.Pictures)
		size += cellBytes * (len(r.Merges) + len(r.Pictures))
		batch = append(batch, r)
		if len(batch) < maxBatchRows && size < maxBatchBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}
