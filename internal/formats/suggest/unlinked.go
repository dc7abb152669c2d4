package suggest

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// Register is how a table whose rows are entities is being read.
type Register struct {
	Header []string
	// ID is the column that has it, and Properties are those that may be warned of.
	ID         int
	Properties []int
	// Contained is set if other columns say what contains a row. Places are then taken to be meant as properties.
	Contained bool
	// Mapped is set if a mapping names the ID, and not the header's shape.
	Mapped bool
}

// Unlinked looks for properties that were probably meant to make relations.
type Unlinked struct {
	register Register
	sample   *sample
	ids      idList
}

// NewUnlinked returns one that has seen no rows.
func NewUnlinked(r Register) *Unlinked { return &Unlinked{register: r, sample: newSample(r.Header)} }

// Add takes the next row below the header. It does not keep it.
func (u *Unlinked) Add(r grid.Row) {
	if u.sample.seen < maxRows {
		u.ids.add(textOf(r.Cell(u.register.ID)))
		u.sample.add(r)
	}
}

// Warn follows the last row.
func (u *Unlinked) Warn(warnings *formats.Warnings) {
	columns, contained := u.sample.columns(), u.register.Contained
	id := first(columns, func(c *column) bool { return c.index == u.register.ID })
	if id == nil {
		return
	}
	columns = filter(columns, func(c *column) bool { return slices.Contains(u.register.Properties, c.index) })
	references := findReferences(columns, id, u.ids)
	parent := chooseParent(references, contained)
	for i, r := range references {
		option := "`links`"
		if i == parent && !contained {
			option = "`parent`"
		}
		warnUnlinked(warnings, []*column{r.column}, "holds the IDs of other rows", option)
		columns = except(columns, r.column)
	}
	if !contained {
		u.warnOfContainers(filter(columns, func(c *column) bool { return !c.describesPlace(id) }), warnings)
	}
}

func (u *Unlinked) warnOfContainers(columns []*column, warnings *formats.Warnings) {
	// Levels or a path alone would make the rows the places themselves.
	withID := ", with `id` and `typeColumn`,"
	if u.register.Mapped {
		withID = ""
	}
	places := findContainers(columns)
	switch {
	case places.path != nil:
		warnUnlinked(warnings, places.columns(), "holds paths of places", "`path`"+withID)
	case first(places.levels, func(c *column) bool { return !c.meaning.has(meansGroup) }) == nil:
		// A site's country and city are as likely to be its address.
	case len(places.levels) > 1:
		warnUnlinked(warnings, places.levels, "name places that nest", "`levels`"+withID)
	default:
		warnUnlinked(warnings, places.levels, "names places", "`parent`")
	}
	if parent := first(except(columns, places.columns()...), (*column).isCalledParent); parent != nil {
		warnUnlinked(warnings, []*column{parent}, "names containers", "`parent`")
	}
}

func warnUnlinked(warnings *formats.Warnings, columns []*column, finding, option string) {
	names := strings.Join(quoteNames(columns), ", ")
	if len(columns) == 1 {
		warnings.Addf("column %s %s, but is a property and makes no relations: name it in %s to link the rows, or in `columns` to keep it a property",
			names, finding, option)
		return
	}
	warnings.Addf("columns %s %s, but are properties and make no relations: name them in %s to link the rows, or in `columns` to keep them properties",
		names, finding, option)
}
