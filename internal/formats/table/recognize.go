package table

import (
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/xlsx"
)

// RecognizeText reports whether a text that begins with start has a header that fits, or is said to be a table by its delimiter.
func RecognizeText(request formats.Request, text *plaintext.File, start string) bool {
	search := newHeaderSearch(request)
	return request.Options.Delimiter != "" || slices.ContainsFunc(delimited.Candidates(start), func(delimiter byte) bool {
		header, _ := search.find(delimited.Rows(text, delimiter))
		return header != nil
	})
}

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
