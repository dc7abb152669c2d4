package edgefile

import (
	"strings"
	"unicode/utf8"
)

// textMark before a cell keeps it text, in a spreadsheet and in an import. It is only written and
// removed before text that would be mistaken without it, so that 's-Hertogenbosch keeps its own.
const textMark = "'"

// mark is undone by [unmark].
func mark(text string, mistaken func(string) bool) string {
	if mistaken(strings.TrimLeft(text, textMark)) {
		return textMark + text
	}
	return text
}

func unmark(text string, mistaken func(string) bool) string {
	if rest, marked := strings.CutPrefix(text, textMark); marked && mistaken(strings.TrimLeft(rest, textMark)) {
		return rest
	}
	return text
}

// runsAsFormula looks past padding, which some spreadsheets drop, and knows the full-width signs that others take.
func runsAsFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, isPadding))
	return strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(text, "\t\r\n") == 0
}

// mistakenInHeader is true of a property's name that would be taken for a formula, an edge list's own column or no name.
func mistakenInHeader(name string) bool {
	f, isField := parseField(name)
	return isField && f <= targetID || name == "" || runsAsFormula(name)
}

// mistakenInProperty is true of text that would be taken for a formula, a number or no value.
func mistakenInProperty(text string) bool {
	return text == "" || runsAsFormula(text) || readingsOf(text).valid != 0
}
