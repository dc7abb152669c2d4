package values

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
)

// escapePrefix comes before a JSON string, in place of a text that a cell would not keep.
const escapePrefix = "json:"

// Escape writes a text so that any cell of a self-typed table keeps it.
func Escape(text string) string {
	escaped := append([]byte(escapePrefix), '"')
	for i, r := range text {
		switch {
		case r == '"' || r == '\\':
			escaped = append(escaped, '\\', byte(r))
		case r != ' ' && formats.IsSpace(r) || isFragile(r) || strings.HasPrefix(text[i:], "_x"):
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

// NeedsEscape is true of a text that would not come back from a cell as it is, even with a mark.
func NeedsEscape(text string) bool {
	return text == "" || formats.TrimSpace(text) != text || strings.ContainsFunc(text, isFragile) ||
		strings.HasPrefix(text, escapePrefix) || xlsx.LooksEscaped(text)
}

// SelfTypedText returns the text that a cell of a self-typed table stands for.
func SelfTypedText(c grid.Cell) string {
	if text, escaped := unescape(c.Text); escaped || c.MarkedText {
		return text
	}
	return strings.TrimPrefix(c.Text, TextMark)
}

// LooksTyped is true of a text that a self-typed table would take for a number, a boolean or a marked text, unless it is marked.
func LooksTyped(text string) bool { return IsNumber(text) || ownType(grid.Cell{Text: text}) != 0 }

// mayBeCut is false of a self-typed table's texts, whose digits no spreadsheet touches.
func (s *Survey) mayBeCut(c grid.Cell) bool {
	return !s.layout.SelfTyped || !isMarked(c) && (s.layout.Delimiter != 0 || c.Kind == grid.Number)
}
