package render

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/relations"
)

// CompareNames orders names as people do: A2 comes before A10, and letter case, accents and
// leading zeros only break ties. It returns 0 only for equal names.
//
// The numeric option of x/text/collate will not do, since it puts t-0-1 after t-10.
func CompareNames(a, b string) int {
	for restA, restB := a, b; ; {
		runeA, afterA := nextLetter(restA)
		runeB, afterB := nextLetter(restB)
		order := cmp.Compare(runeA, runeB)
		if isDigit(runeA) && isDigit(runeB) {
			var numberA, numberB string
			numberA, afterA = cutNumber(restA[len(restA)-len(afterA)-1:])
			numberB, afterB = cutNumber(restB[len(restB)-len(afterB)-1:])
			order = cmp.Or(cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB))
		}
		if order != 0 {
			return order
		}
		if runeA == endOfName {
			return strings.Compare(a, b)
		}
		restA, restB = afterA, afterB
	}
}

const endOfName = -1

// nextLetter returns a text's first character, in lower case and without its accents, and the text after it.
func nextLetter(text string) (letter rune, rest string) {
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r >= utf8.RuneSelf {
			if parts := norm.NFD.PropertiesString(text).Decomposition(); parts != nil {
				r, _ = utf8.DecodeRune(parts)
			}
		}
		text = text[size:]
		if r < utf8.RuneSelf || !unicode.Is(unicode.Mn, r) {
			return unicode.ToLower(r), text
		}
	}
	return endOfName, ""
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// cutNumber returns the digits that start a text, without leading zeros, and the text after them.
func cutNumber(text string) (digits, rest string) {
	rest = strings.TrimLeftFunc(text, isDigit)
	return strings.TrimLeft(text[:len(text)-len(rest)], "0"), rest
}

// CompareEntities orders by type and then ID, with [CompareNames].
func CompareEntities(a, b relations.Entity) int {
	if a.Type != b.Type {
		return CompareNames(a.Type, b.Type)
	}
	return CompareNames(a.ID, b.ID)
}

// CompareLinks orders by source, type and then target, with [CompareNames].
func CompareLinks(a, b relations.Link) int {
	return cmp.Or(CompareEntities(a.Source, b.Source), CompareNames(a.Type, b.Type), CompareEntities(a.Target, b.Target))
}

// CompareRelations orders one entity's relations by type and then entity, with [CompareNames].
func CompareRelations(a, b relations.Relation) int {
	return cmp.Or(CompareNames(a.RelationType, b.RelationType), CompareEntities(a.Entity(), b.Entity()))
}

// SortNodes puts each level of a tree in the order of [CompareRelations].
func SortNodes(nodes []relations.Node) {
	slices.SortFunc(nodes, func(a, b relations.Node) int { return CompareRelations(a.Relation, b.Relation) })
	for _, node := range nodes {
		SortNodes(node.Relations)
	}
}

// SortChanges sorts each run of links, unlinks, puts or clears in the net effect of a write.
// The runs keep their order, and so do declarations, since one may depend on another.
func SortChanges(changes []relations.Change) {
	for len(changes) > 0 {
		op := changes[0].Op
		end := slices.IndexFunc(changes, func(c relations.Change) bool { return c.Op != op })
		if end < 0 {
			end = len(changes)
		}
		slices.SortStableFunc(changes[:end], func(a, b relations.Change) int {
			return cmp.Or(CompareEntities(a.Entity(), b.Entity()), CompareLinks(a.Link(), b.Link()))
		})
		changes = changes[end:]
	}
}
