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
	// utf8Line is the first line that has UTF-8 beyond ASCII, and utf8Bytes the most bytes of that on any line.
	utf8Line, utf8Bytes int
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
		switch high := countHighBytes(line); {
		case high == 0:
			if s.shiftLine == 0 && bytes.IndexByte(line, '\x1b') >= 0 && bytes.Contains(line, []byte("\x1b$B")) {
				s.shiftLine = lines.Number
			}
		case utf8.Valid(line):
			s.noteUTF8(lines.Number, line, high)
		default:
			s.noteOther(lines.Number, line)
		}
	}
	return s, lines.Err()
}

func (s *survey) noteUTF8(number int, line []byte, highBytes int) {
	if s.utf8Line == 0 || s.odd.line != 0 {
		s.findOddWord(number, line)
	}
	if s.utf8Line == 0 {
		s.utf8Line = number
	}
	s.utf8Bytes = max(s.utf8Bytes, highBytes)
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
			if countHighBytes(line[:end]) > 0 && !yield(line[:end]) {
				return
			}
			line = line[min(end+1, len(line)):]
		}
	}
}

func countHighBytes(text []byte) (count int) {
	for _, b := range text {
		count += int(b >> 7)
	}
	return count
}
