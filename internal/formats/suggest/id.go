package suggest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/armp/armp/relations"
)

// maxIDCandidates limits the columns that are tried as the ID.
const maxIDCandidates = 4

// fitness is how well a column would serve as the ID.
type fitness int

const (
	unfit fitness = iota
	// lastResort is a column that is unique, but meant for something else, such as an email address or a row's number.
	lastResort
	unnamedNumbers
	unnamedText
	calledName
	calledSerial
	calledID
	// referredTo is a column whose values another column has.
	referredTo
)

// fitnessAsID judges the column by its name and the form of its cells, whether or not they are unique.
func (c *column) fitnessAsID() fitness {
	switch {
	case !c.holdsLabels || !c.always(isValidID) || slices.ContainsFunc(c.values, isRounded):
		return unfit
	case c.isCalledParent() || c.namedRelation() != "" && !c.meaning.has(meansChild|meansAttribute) || c.meaning.has(meansType):
		return unfit
	case c.mostly(isFraction) && !c.meaning.has(meansID|meansNumber), c.meaning.has(meansQuantity) && !c.meaning.has(meansID|meansThing|meansName) && c.mostly(isNumber):
		return unfit
	case c.meaning.has(meansAttribute | meansGroup), c.countsRows() && !c.meaning.has(meansID|meansThing):
		return lastResort
	case c.index > 0 && c.meaning == meansPlace && c.place.depth == anyDepth:
		return lastResort // "Location" is where the row is, even if no two are in one place.
	case c.meaning.has(meansSerial):
		return calledSerial
	case c.meaning.has(meansID|meansNumber) && !c.meaning.has(meansName):
		return calledID
	case c.meaning.has(meansName | meansThing):
		return calledName
	case c.mostly(isNumber):
		return unnamedNumbers
	}
	return unnamedText
}

// isRounded is true of what a spreadsheet makes of a long number.
func isRounded(text string) bool {
	return isNumber(text) && strings.Contains(strings.ToUpper(text), "E+")
}

func isValidID(text string) bool {
	_, err := relations.Entity{Type: anyThing, ID: text}.Normalize()
	return err == nil
}

// countsRows reports whether the cells start as 1, 2, 3 do.
func (c *column) countsRows() bool {
	start, err := strconv.Atoi(c.values[0])
	for i, value := range c.values[:min(len(c.values), blockRows)] {
		if value != strconv.Itoa(start+i) {
			return false
		}
	}
	return err == nil && start <= 1
}

// candidate is a column that may be the ID.
type candidate struct {
	*column
	fitness    fitness
	references []reference
}

// findCandidates returns the likeliest, best first. One that is called an ID or a name may repeat in the sample, since
// its rows may differ only in their type. If they differ in more, the user should hear of it.
func findCandidates(columns []*column) (candidates []candidate) {
	for _, c := range columns {
		fit := c.fitnessAsID()
		mayRepeat := (fit == calledID && 2*len(c.values) >= c.filled || fit >= calledName && 5*len(c.values) >= 4*len(c.groups)) && c.place.meaning == 0
		if fit != unfit && (c.isUnique() || mayRepeat) {
			candidates = append(candidates, candidate{column: c, fitness: fit})
		}
	}
	rankCandidates(candidates)
	return candidates[:min(len(candidates), maxIDCandidates)]
}

// rankCandidates puts a "Room ID" after a "Sensor", since the room is then where the sensor is.
func rankCandidates(candidates []candidate) {
	rank := func(c candidate) fitness {
		if c.fitness < referredTo && c.place.meaning.has(meansPlace) && slices.ContainsFunc(candidates, func(other candidate) bool {
			return other.fitness >= calledSerial && other.place.meaning == 0 || other.meaning.has(meansThing) && other.fitness >= calledName
		}) {
			return min(c.fitness, unnamedNumbers)
		}
		return c.fitness
	}
	for i, c := range candidates {
		candidates[i].fitness = rank(c)
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.fitness, a.fitness), cmp.Compare(len(b.values), len(a.values)))
	})
}
