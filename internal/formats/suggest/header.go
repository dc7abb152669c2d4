package suggest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats/grid"
)

// bodyRows is how many rows below a header it is compared with.
const bodyRows = 20

// Header is the row that most likely names a table's columns. It is zero for a table with no filled row.
type Header struct {
	// Row ends with its last filled cell.
	grid.Row
	// LooksLikeData is set if the row is like those below it, so that the table may have lost its header.
	LooksLikeData bool

	// names counts the different cells that could be names, and known those that have a word of the vocabulary.
	names, known int
	// body counts the rows below, and fitting those that the header has room for.
	body, fitting int
}

// topRow is one of a table's first rows, with its cells cut short.
type topRow struct {
	line   int
	cells  []string
	filled int
	// width ends with the last filled cell.
	width int
	bad   bool
}

// FindHeader looks below at most so many filled rows of titles.
func FindHeader(rows grid.Rows, maxTitleRows int) (best Header, _ error) {
	top, err := readTop(rows, maxTitleRows+1+bodyRows)
	if err != nil || len(top) == 0 {
		return best, err
	}
	for i, r := range top[:min(len(top), maxTitleRows+1)] {
		body := top[i+1 : min(len(top), i+1+bodyRows)]
		// A title has fewer cells than the table below it.
		if 5*r.distinctCells() < 3*typicalFilling(body) || r.isCaption() && len(body) > 0 {
			continue
		}
		h := judge(r, body)
		if best.Line == 0 || h.displaces(best, r.line > top[i-1].line+1) {
			best = h
		}
	}
	if best.Line == 0 {
		best = judge(top[0], top[1:])
	}
	return best, best.readCells(rows)
}

// displaces reports whether a row above was a title after all, such as "Customer, Acme". An empty row often follows those.
func (h Header) displaces(above Header, afterEmptyRow bool) bool {
	switch {
	case h.LooksLikeData || h.body == 0 || h.names < above.names:
		return false
	case h.names == above.names:
		return afterEmptyRow && above.known <= 1 && h.known > above.known
	}
	return h.known > above.known || (afterEmptyRow || above.names <= 2) && 2*above.fitting <= above.body
}

func readTop(rows grid.Rows, count int) (top []topRow, _ error) {
	err := rows(func(r grid.Row) error {
		if r.IsBlank() || r.GroupsColumns() {
			return nil
		}
		row := topRow{line: r.Line, cells: make([]string, len(r.Cells))}
		for i, c := range r.Cells {
			if text := textOf(c); text != "" {
				row.cells[i] = strings.Clone(text[:min(len(text), maxPhraseBytes+1)])
				row.filled, row.width, row.bad = row.filled+1, i+1, row.bad || c.Kind == grid.Bad
			}
		}
		top = append(top, row)
		if len(top) == count {
			return grid.ErrStop
		}
		return nil
	})
	return top, grid.IgnoreStop(err)
}

// readCells fetches the header's cells in full.
func (h *Header) readCells(rows grid.Rows) error {
	return grid.IgnoreStop(rows(func(r grid.Row) error {
		if r.Line < h.Line {
			return nil
		}
		h.Row = r
		for len(h.Cells) > 0 && h.Cells[len(h.Cells)-1].Text == "" {
			h.Cells = h.Cells[:len(h.Cells)-1]
		}
		h.Cells = slices.Clone(h.Cells)
		return grid.ErrStop
	}))
}

// distinctCells counts a merged title once.
func (r topRow) distinctCells() (count int) {
	for i, text := range r.cells {
		if text != "" && (i == 0 || text != r.cells[i-1]) {
			count++
		}
	}
	return count
}

// isCaption is true of a row such as "Exported:, 1 May", and of a comment.
func (r topRow) isCaption() bool {
	return r.filled <= 2 && len(r.cells) > 0 && (strings.HasSuffix(r.cells[0], ":") || strings.HasPrefix(r.cells[0], "# ") || strings.HasPrefix(r.cells[0], "sep="))
}

// typicalFilling is that of the fuller rows, since further titles may come first, but not of one stray row.
func typicalFilling(rows []topRow) int {
	counts := []int{0}
	for _, r := range rows {
		counts = append(counts, r.distinctCells())
	}
	slices.Sort(counts)
	return counts[len(counts)-1-len(counts)/8]
}

func judge(r topRow, body []topRow) Header {
	h := Header{Row: grid.Row{Line: r.line}, body: len(body)}
	body = slices.DeleteFunc(slices.Clone(body), func(below topRow) bool { return slices.Equal(below.cells, r.cells) })
	likeData := 0
	for i, text := range r.cells {
		switch {
		case text == "" || i > 0 && text == r.cells[i-1]:
		case isYear(text):
		case slices.ContainsFunc(body, func(below topRow) bool { return i < len(below.cells) && areAlike(text, below.cells[i]) }):
			likeData++
		case hasLetter(text):
			h.names++
			if !hasDigit(text) && parsePhrase(text).meaning() != 0 {
				h.known++
			}
		}
	}
	h.LooksLikeData = 2*likeData >= r.filled && likeData > h.known*r.filled/2 || h.names == 0
	for _, below := range body {
		if !below.bad && below.width <= r.width && (below.width > 1 || len(below.cells) >= r.width) {
			h.fitting++
		}
	}
	return h
}

// isYear is true of the one kind of number that often names a column.
var isYear = regexp.MustCompile(`^(19|20)\d\d$`).MatchString

// areAlike is true of two cells that are the same, or differ only in their numbers.
func areAlike(a, b string) bool {
	for a != "" && b != "" {
		restA, restB := strings.TrimLeftFunc(a, unicode.IsDigit), strings.TrimLeftFunc(b, unicode.IsDigit)
		switch {
		case restA != a && restB != b:
			a, b = restA, restB
		case a[0] == b[0]:
			a, b = a[1:], b[1:]
		default:
			return false
		}
	}
	return a == b
}

// HeadsTable reports whether the header has several columns, and rows that fit them.
func (h Header) HeadsTable() bool {
	return len(h.Cells) > 1 && !h.LooksLikeData && h.body > 0 && 2*h.fitting >= h.body
}

// Compare is positive if h is likelier than another to be what the user means, where a text is
// cut at different delimiters or a workbook has several sheets.
func (h Header) Compare(other Header) int {
	return slices.Compare(h.merits(), other.merits())
}

func (h Header) merits() []int {
	merit := func(ok bool) int {
		if ok {
			return 1
		}
		return 0
	}
	isUncut := slices.ContainsFunc(h.Cells, func(c grid.Cell) bool { return strings.ContainsAny(c.Text, "\t;") })
	return []int{merit(h.HeadsTable()), merit(len(h.Cells) > 1), merit(!isUncut), min(h.known, 2), (h.fitting + 1) * cmp.Or(h.names, 1)}
}
