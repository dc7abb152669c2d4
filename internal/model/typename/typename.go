// Package typename makes the name of a type from any text, in the same way for an import and for a query.
package typename

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// plainLetters spells the Latin letters that Unicode does not take for another letter with an accent.
var plainLetters = map[rune]string{
	'ß': "SS", 'ẞ': "SS", 'Æ': "AE", 'Œ': "OE", 'Ø': "O", 'Ł': "L", 'Đ': "D", 'Ð': "D", 'Þ': "TH", 'Ħ': "H", 'Ŧ': "T", 'Ŋ': "N",
}

// Fold makes a type of any text, by dropping accents and putting one _ for each run of other characters
// between letters and digits. It returns "" if that leaves nothing. A text that is a type already keeps its every _.
func Fold(text string) string {
	if typePattern.MatchString(text) {
		return shorten(strings.ToUpper(text))
	}
	return fold(text, false)
}

var typePattern = regexp.MustCompile(`^_*[A-Za-z0-9]\w*$`)

// FoldCamelCase is [Fold] that also splits words where the case changes: hasHVACZone is HAS_HVAC_ZONE.
func FoldCamelCase(text string) string { return fold(text, true) }

func fold(text string, splitWords bool) string {
	letters := []rune(strings.Map(dropAccent, norm.NFKD.String(text)))
	var folded strings.Builder
	gap := false
	for i, r := range letters {
		plain := spell(unicode.ToUpper(r))
		if plain == "" {
			gap = true
			continue
		}
		if folded.Len() > 0 && (gap || splitWords && startsWord(letters, i)) {
			folded.WriteByte('_')
		}
		folded.WriteString(plain)
		gap = false
	}
	return shorten(folded.String())
}

func dropAccent(r rune) rune {
	if unicode.Is(unicode.Mn, r) {
		return -1
	}
	return r
}

func spell(upper rune) string {
	if 'A' <= upper && upper <= 'Z' || '0' <= upper && upper <= '9' {
		return string(upper)
	}
	return plainLetters[upper]
}

// startsWord is true of a capital after a small letter, and of one between a capital or a digit and a small letter.
func startsWord(letters []rune, i int) bool {
	if !unicode.IsUpper(letters[i]) {
		return false
	}
	return unicode.IsLower(letters[i-1]) || i+1 < len(letters) && unicode.IsLower(letters[i+1])
}

// shorten ends a name that is too long for a type with part of its hash, so that long names stay apart.
func shorten(name string) string {
	const maxLength, keptLength, hashBytes = 64, 55, 4
	if len(name) <= maxLength {
		return name
	}
	hash := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s_%X", name[:keptLength], hash[:hashBytes])
}
