package suggest

import (
	"cmp"
	"slices"
)

// anyPlace is the type of a place of which no more is known.
const anyPlace = "LOCATION"

func (c *column) findPlaceWord() word {
	if c.isDescriptive() || c.meaning.has(meansType|meansSource|meansTarget) || !c.holdsLabels {
		return word{}
	}
	// "Room" and "Sensor Location" name places, but "Room Sensor" and "Floor Area" do not.
	noun := c.words.last(meansPlace | meansMaybePlace | meansThing)
	isAmount := noun.depth == anyDepth && c.mostly(isNumber) && (c.mostly(isFraction) || !c.repeats() || c.meaning.has(meansPlace))
	switch {
	case noun.inflected && c.words[len(c.words)-1] == noun && c.mostly(isNumber):
		return word{} // "Rooms" is how many there are.
	case noun.meaning != 0 && c.words[len(c.words)-1].meaning == 0 && c.mostly(isNumber):
		return word{} // "Room occupancy" is something that is measured there.
	case noun.meaning.has(meansPlace):
		return noun
	case noun.meaning.has(meansThing), noun.meaning.has(meansMaybePlace) && isAmount:
		return word{}
	case c.meaning.has(meansPlace):
		return c.words.last(meansPlace)
	case noun.meaning == 0 && c.meaning.has(meansName|meansID|meansGroup), !c.mostly(isNameOfPlace):
		return noun
	}
	if noun.meaning == 0 {
		noun = commonPlaceWord(c.examples())
	}
	noun.meaning = meansPlace
	return noun
}

// isNameOfPlace is true of "Room 101" and "Kitchen", but not of "Room" or "Room sensor".
func isNameOfPlace(text string) bool {
	words := parsePhrase(text)
	return words.meaning().has(meansPlace|meansMaybePlace|meansRoomName) && !words.meaning().has(meansThing|meansQuantity) && !isKindOfThing(text)
}

// commonPlaceWord returns the word for a place that all of some names have, or else one for any place.
func commonPlaceWord(names []string) word {
	common := parsePhrase(names[0]).last(meansPlace | meansMaybePlace)
	for _, name := range names {
		if common.meaning == 0 || parsePhrase(name).last(meansPlace|meansMaybePlace) != common {
			return lookUp("location")
		}
	}
	return common
}

func (c *column) placeType() string { return cmp.Or(c.place.entityType(), anyPlace) }

// findLevels returns the columns that name a row's places, outermost first.
func findLevels(columns []*column) []*column {
	named, nested := orderPlaces(namedPlaces(columns)), nestedByCells(columns)
	if len(except(named, nested...)) == 0 && len(nested) > len(named) {
		return nested
	}
	if len(named) == 0 {
		return nil
	}
	return addNeighbors(named, filter(except(columns, named...), (*column).mayNest))
}

// namedPlaces returns one column for each kind of place that is named. Numbers under a word such as "level" count only beside another.
func namedPlaces(columns []*column) (places []*column) {
	for _, c := range columns {
		w := c.place
		if w.meaning == 0 || !c.isMostlyFilled() && !c.headsGroups() || len(places) == maxNestingColumns {
			continue
		}
		// "Room Number" and "Room Name" are one level, but "Location 1" and "Location 2" are two.
		same := slices.IndexFunc(places, func(p *column) bool {
			return p.place.text == w.text && !hasDigit(c.name) && (c.words.last(meansPlace|meansMaybePlace).text == w.text || w.depth != anyDepth)
		})
		if same < 0 {
			places = append(places, c)
		} else if len(c.values) > len(places[same].values) {
			places[same] = c
		}
	}
	if !slices.ContainsFunc(places, func(p *column) bool { return p.place.meaning.has(meansPlace) || p.mostly(hasLetter) }) {
		return nil
	}
	return places
}

// headsGroups reports whether a place may be named only in the first of its rows, as merged cells are once they are saved as text.
// As a level it gets a warning of its blanks. Left out, it would let two sites' rooms become one in silence.
func (c *column) headsGroups() bool {
	return c.place.meaning.has(meansPlace) && c.place.depth != anyDepth && c.groups[0] != 0
}

// orderPlaces goes by what the words mean. A word such as "location" may be at any depth, so the cells or the table's order place it.
func orderPlaces(places []*column) []*column {
	ordered := filter(places, func(p *column) bool { return p.place.depth != anyDepth })
	slices.SortStableFunc(ordered, func(a, b *column) int { return cmp.Compare(a.place.depth, b.place.depth) })
	leftToRight := slices.IsSortedFunc(ordered, func(a, b *column) int { return cmp.Compare(a.index, b.index) })
	for _, p := range places {
		if p.place.depth != anyDepth {
			continue
		}
		at := slices.IndexFunc(ordered, func(inner *column) bool { return p.mayHold(inner, leftToRight) })
		switch {
		case at >= 0:
			ordered = slices.Insert(ordered, at, p)
		case len(ordered) == 0 || ordered[len(ordered)-1].place.depth < roomDepth:
			ordered = append(ordered, p)
		}
		// What follows a room is a spot in it, such as "ceiling", or the whole address again.
	}
	return ordered
}

// mayHold reports whether a place of no known depth goes outside another.
func (c *column) mayHold(inner *column, leftToRight bool) bool {
	switch {
	case inner.place.depth == regionDepth || inner.place.depth == siteDepth:
		return false
	case len(c.values) > 1 && inner.liesWithin(c):
		return true
	case len(inner.values) > 1 && c.liesWithin(inner):
		return false
	}
	return c.index < inner.index == leftToRight
}

// addNeighbors adds the columns of unknown meaning that stand between two levels, or beside one and nest with it.
func addNeighbors(levels, others []*column) []*column {
	for _, c := range others {
		if len(c.values) < 2 || !c.repeats() || c.meaning.has(meansName|meansID|meansNumber|meansThing) || c.place.meaning != 0 {
			continue
		}
		outermost, innermost := levels[0], levels[len(levels)-1]
		after := slices.IndexFunc(levels, func(level *column) bool { return level.index == c.index-1 })
		switch {
		case after >= 0 && after+1 < len(levels) && levels[after+1].index == c.index+1 && c.meaning == 0:
			levels = slices.Insert(levels, after+1, c)
		case c.index == outermost.index-1 && c.mostly(hasLetter) && outermost.liesWithin(c):
			levels = slices.Insert(levels, 0, c)
		case c.index == innermost.index+1 && c.meaning == 0 && len(innermost.values) > 1 && c.liesWithin(innermost):
			levels = append(levels, c)
		}
	}
	return levels
}
