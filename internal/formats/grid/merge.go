package grid

import (
	"slices"
	"strconv"
)

// Merge is a range of a sheet that shows as one cell. Its lines count from 1 and its columns from 0, and it includes both ends.
type Merge struct {
	Top, Bottom int
	Left, Right int
}

// String returns the range as a spreadsheet names it, such as B2:B4.
func (m Merge) String() string {
	return columnLetters(m.Left) + strconv.Itoa(m.Top) + ":" + columnLetters(m.Right) + strconv.Itoa(m.Bottom)
}

func columnLetters(column int) (letters string) {
	for ; column >= 0; column = column/26 - 1 {
		letters = string(rune('A'+column%26)) + letters
	}
	return letters
}

// GroupsColumns reports whether a row is the upper one of a header of two: some of its cells reach
// into the row below, and others stand over several columns, which that row names.
func (r Row) GroupsColumns() bool {
	return slices.ContainsFunc(r.Merges, func(m Merge) bool { return m.Bottom > r.Line }) &&
		slices.ContainsFunc(r.Merges, func(m Merge) bool { return m.Bottom == r.Line && m.Right > m.Left })
}
