package suggest

import (
	"cmp"
	"slices"
)

const (
	// maxNestingColumns limits the columns that are compared with each other.
	maxNestingColumns = 16
	// minRepeats is how many rows must bear a rule out, before it is taken for more than chance.
	minRepeats = 2
)

// mayNest reports whether a column could be a level, if its cells showed that.
func (c *column) mayNest() bool {
	return !c.isDescriptive() && !c.meaning.has(meansType|meansSource|meansTarget|meansRelation) &&
		c.isMostlyFilled() && c.holdsLabels && !c.mostly(isFraction) && !c.mostly(isKindOfThing)
}

// nestedByCells returns two or more columns, outermost first, whose cells show that they nest. Their names play no part.
func nestedByCells(columns []*column) []*column {
	// Numbers alone are too often in step by chance, so the outermost level has to have names.
	columns = filter(columns, func(c *column) bool { return c.mayNest() && len(c.values) > 1 && c.repeats() })
	columns = columns[:min(len(columns), maxNestingColumns)]
	var longest []*column
	for i, outermost := range columns {
		if !outermost.mostly(hasLetter) {
			continue
		}
		leftwards := slices.Clone(columns[:i+1])
		slices.Reverse(leftwards)
		for _, chain := range [][]*column{nestedNeighbors(columns[i:]), nestedNeighbors(leftwards), nestedAnywhere(outermost, columns)} {
			if len(chain) > max(len(longest), 1) {
				longest = chain
			}
		}
	}
	return longest
}

// liesWithin reports whether a column divides another's groups further, and never across them.
func (c *column) liesWithin(outer *column) bool {
	return len(c.values) > len(outer.values) && c.groups.repeats() >= minRepeats && c.groups.determines(outer.groups)
}

// nestedAnywhere follows columns that each lie within the last, wherever they stand in the table.
func nestedAnywhere(outermost *column, columns []*column) []*column {
	chain := []*column{outermost}
	for _, c := range slices.SortedStableFunc(slices.Values(columns), func(a, b *column) int { return cmp.Compare(len(a.values), len(b.values)) }) {
		if c.liesWithin(chain[len(chain)-1]) && c.mostly(hasLetter) {
			chain = append(chain, c)
		}
	}
	return chain
}

// nestedNeighbors returns as many of the first columns as stand side by side and nest. It allows for
// a level whose names repeat from one container to the next, as those of floors do.
func nestedNeighbors(columns []*column) []*column {
	proven := 1
	for n := 1; n < len(columns) && areNeighbors(columns[n-1], columns[n]); n++ {
		outer, c := partitionBy(columns[:n]...), columns[n]
		inner := partitionBy(columns[:n+1]...)
		if inner.count() == outer.count() {
			break
		}
		// A table that is sorted by place lists each floor of each building once.
		sorted := inner.isContiguous() && inner.repeats() >= minRepeats
		// Room 101 is on the first floor of whichever building, and that shows floors to be a level too.
		if sorted || c.liesWithin(columns[n-1]) {
			proven = n + 1
		} else if proven < n {
			break
		}
	}
	return columns[:proven:proven]
}

func areNeighbors(a, b *column) bool { return a.index-b.index == 1 || b.index-a.index == 1 }
