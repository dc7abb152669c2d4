package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/base/terminal"
)

// A long line is cut to these numbers of characters before and from the fault, so that a terminal does not wrap it away from its mark.
const shownBefore, shownAfter = 60, 40

// Show describes the fault in three lines, given the query's text: its place and message, the line that it is in, and a mark under the place.
// Lines and columns count from 1, and a column is one character. The result has nothing that a terminal would act on.
func (e *Error) Show(text string) string {
	start := min(max(e.Start, 0), len(text))
	lineStart := strings.LastIndexAny(text[:start], "\r\n") + 1
	lineEnd := len(text)
	if i := strings.IndexAny(text[start:], "\r\n"); i >= 0 {
		lineEnd = start + i
	}
	before, after := []rune(text[lineStart:start]), []rune(text[start:lineEnd])
	line, column := 1+countLineBreaks(text[:start]), 1+len(before)

	if len(before) > shownBefore {
		before = append([]rune("..."), before[len(before)-shownBefore:]...)
	}
	marked := min(utf8.RuneCountInString(text[start:min(max(e.End, start), lineEnd)]), shownAfter)
	if len(after) > shownAfter {
		after = append(after[:shownAfter], []rune("...")...)
	}
	return fmt.Sprintf("line %d, column %d: %s\n  %s\n  %s%s",
		line, column, strings.Map(printable, e.Message),
		strings.Map(printable, string(before)+string(after)),
		strings.Repeat(" ", cells(before)), strings.Repeat("^", max(cells(after[:marked]), 1)))
}

func countLineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// printable makes a space of a tab, whose width is not known, and replaces what would move the cursor or reorder the line.
func printable(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case !unicode.IsPrint(r):
		return utf8.RuneError
	}
	return r
}

func cells(text []rune) int { return terminal.Width(strings.Map(printable, string(text))) }
