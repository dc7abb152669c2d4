package table

import (
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

// textMark before a cell keeps it text, in a spreadsheet and in an import. It is only written and
// removed before text that would be misread without it, so that 's-Hertogenbosch keeps its own.
const textMark = "'"

// mark is undone by [unmark].
func mark(text string, ambiguous func(string) bool) string {
	if ambiguous(strings.TrimLeft(text, textMark)) {
		return textMark + text
	}
	return text
}

func unmark(text string, ambiguous func(string) bool) string {
	if rest, marked := strings.CutPrefix(text, textMark); marked && ambiguous(strings.TrimLeft(rest, textMark)) {
		return rest
	}
	return text
}

// runsAsFormula looks past leading spaces, which some spreadsheets drop, and knows the full-width signs that others take.
func runsAsFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, formats.IsSpace))
	return strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(text, "\t\r\n") == 0
}

// ambiguousInHeader is true of a property's name that would be taken for a formula, an edge list's own column or no name.
func ambiguousInHeader(name string) bool {
	f, isField := parseField(name)
	return isField && f <= targetID || name == "" || runsAsFormula(name)
}

// ambiguousInProperty is true of text that would be taken for a formula, a number or no value.
func ambiguousInProperty(text string) bool {
	return text == "" || runsAsFormula(text) || readingsOf(text).valid != 0
}
