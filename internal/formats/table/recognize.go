package table

import (
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/xlsx"
)

// RecognizeWorkbook reports whether a visible sheet has the header of a known shape, or of the mapping that is remembered.
func RecognizeWorkbook(request formats.Request, book *xlsx.Workbook) bool {
	search := newHeaderSearch(request)
	return slices.ContainsFunc(book.Sheets, func(s xlsx.Sheet) bool {
		if s.Hidden {
			return false
		}
		header, _ := search.find(book.Rows(s)) // Whoever reads the sheet meets the same error.
		return header != nil
	})
}
