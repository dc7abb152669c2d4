package xlsx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
)

// mergeBytes is the memory that one takes, with room for its slice to grow.
const mergeBytes = 40

// mergesOf returns a sheet's merged cells, from the top. They are listed after its rows, so they take a pass of their own, once.
func (w *Workbook) mergesOf(s Sheet) ([]grid.Merge, error) {
	if merges, known := w.merges[s.part]; known {
		return merges, nil
	}
	var merges []grid.Merge
	err := w.scanPart(s.part, func(xml *xmlscan.Scanner) {
		for xml.Find("mergeCell") {
			switch merge, ok := parseRange(xml.Attribute("ref")); {
			case !ok:
				xml.Fail(fmt.Errorf("a merged cell has the bad range %.40q", xml.Attribute("ref")))
			case merge.Left < grid.MaxColumns && (merge.Top < merge.Bottom || merge.Left < merge.Right):
				merges = append(merges, merge)
				xml.Fail(w.memory.Hold(mergeBytes))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(merges, func(a, b grid.Merge) int { return cmp.Or(a.Top-b.Top, a.Left-b.Left) })
	w.merges[s.part] = slices.Compact(merges)
	return w.merges[s.part], nil
}

// parseRange takes one such as B2:B4, with its corners in any order.
func parseRange(text string) (_ grid.Merge, ok bool) {
	from, to, _ := strings.Cut(text, ":")
	line1, column1, ok1 := parseAddress(from)
	line2, column2, ok2 := parseAddress(cmp.Or(to, from))
	return grid.Merge{Top: min(line1, line2), Bottom: max(line1, line2), Left: min(column1, column2), Right: max(column1, column2)}, ok1 && ok2
}

// mergeFiller gives each row the values of the merged cells that reach into it. A file has them only in their first row.
type mergeFiller struct {
	// ahead have not been reached, and are sorted from the top.
	ahead []grid.Merge
	// current reach into the last row. They are sorted from the left, and none overlaps another.
	current []mergedCell
}

type mergedCell struct {
	grid.Merge
	value grid.Cell
}

// fill must be given the rows in order. A blank one stays blank, since it would say nothing that the row above has not.
func (f *mergeFiller) fill(row *grid.Row) {
	if len(f.ahead)+len(f.current) == 0 || row.IsBlank() {
		return
	}
	f.current = slices.DeleteFunc(f.current, func(m mergedCell) bool { return m.Bottom < row.Line })
	var overlap *mergedCell
	for ; len(f.ahead) > 0 && f.ahead[0].Top <= row.Line; f.ahead = f.ahead[1:] {
		if merge := f.ahead[0]; merge.Bottom >= row.Line {
			overlap = cmp.Or(f.enter(merge, row), overlap)
		}
	}
	for _, m := range f.current {
		m.fill(row)
	}
	if overlap != nil {
		row.Set(overlap.Left, overlap.value)
	}
}

// enter makes a merged cell current. If it overlaps another, it is returned instead, with a bad value.
func (f *mergeFiller) enter(merge grid.Merge, row *grid.Row) *mergedCell {
	at, _ := slices.BinarySearchFunc(f.current, merge.Left, func(m mergedCell, left int) int { return m.Right - left })
	if at < len(f.current) && f.current[at].Left <= merge.Right {
		return &mergedCell{merge, badCell("is in the merged cell %s, which overlaps %s: unmerge them", merge, f.current[at].Merge)}
	}
	entered := mergedCell{Merge: merge}
	if merge.Top == row.Line {
		entered.value = row.Cell(merge.Left)
	}
	f.current = slices.Insert(f.current, at, entered)
	return nil
}

func (m mergedCell) fill(row *grid.Row) {
	if m.value.Text != "" {
		row.Merges = append(row.Merges, m.Merge)
		if row.Cell(m.Left).Text == "" {
			row.Set(m.Left, m.value)
		}
	}
	// Some programs keep what the cells held before they were merged. Nobody sees that, so it may be stale.
	for column := m.Left; column <= m.Right && column < len(row.Cells); column++ {
		if text := row.Cells[column].Text; text != "" && text != m.value.Text {
			row.Cells[column] = badCell("holds %.40q, which the merged cell %s hides: unmerge it, and keep the right value", text, m.Merge)
		}
	}
}
