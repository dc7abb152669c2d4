package table

import (
	"strings"

	"github.com/armp/armp/internal/formats"
)

// mayBePlaceholder adds NA, which is as often North America or Namibia.
func mayBePlaceholder(text string) bool {
	return formats.IsPlaceholder(text) || strings.EqualFold(text, "NA")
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
