// Package plaintext finds the encoding of a text file, and reads it as UTF-8.
package plaintext

import (
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/armp/armp/internal/formats"
)

// File is a file whose encoding is known.
type File struct {
	source    *formats.Source
	encoding  encoding.Encoding
	markBytes int64
}

// Open finds the encoding of a file that starts with head.
func Open(request formats.Request, head string) (*File, error) {
	named, err := ParseEncoding(request.Options.Encoding)
	if err != nil {
		return nil, err
	}
	src := request.Source
	if known, markBytes := findEncoding(head, named); known != nil {
		return &File{source: src, encoding: known, markBytes: int64(markBytes)}, nil
	}
	text := &File{source: src, encoding: unicode.UTF8}
	err = text.chooseUTF8OrWindows()
	if err != nil && IsBinary(head) {
		return nil, ErrBinary
	}
	return text, err
}

// chooseUTF8OrWindows reads the whole file, as its only accent may be on the last line.
func (t *File) chooseUTF8OrWindows() error {
	var utf8Line, otherLine, foreignLine int
	lines := t.pieces()
	for lines.Next() {
		line := lines.Bytes()
		switch {
		case utf8.Valid(line):
			if utf8Line == 0 && utf8.RuneCount(line) < len(line) {
				utf8Line = lines.Number
			}
		case foreignLine == 0 && !looksWestern(line):
			foreignLine = lines.Number
			fallthrough
		default:
			if otherLine == 0 {
				otherLine = lines.Number
			}
		}
	}
	switch {
	case lines.Err() != nil || otherLine == 0:
		return lines.Err()
	case foreignLine != 0:
		return formats.Invalidf("line %d is not UTF-8, and does not look like Windows-1252: save the file as UTF-8, or name its encoding with `encoding`", foreignLine)
	case utf8Line != 0:
		return formats.Invalidf("line %d is UTF-8, but line %d is not: save the file as UTF-8, or name its encoding with `encoding`", utf8Line, otherLine)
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

// Reader returns the text as UTF-8, from its start.
func (t *File) Reader() io.Reader {
	size := t.source.Size() - t.markBytes
	raw := t.source.Track(io.NewSectionReader(t.source, t.markBytes, size), size)
	if t.encoding == unicode.UTF8 {
		return raw
	}
	return t.encoding.NewDecoder().Reader(raw)
}

// IsDamaged finds bytes that the encoding does not have, which would make another ID.
func (t *File) IsDamaged(text string) bool {
	if t.encoding == unicode.UTF8 {
		return !utf8.ValidString(text)
	}
	return strings.Contains(text, string(utf8.RuneError))
}

// Damaged describes text of which [File.IsDamaged] is true.
const Damaged = "has bytes that are not text in the file's encoding: correct them, or name the encoding with `encoding`"

// ParseEncoding takes a WHATWG name. For none, it returns nil.
func ParseEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	named, err := htmlindex.Get(name)
	if err != nil || named == encoding.Replacement {
		return nil, formats.Invalidf("`encoding` %.40q is unknown: use a name such as utf-8, utf-16le, windows-1252 or shift_jis", name)
	}
	return named, nil
}

// ErrBinary refuses a file of which [IsBinary] is true.
var ErrBinary = formats.Invalidf("the file is binary, not %s; if it is text, name its encoding with `encoding`", formats.Readable)

// IsBinary reports whether the start of a file has control characters that no text has.
func IsBinary(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r < '\t' })
}
