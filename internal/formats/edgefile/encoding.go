package edgefile

import (
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// textFile is a file whose encoding is known.
type textFile struct {
	source    *source
	encoding  encoding.Encoding
	markBytes int64
}

func openText(src *source, head string, named encoding.Encoding) (*textFile, error) {
	if known, markBytes := findEncoding(head, named); known != nil {
		return &textFile{source: src, encoding: known, markBytes: int64(markBytes)}, nil
	}
	text := &textFile{source: src, encoding: unicode.UTF8}
	err := text.chooseUTF8OrWindows()
	if err != nil && isBinary(head) {
		return nil, errBinary
	}
	return text, err
}

// chooseUTF8OrWindows reads the whole file, as its only accent may be on the last line.
func (t *textFile) chooseUTF8OrWindows() error {
	var utf8Line, otherLine, foreignLine int
	lines := t.lines()
	for lines.next() {
		line := lines.bytes()
		switch {
		case utf8.Valid(line):
			if utf8Line == 0 && utf8.RuneCount(line) < len(line) {
				utf8Line = lines.number
			}
		case foreignLine == 0 && !looksWestern(line):
			foreignLine = lines.number
			fallthrough
		default:
			if otherLine == 0 {
				otherLine = lines.number
			}
		}
	}
	switch {
	case lines.err() != nil || otherLine == 0:
		return lines.err()
	case foreignLine != 0:
		return invalidf("line %d is not UTF-8, and does not look like Windows-1252: save the file as UTF-8, or name its encoding with --encoding", foreignLine)
	case utf8Line != 0:
		return invalidf("line %d is UTF-8, but line %d is not: save the file as UTF-8, or name its encoding with --encoding", utf8Line, otherLine)
	}
	t.encoding = charmap.Windows1252
	return nil
}

// looksWestern is false of whole words outside ASCII, as in Cyrillic, Greek or Japanese.
func looksWestern(line []byte) bool {
	const wordBytes = 4
	run := 0
	for _, b := range line {
		run++
		if b < utf8.RuneSelf || b == '\xa0' {
			run = 0
		}
		if run == wordBytes {
			return false
		}
	}
	return true
}

// reader returns the text as UTF-8, from its start.
func (t *textFile) reader() io.Reader {
	size := t.source.size - t.markBytes
	raw := t.source.track(io.NewSectionReader(t.source, t.markBytes, size), size)
	if t.encoding == unicode.UTF8 {
		return raw
	}
	return t.encoding.NewDecoder().Reader(raw)
}

// isDamaged finds bytes that the encoding does not have, which would make another ID.
func (t *textFile) isDamaged(text string) bool {
	if t.encoding == unicode.UTF8 {
		return !utf8.ValidString(text)
	}
	return strings.Contains(text, string(utf8.RuneError))
}

const damagedText = "has bytes that are not text in the file's encoding: correct them, or name the encoding with --encoding"
