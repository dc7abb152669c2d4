package suggest

import (
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// plan is a mapping, and what must hold of the whole table for it to work.
type plan struct {
	relations.Mapping
	// key tells the rows apart. Two that agree in it may differ only in the free columns, which are skipped or refer
	// to other rows. If they differed in their places, they would more likely be two things with one name.
	key, free []*column
	// looksUp is set if it takes for granted that the tenant has the parents that the table lacks.
	looksUp bool
}

// addKinds says how to read those properties that would otherwise be misread.
func (p *plan) addKinds(properties []*column) {
	for _, c := range properties {
		switch {
		case p.Columns[c.name] != "":
		case c.always(func(value string) bool { return strings.EqualFold(value, "true") || strings.EqualFold(value, "false") }):
			p.setKind(c, relations.ColumnBoolean)
		case c.meaning.has(meansCode) && !c.meaning.has(meansQuantity) && c.mostly(isNumber) && !slices.ContainsFunc(c.values, isRounded):
			p.setKind(c, relations.ColumnText)
		}
	}
}

func (p *plan) setKind(c *column, kind relations.ColumnKind) {
	if p.Columns == nil {
		p.Columns = map[string]relations.ColumnKind{}
	}
	p.Columns[c.name] = kind
}
