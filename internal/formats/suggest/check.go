package suggest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
)

// keyedRow is a row as two hashes: that of its key, and that of its properties.
type keyedRow struct {
	key, properties uint64
	line            int
}

// flaw is why a plan would not work.
type flaw struct {
	text string
	// ofKey is set if the key does not tell the rows apart.
	ofKey bool
}

// check looks in the whole table for what reading it row by row would not show. It returns nil if the plan has no flaw.
func (p *plan) check(rows grid.Rows) (found *flaw, _ error) {
	var (
		keyed []keyedRow
		links []link
	)
	var isProperty [grid.MaxColumns]bool
	for i := range isProperty {
		isProperty[i] = !slices.ContainsFunc(p.free, func(c *column) bool { return c.index == i })
	}
	err := eachRow(rows, func(r grid.Row) error {
		if p.ID != "" && textOf(r.Cell(p.key[0].index)) == "" {
			found = &flaw{fmt.Sprintf("%s is empty on line %d", p.describeKey(), r.Line), true}
			return grid.ErrStop
		}
		row := keyedRow{line: r.Line}
		for _, c := range p.key {
			row.key = extendHash(row.key, textOf(r.Cell(c.index)))
		}
		for i, c := range r.Cells {
			if isProperty[i] {
				row.properties = extendHash(row.properties, c.Text)
			}
		}
		keyed = append(keyed, row)
		if p.acyclic != nil {
			links = append(links, link{extendHash(0, textOf(r.Cell(p.acyclic[0].index))), extendHash(0, textOf(r.Cell(p.acyclic[1].index)))})
		}
		return nil
	})
	if err != nil || found != nil {
		return found, err
	}
	if earlier, later := firstClash(keyed); later != 0 {
		return &flaw{fmt.Sprintf("%s is the same on lines %d and %d, which differ", p.describeKey(), earlier, later), true}, nil
	}
	if hasLoop(links) {
		return &flaw{text: fmt.Sprintf("%s and %s make a loop", quoteName(p.acyclic[0].name), quoteName(p.acyclic[1].name))}, nil
	}
	return nil, nil
}

// firstClash returns the lines of the first two rows that have one key and different properties, or zeros.
func firstClash(rows []keyedRow) (earlier, later int) {
	slices.SortFunc(rows, func(a, b keyedRow) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.line, b.line)) })
	for i := 1; i < len(rows); i++ {
		a, b := rows[i-1], rows[i]
		if a.key == b.key && a.properties != b.properties && (later == 0 || b.line < later) {
			earlier, later = a.line, b.line
		}
	}
	return earlier, later
}

func (p *plan) describeKey() string {
	if p.ID != "" {
		return quoteName(p.ID)
	}
	return strings.Join(quoteNames(p.key), " with ")
}

func quoteNames(columns []*column) (names []string) {
	for _, c := range columns {
		names = append(names, quoteName(c.name))
	}
	return names
}

func quoteName(name string) string { return fmt.Sprintf("%.60q", name) }

// eachRow visits as many rows as are looked at.
func eachRow(rows grid.Rows, visit func(grid.Row) error) error {
	count := 0
	return grid.IgnoreStop(rows(func(r grid.Row) error {
		count++
		if count > maxRows {
			return grid.ErrStop
		}
		return visit(r)
	}))
}
