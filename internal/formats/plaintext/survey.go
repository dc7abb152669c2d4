package plaintext

import (
	"bytes"
	"iter"
	"slices"
	"unicode/utf8"
)

// A sample is large enough to settle any guess, and small enough to be read in every encoding at once.
const maxSampleBytes, maxWordBytes = 8 << 10, 200

// survey is what a reading of a whole file says of its encoding. Its only accent may be on the last line.
type survey struct {
	// utf8Line is the first line that has UTF-8 beyond ASCII, and eastAsianLine the first that has several such characters of East Asia.
	utf8Line, eastAsianLine int
	// otherLine is the first line that is not UTF-8.
	otherLine int
	// words are the first distinct ones outside ASCII on such lines.
	words     []string
	wordBytes int
	seen      map[string]bool
	// shiftLine is the first that switches to Japanese as ISO-2022-JP does, whose bytes are all ASCII.
	shiftLine int

	// odd is the first word of UTF-8, as long as all such words look like chance.
	odd                     finding
	doubleEncoded, replaced finding
}

// finding is the first word with some fault.
type finding struct {
	line int
	word string
}

func (t *File) survey() (*survey, error) {
	s := &survey{seen: map[string]bool{}}
	lines := t.pieces()
	for lines.Next() {
		line := lines.Bytes()
		switch {
		case isASCII(line):
			if s.shiftLine == 0 && bytes.IndexByte(line, '\x1b') >= 0 && bytes.Contains(line, []byte("\x1b$B")) {
				s.shiftLine = lines.Number
			}
		case utf8.Valid(line):
			s.noteUTF8(lines.Number, line)
		default:
			s.noteOther(lines.Number, line)
		}
	}
	return s, lines.Err()
}

func (s *survey) noteUTF8(number int, line []byte) {
	if s.utf8Line == 0 || s.odd.line != 0 {
		s.findOddWord(number, line)
	}
	if s.utf8Line == 0 {
		s.utf8Line = number
	}
	if s.eastAsianLine == 0 && isEastAsian(string(line)) {
		s.eastAsianLine = number
	}
	s.findGarbling(number, line)
}

func (s *survey) noteOther(number int, line []byte) {
	if s.otherLine == 0 {
		s.otherLine = number
	}
	if s.wordBytes >= maxSampleBytes {
		return
	}
	for word := range wordsOf(line) {
		word = word[:min(len(word), maxWordBytes)]
		if s.wordBytes < maxSampleBytes && !s.seen[string(word)] {
			s.seen[string(word)] = true
			s.words, s.wordBytes = append(s.words, string(word)), s.wordBytes+len(word)
		}
	}
}

// wordsOf yields those that go beyond ASCII. They end at digits, spaces and most punctuation, but not at the
// bytes from @ up, which may be the second half of an East Asian character.
func wordsOf(line []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(line) > 0 {
			end := slices.IndexFunc(line, func(b byte) bool { return b < '@' })
			if end < 0 {
				end = len(line)
			}
			if !isASCII(line[:end]) && !yield(line[:end]) {
				return
			}
			line = line[min(end+1, len(line)):]
		}
	}
}

func isASCII(text []byte) bool {
	return !slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf })
}

// isEastAsian reports whether a text has two such characters in a row, which other bytes seldom make by chance.
func isEastAsian(text string) bool {
	var last rune
	for _, r := range text {
		if last >= firstEastAsian && r >= firstEastAsian {
			return true
		}
		last = r
	}
	return false
}
