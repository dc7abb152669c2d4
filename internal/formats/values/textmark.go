package values

import (
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

// TextMark before a cell keeps it text, in a spreadsheet and in an import. It is only written and
// removed before text that would be misread without it, so that 's-Hertogenbosch keeps its own.
const TextMark = "'"

// Mark puts a [TextMark] before a text that is ambiguous.
func Mark(text string, ambiguous func(string) bool) string {
	if ambiguous(strings.TrimLeft(text, TextMark)) {
		return TextMark + text
	}
	return text
}

// Unmark undoes [Mark].
func Unmark(text string, ambiguous func(string) bool) string {
	if rest, marked := strings.CutPrefix(text, TextMark); marked && ambiguous(strings.TrimLeft(rest, TextMark)) {
		return rest
	}
	return text
}

// RunsAsFormula looks past leading spaces, which some spreadsheets drop, and knows the full-width signs that others take.
func RunsAsFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, formats.IsSpace))
	return strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(text, "\t\r\n") == 0
}

// AmbiguousInProperty is true of text that would be taken for a formula, a number or no value.
func AmbiguousInProperty(text string) bool {
	return text == "" || RunsAsFormula(text) || IsNumber(text)
}
