package suggest

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/armp/armp/internal/model/typename"
)

const (
	// anyThing is the type of an entity of which no more is known.
	anyThing = "ASSET"
	// fewTypes is as many as a column may have, and be taken for types by its cells alone.
	fewTypes = 20
)

// isKindOfThing is true of "Temperature sensor" and "Room", but not of "Sensor 7" or "Server room".
func isKindOfThing(text string) bool {
	words := parsePhrase(text)
	if len(words) == 0 || endsWithLabel(text) {
		return false
	}
	noun := words[len(words)-1].meaning
	return noun.has(meansThing) || len(words) == 1 && noun.has(meansPlace|meansMaybePlace)
}

// endsWithLabel is true of "Pump 2" and "AHU-1b".
func endsWithLabel(text string) bool {
	const labelBytes = 2
	return hasDigit(text[max(len(text)-labelBytes, 0):])
}

// isWords is true of a text of three or more letters, with no digit or symbol.
var isWords = regexp.MustCompile(`^\pL[\pL\pM _/&-]{2,}$`).MatchString

func makesType(text string) bool { return hasLetter(text) && typename.Fold(text) != "" }

// namedTypeColumns returns the columns that are called a type, the likeliest first.
func namedTypeColumns(columns []*column) []*column {
	named := filter(columns, func(c *column) bool {
		return c.meaning.has(meansType) && !c.isDescriptive() && !c.meaning.has(meansParent|meansID|meansSource|meansTarget|meansRelation) &&
			c.holdsLabels && c.always(makesType) && !c.mostly(isTypeOfValue)
	})
	// A "device type" of AP7921B is a model, and a "role" of PDU beside it is the better type.
	flaws := func(c *column) (count int) {
		for _, flawed := range []bool{c.mostly(hasDigit), !c.isFull(), c.isCalledAssetType(), c.meaning.has(meansPlace)} {
			if flawed {
				count++
			}
		}
		return count
	}
	slices.SortStableFunc(named, func(a, b *column) int { return cmp.Compare(flaws(a), flaws(b)) })
	return named
}

func (c *column) isCalledAssetType() bool {
	return c.meaning.has(meansSubtype) || c.words.without(0) == "asset type"
}

// chooseTypeColumns returns the columns of the entity's type and of its asset type. Either may be nil.
func chooseTypeColumns(columns []*column) (entityType, assetType *column) {
	named := namedTypeColumns(columns)
	if len(named) == 0 {
		return first(columns, func(c *column) bool {
			return c.isFull() && !c.isDescriptive() && !c.meaning.has(meansParent) && c.always(makesType) && c.mostly(isKindOfThing) && c.repeats()
		}), nil
	}
	// Every entity needs a type, and types are few. Neither is asked of an asset type. A column with
	// a few gaps is tried all the same, so that the user hears of a stray row, such as one of totals.
	const fewRows = 10
	if best := named[0]; !best.isNearlyFull() || len(best.values) > fewRows && 2*len(best.values) > best.filled {
		return nil, best
	}
	return named[0], first(named[1:], (*column).isCalledAssetType)
}

// typeColumnByRepeats returns a column of a few repeated words, of which nothing else is known, or nil.
func typeColumnByRepeats(columns []*column) *column {
	return first(columns, func(c *column) bool {
		return c.meaning == 0 && c.isFull() && len(c.values) > 1 && len(c.values) <= min(fewTypes, c.filled/2) &&
			c.holdsLabels && c.always(makesType) && !c.mostly(isTypeOfValue) && c.mostly(isWords)
	})
}

// guessType names what the rows are, by the ID's name or cells, by the name of a column that refers to them, or by the sheet's.
func guessType(id candidate, sheet string) string {
	const nouns = meansThing | meansPlace | meansMaybePlace
	guesses := []word{id.words.last(nouns)}
	if noun := parsePhrase(id.values[0]).last(nouns); id.always(func(value string) bool { return parsePhrase(value).last(nouns) == noun }) {
		guesses = append(guesses, noun)
	}
	for _, r := range id.references {
		if r.isCalledParent() {
			guesses = append(guesses, r.words.last(nouns))
		}
	}
	guesses = append(guesses, parsePhrase(sheet).last(nouns))
	return cmp.Or(cmp.Or(guesses...).entityType(), anyThing)
}
