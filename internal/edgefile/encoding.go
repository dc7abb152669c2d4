package edgefile

import (
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// textFile is a file whose encoding is known.
type textFile struct {
	source    *source
	encoding  encoding.Encoding
	markBytes int64
}

// openText believes a byte-order mark first, then the caller, and then what the bytes suggest.
func openText(src *source, head string, named encoding.Encoding) (*textFile, error) {
	for _, known := range [...]struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", unicode.UTF8},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", utf16LE},
		{"\xfe\xff", utf16BE},
	} {
		if strings.HasPrefix(head, known.mark) {
			return &textFile{source: src, encoding: known.encoding, markBytes: int64(len(known.mark))}, nil
		}
	}
	if named == nil {
		named = guessUTF16(head)
	}
	if named != nil {
		return &textFile{source: src, encoding: named}, nil
	}
	text := &textFile{source: src, encoding: unicode.UTF8}
	err := text.chooseUTF8OrWindows()
	if err != nil && isBinary(head) {
		return nil, errBinary
	}
	return text, err
}

// guessUTF16 goes by the zero byte that each ASCII character has in UTF-16.
func guessUTF16(head string) encoding.Encoding {
	const looked, enough = 48, 4
	var zeros [2]int
	for i := range min(len(head), looked) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] >= enough*(zeros[0]+1):
		return utf16LE
	case zeros[0] >= enough*(zeros[1]+1):
		return utf16BE
	}
	return nil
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
		if run++; b < utf8.RuneSelf || b == '\xa0' {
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

const damagedText = "has bytes that are not text in the file's encoding: mend them, or name the encoding with --encoding"
