package table

import (
	"unicode/utf16"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
)

// isOwnHeading is true of any spelling that could be taken for a column of a register or an edge list.
func isOwnHeading(name string) bool {
	f, isField := parseField(name)
	return isField && f != shortType && f != shortID || spellsHeading(name, assetTypeHeading) || spellsHeading(name, recordHeading)
}

// fitsCell holds CSV to Excel's limit too, since one form is often saved as the other.
func fitsCell(text string) bool {
	const mostGrowth = 8 // An escape makes six characters of a byte, and has a prefix.
	if len(text) < xlsx.MaxCellLength/mostGrowth {
		return true
	}
	if values.NeedsEscape(text) {
		text = values.Escape(text)
	}
	return len(values.TextMark)+len(utf16.Encode([]rune(text))) <= xlsx.MaxCellLength
}

// registerHolds reports whether an exported register has a cell for a stored property.
func registerHolds(name string, value []byte) bool {
	switch value[0] {
	case '[', '{', 'n':
		return false
	case '"':
		return fitsCell(name) && fitsCell(unquote(value))
	}
	return fitsCell(name) && fitsCell(string(value))
}

func unquote(stored []byte) string {
	text, _ := jsontext.AppendUnquote(nil, stored) // What is stored is valid.
	return string(text)
}
