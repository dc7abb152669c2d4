package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// wordsForUnknown say that a value is not known yet. Unlike a word for none, each may also name a place that collects such rows.
var wordsForUnknown = []string{
	"?", "??", "???", "tbd", "tbc", "unknown", "unassigned", "unbekannt", "ohne", "inconnu", "desconocido", "sconosciuto", "onbekend", "不明",
}

func meansUnknown(text string) bool {
	return slices.ContainsFunc(wordsForUnknown, func(word string) bool { return len(word) == len(text) && strings.EqualFold(word, text) })
}

// mayBePlaceholder adds the words for unknown, and NA, which is as often North America or Namibia.
func mayBePlaceholder(text string) bool {
	return formats.IsPlaceholder(text) || meansUnknown(text) || strings.EqualFold(text, "NA")
}

// mayNameNone reports whether a row's ID may be a placeholder. One with no letter, such as 0, may be if it stands for the type too.
func (c entityColumn) mayNameNone(row grid.Row) bool {
	text := row.Cell(c.id).Text
	return mayBePlaceholder(text) || c.repeatsType(row) && !strings.ContainsFunc(text, unicode.IsLetter)
}

func (c entityColumn) repeatsType(row grid.Row) bool {
	return c.types != nil && c.types.fixed == "" && c.types.textIn(row) == row.Cell(c.id).Text
}

// warnOfPlaceholder notes a word that was read as no value, since it might be a name. A dash is plain enough.
func (r *rowReader) warnOfPlaceholder(column int, text string) {
	if text = formats.TrimSpace(text); text != "" && !formats.IsDash(text) {
		r.warnings.Countf("a word for none was read as an empty cell", "%s: %q", cellPlace{r.header, r.row.Line, column}, text)
	}
}

// cellPlace is a cell's place that is only worded if it is printed. Most warnings are only counted.
type cellPlace struct {
	header       *header
	line, column int
}

func (p cellPlace) String() string { return p.header.place(p.line, p.column) }
