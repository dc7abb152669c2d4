package table

import (
	"fmt"
	"slices"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// checkMerges judges a row's merged cells. One that spans rows has given each its value. One that spans
// columns has its value in the first, which is harmless unless another of them has a meaning too.
func (r *rowReader) checkMerges() {
	for _, merge := range r.row.Merges {
		if merge.Top <= r.line {
			r.refuse(merge.Left, "is part of the header, but the row has other cells too: make the header one row")
			return
		}
		for column := merge.Left + 1; column <= merge.Right && column < len(r.cells); column++ {
			switch {
			case r.row.Cell(column).Text != "":
			case slices.Contains(r.ids, column):
				r.refuse(column, "has no value of its own: unmerge it, and give each column its value")
				return
			case r.cells[column].Text != "" && r.kinds[column] != relations.ColumnSkip:
				r.warnings.Countf("a cell that is merged across columns counts only for the first of them", "%s, in %s", r.place(r.row.Line, column), merge)
			}
		}
	}
}

// mergeNote names the merged cell that a refused cell is in, if any, since that may well be the cause.
func mergeNote(row grid.Row, column int) string {
	at := slices.IndexFunc(row.Merges, func(m grid.Merge) bool { return m.Left <= column && column <= m.Right })
	if at < 0 {
		return ""
	}
	return fmt.Sprintf(", in the merged cell %s", row.Merges[at])
}

func (r *rowReader) warnOfPictures() {
	for _, column := range r.row.Pictures {
		if r.kinds[column] != relations.ColumnSkip {
			r.warnings.Countf(grid.PictureWarning, "%s", r.place(r.row.Line, column))
		}
	}
}
