package values

import (
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
)

// MangledID returns why a cell cannot serve as an ID, if a spreadsheet has made something else of what was typed into it.
func MangledID(c grid.Cell) string {
	const remedy = ": format the column as text, and enter the ID again"
	switch {
	case c.Kind == grid.Date:
		return "is a date or time, not the text that was typed" + remedy
	case c.Kind == grid.Number && (strings.Contains(c.Text, "e") || len(strings.TrimLeft(strings.Split(c.Text, ".")[0], "-")) > xlsx.Digits):
		return fmt.Sprintf("is a number of over %d digits, which a spreadsheet rounds", xlsx.Digits) + remedy
	}
	return ""
}
