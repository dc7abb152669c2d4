package suggest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// keyedRow is a row as two hashes: that of its key, and that of its properties.
type keyedRow struct {
	key, properties uint64
	line            int
}

// checkKey returns why the plan's key does not tell all of the table's rows apart, or "". Reading them one by one would not show it.
func (p *plan) checkKey(rows grid.Rows) (flaw string, _ error) {
	var keyed []keyedRow
	var isProperty [grid.MaxColumns]bool
	for i := range isProperty {
		isProperty[i] = !slices.ContainsFunc(p.free, func(c *column) bool { return c.index == i })
	}
	err := eachRow(rows, func(r grid.Row) error {
		if p.ID != "" && textOf(r.Cell(p.key[0].index)) == "" {
			flaw = fmt.Sprintf("%s is empty on line %d", p.describeKey(), r.Line)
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
		return nil
	})
	if earlier, later := firstClash(keyed); flaw == "" && later != 0 {
		flaw = fmt.Sprintf("%s is the same on lines %d and %d, which differ", p.describeKey(), earlier, later)
	}
	return flaw, err
}

// try reads the table with the plan's mapping, and reports whether its containers make a loop.
func (p *plan) try(t Table) (loops bool, _ error) {
	hash := func(e relations.Entity) uint64 { return extendHash(extendHash(0, e.Type), e.ID) }
	var links []link
	p.Columns = maps.Clone(p.Columns)
	err := t.Try(&p.Mapping, func(change relations.Change) {
		if l := change.Link(); l.Type == relations.Contains && len(links) < maxRows {
			links = append(links, link{hash(l.Source), hash(l.Target)})
		}
	})
	return hasLoop(links), err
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
