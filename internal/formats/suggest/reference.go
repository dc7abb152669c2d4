package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// reference is a column that holds the IDs of other rows.
type reference struct {
	*column
	// dangles is set if it also has values that are no row's.
	dangles bool
	// loops is set if following it can lead back to a row.
	loops bool
	// deep is set if some row that it names has a value in it too, as in a tree of several levels.
	deep bool
}

// findReferences returns those of some columns that hold the IDs of other rows.
func findReferences(columns []*column, id *column, ids idList) (references []reference) {
	for i, found := range ids.countIn(columns) {
		c := columns[i]
		named := c.isCalledParent() || c.namedRelation() != ""
		// A tree's root is often left out of its table, so half will do.
		if found == 0 || !named && 2*found < len(c.values) || c.copies(id) {
			continue
		}
		r := reference{column: c, dangles: found < len(c.values), loops: c.loopsThrough(id), deep: c.leadsOn(id)}
		if named || !c.meaning.has(meansType) && !c.mostly(isNumber) || r.isMoreThanChance() {
			references = append(references, r)
		}
	}
	return references
}

// isMoreThanChance judges a column of numbers. Where rows are numbered, any small number is some row's ID.
func (r reference) isMoreThanChance() bool {
	const longDigits, enoughRows = 4, 3
	switch {
	case r.isDescriptive() || r.meaning.has(meansType) || r.dangles:
		return false
	case r.mostly(func(value string) bool { return len(value) >= longDigits }) && !r.loops:
		return true
	}
	// A tree has a root, whose cell is empty.
	return !r.meaning.has(meansPlace|meansMaybePlace) && !r.loops && !r.isFull() && r.filled >= enoughRows
}

var phrasesForParent = []string{"part of", "is part of", "in", "installed in", "installed at", "mounted in", "mounted on", "teil von"}

func (c *column) isCalledParent() bool {
	name := c.words.without(meansID | meansNumber | meansName)
	return c.meaning.has(meansParent) && !c.meaning.has(meansType|meansQuantity) && !c.isDescriptive() ||
		slices.Contains(phrasesForParent, name)
}

// copies reports whether most of the filled cells are their own row's ID.
func (c *column) copies(id *column) bool {
	same := 0
	for row := range c.groups {
		if c.groups[row] != 0 && c.cell(row) == id.cell(row) {
			same++
		}
	}
	return 2*same > c.filled
}

func (c *column) loopsThrough(id *column) bool {
	var links []link
	for row := range c.groups {
		if c.groups[row] != 0 {
			links = append(links, link{extendHash(0, id.cell(row)), extendHash(0, c.cell(row))})
		}
	}
	return hasLoop(links)
}

func (c *column) leadsOn(id *column) bool {
	var referring idList
	for row, group := range c.groups {
		if group != 0 {
			referring.add(id.cell(row))
		}
	}
	return referring.countIn([]*column{c})[0] > 0
}

// namedRelation returns the relation that a name such as "Fed by" stands for, or "".
func (c *column) namedRelation() string {
	return relationOfName[strings.TrimPrefix(c.words.without(meansID|meansNumber|meansName), "is ")]
}

// relation returns that from a row to the one that the column names.
func (c *column) relation() string {
	if c.isCalledParent() {
		return relations.IsContainedBy
	}
	folded := typename.Fold(c.words.without(meansID | meansNumber | meansName))
	if _, err := relations.ParseForm(folded); err != nil {
		folded = "REFERS_TO"
	}
	return cmp.Or(c.namedRelation(), folded)
}

// chooseParent returns the place among the references of the one that names containers, or -1.
// One that is called a parent is taken even if it loops, so that the user hears why it fails.
// One whose name says nothing is taken only if it makes a tree of several levels, or the rows have no other container.
func chooseParent(references []reference, contained bool) int {
	for _, test := range []func(reference) bool{
		func(r reference) bool { return r.isCalledParent() },
		func(r reference) bool { return r.meaning.has(meansPlace | meansMaybePlace) },
		func(r reference) bool { return r.meaning == 0 && (!contained || r.deep) },
		func(reference) bool { return !contained },
	} {
		for i, r := range references {
			if (!r.loops || r.isCalledParent()) && r.namedRelation() == "" && test(r) {
				return i
			}
		}
	}
	return -1
}
