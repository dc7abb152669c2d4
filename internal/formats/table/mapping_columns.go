package table

import (
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
)

// spellings are the ways to compare a column's name, from the strictest. The first that finds it decides,
// so that columns whose names differ only slightly can each be named.
var spellings = [...]func(string) string{
	func(name string) string { return name },
	func(name string) string { return foldName(name, "") },
	func(name string) string { return foldName(name, "_-.") },
}

// foldName drops letter case, Unicode form, spaces and some other characters.
func foldName(name, dropped string) string {
	return strings.Map(func(r rune) rune {
		if formats.IsSpace(r) || strings.ContainsRune(dropped, r) {
			return -1
		}
		return r
	}, norm.NFKC.String(cases.Fold().String(strings.Map(undotI, name))))
}

// undotI makes one letter of Turkish's two, since their cases pair otherwise than in English.
func undotI(r rune) rune {
	if r == 'İ' || r == 'ı' {
		return 'i'
	}
	return r
}

// columnNames finds the columns of a row that may be a header.
type columnNames [len(spellings)]map[string][]int

func newColumnNames(row grid.Row) (names columnNames) {
	for i, spell := range spellings {
		names[i] = map[string][]int{}
		for column, c := range row.Cells {
			if c.Kind == grid.Bad {
				continue
			}
			if key := spell(columnName(c)); key != "" {
				names[i][key] = append(names[i][key], column)
			}
		}
	}
	return names
}

// columnName returns the name in a header's cell.
func columnName(c grid.Cell) string { return values.Unmark(c.Text, ambiguousInHeader) }

// namesOf returns those in a header, with "" for a cell that cannot be read.
func namesOf(cells []grid.Cell) []string {
	names := make([]string, len(cells))
	for i, c := range cells {
		if c.Kind != grid.Bad {
			names[i] = columnName(c)
		}
	}
	return names
}

// find returns the columns that have a name.
func (n columnNames) find(name string) []int {
	for i, spell := range spellings {
		if columns := n[i][spell(name)]; columns != nil {
			return columns
		}
	}
	return nil
}

// findLongest reads COLUMN:PART:PART, with between fewest and most parts. A name may have colons, so the longest that fits is taken.
func (n columnNames) findLongest(text string, fewest, most int) (columns []int, parts []string) {
	for {
		if columns = n.find(text); columns != nil && len(parts) >= fewest {
			return columns, parts
		}
		colon := strings.LastIndexByte(text, ':')
		if colon < 0 || len(parts) == most {
			return nil, nil
		}
		text, parts = text[:colon], append([]string{text[colon+1:]}, parts...)
	}
}

// SameColumn reports whether two names differ only in letter case and spacing.
func SameColumn(a, b string) bool { return foldName(a, "") == foldName(b, "") }
