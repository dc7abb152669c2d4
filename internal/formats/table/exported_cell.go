package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
)

// escapePrefix comes before a JSON string, in place of a text that a cell would not keep.
const escapePrefix = "json:"

// escape is undone by [unescape].
func escape(text string) string {
	escaped := append([]byte(escapePrefix), '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			escaped = append(escaped, '\\', byte(r))
		case r != ' ' && formats.IsSpace(r) || isFragile(r):
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		default:
			escaped = append(escaped, string(r)...)
		}
	}
	return string(escaped) + `"`
}

func unescape(cell string) (text string, escaped bool) {
	quoted, ok := strings.CutPrefix(cell, escapePrefix)
	if !ok {
		return cell, false
	}
	unquoted, err := jsontext.AppendUnquote(nil, quoted)
	if err != nil {
		return cell, false
	}
	return string(unquoted), true
}

// isFragile is true of a character that XML cannot hold, that a spreadsheet drops, or that an import takes for damage.
func isFragile(r rune) bool {
	return unicode.IsControl(r) && r != '\n' || unicode.ReplacementChar <= r && r <= 0xffff
}

// needsEscape is true of a text that would not come back from a cell as it is, even with a mark.
func needsEscape(text string) bool {
	return text == "" || formats.TrimSpace(text) != text || strings.ContainsFunc(text, isFragile) || strings.HasPrefix(text, escapePrefix)
}

// textOfExported returns the text that a cell stands for.
func textOfExported(c grid.Cell) string {
	if text, escaped := unescape(c.Text); escaped || c.MarkedText {
		return text
	}
	return strings.TrimPrefix(c.Text, values.TextMark)
}

// parseTrueOrFalse takes any letter case, since a spreadsheet saves true as TRUE.
func parseTrueOrFalse(text string) (value, ok bool) {
	value = strings.EqualFold(text, "true")
	return value, value || strings.EqualFold(text, "false")
}

// isOwnHeading is true of any spelling that could be taken for a column of a register or an edge list.
func isOwnHeading(name string) bool {
	f, isField := parseField(name)
	return isField && f != shortType && f != shortID ||
		slices.ContainsFunc([]string{assetTypeHeading, recordHeading}, func(own string) bool { return strings.EqualFold(own, name) })
}

// fitsCell holds CSV to Excel's limit too, since one form is often saved as the other.
func fitsCell(text string) bool {
	const longestEscape = len(`\u0000`)
	if len(text) < xlsx.MaxCellLength/longestEscape-len(escapePrefix) {
		return true
	}
	if needsEscape(text) {
		text = escape(text)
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
