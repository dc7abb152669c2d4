package plaintext

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/armp/armp/internal/formats"
)

// findGarbling looks in a line of UTF-8 for the traces of a program that misread the text and saved it again.
func (s *survey) findGarbling(number int, line []byte) {
	replacement := []byte(string(utf8.RuneError))
	mayBeReplaced := s.replaced.line == 0 && bytes.Contains(line, replacement)
	mayBeDoubled := s.doubleEncoded.line == 0 && hasAccentBeforeHighByte(line)
	if !mayBeReplaced && !mayBeDoubled {
		return
	}
	for word := range wordsOf(line) {
		if s.replaced.line == 0 && bytes.Contains(word, replacement) {
			s.replaced = finding{line: number, word: string(word)}
		}
		if s.doubleEncoded.line == 0 && undoDoubleEncoding(string(word)) != "" {
			s.doubleEncoded = finding{line: number, word: string(word)}
		}
	}
}

// hasAccentBeforeHighByte is a quick test that all double-encoded text passes.
func hasAccentBeforeHighByte(line []byte) bool {
	const accentLead = 0xc3 // That of À to ÿ.
	for i := 2; i < len(line); i++ {
		if line[i-2] == accentLead && line[i] >= utf8.RuneSelf {
			return true
		}
	}
	return false
}

// undoDoubleEncoding returns Küche for KÃ¼che, which is its UTF-8 read as Windows-1252 or Latin-1. For a sound word it returns "".
func undoDoubleEncoding(word string) string {
	var original []byte
	for _, r := range word {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b, ok = charmap.ISO8859_1.EncodeRune(r)
		}
		if !ok {
			return ""
		}
		original = append(original, b)
	}
	if !utf8.Valid(original) {
		return ""
	}
	// A single character may be chance, as in “IRMÃ” or Úžice, so it must be one that people write, and no closing mark.
	if rest := strings.TrimFunc(string(original), func(r rune) bool { return r < utf8.RuneSelf }); utf8.RuneCountInString(rest) == 1 {
		last, _ := utf8.DecodeLastRuneInString(word)
		closesCapitals := strings.ContainsRune("”“»’…®™\u00a0", last) && word == strings.ToUpper(word) && original[0] < utf8.RuneSelf
		if closesCapitals || !isUsual([]rune(rest)[0]) {
			return ""
		}
	}
	return string(original)
}

// isUsual is true of Latin letters, and of common punctuation and signs.
func isUsual(r rune) bool { return '\u00a0' <= r && r <= 'ž' || '–' <= r && r <= '™' }

// findOddWord looks for text in another encoding that happens to be valid UTF-8. Only a word or two can be.
func (s *survey) findOddWord(number int, line []byte) {
	for word := range wordsOf(line) {
		if !oddNeighbors.Match(word) {
			s.odd = finding{}
			return
		}
		if s.odd.line == 0 {
			s.odd = finding{line: number, word: string(word)}
		}
	}
}

// oddNeighbors matches what chance pairs of bytes mostly make: a control character, a letter of a rarer script
// that touches a European one, or a phonetic letter after capitals.
var oddNeighbors = regexp.MustCompile(`[\x{80}-\x{9f}]|[A-Za-z\x{c0}-\x{45f}][\x{530}-\x{7ff}]|[\x{530}-\x{7ff}][A-Za-z\x{c0}-\x{45f}]|` +
	`[A-Z]{2}[\x{250}-\x{2af}\x{460}-\x{52f}]`)

func (s *survey) warnOfOddWord(warnings *formats.Warnings) {
	if found := s.odd; found.line != 0 && s.doubleEncoded.line == 0 {
		warnings.Addf("line %d: the file was read as UTF-8, which gives %.40q, though it may be %s: if so, "+remedy,
			found.line, found.word, readingsOf([]string{found.word[:min(len(found.word), maxWordBytes)]})[0].describe(nil))
	}
}

func (s *survey) warnOfGarbling(warnings *formats.Warnings) {
	const asItStands = "It is imported as it stands: get the file again from its source, or say that it is right with `encoding` utf-8"
	if found := s.doubleEncoded; found.line != 0 {
		warnings.Addf("line %d: %.40q looks like %.40q, garbled by a program that took UTF-8 for Windows-1252. "+asItStands, found.line, found.word, undoDoubleEncoding(found.word))
	}
	if found := s.replaced; found.line != 0 {
		warnings.Addf("line %d: %.40q has the mark that a program leaves for a character that it could not read. "+asItStands, found.line, found.word)
	}
}

// looksDoubleEncoded reports whether a word of UTF-8 would be plainly garbled if it were read as Windows-1252.
func looksDoubleEncoded(word string) bool {
	misread, _ := charmap.Windows1252.NewDecoder().String(word)
	return undoDoubleEncoding(misread) != ""
}
