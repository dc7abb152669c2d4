// Package plaintext finds the encoding of a text file, and reads it as UTF-8.
package plaintext

import (
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/armp/armp/internal/formats"
)

// File is a file whose encoding is known.
type File struct {
	source    *formats.Source
	encoding  encoding.Encoding
	markBytes int64
}

// Open finds the encoding of a file that starts with head. It warns of a guess, and of text that was garbled before it came.
func Open(request formats.Request, head string) (*File, error) {
	named, err := ParseEncoding(request.Options.Encoding)
	if err != nil {
		return nil, err
	}
	marked, markBytes := byteOrderMark(head)
	text := &File{source: request.Source, encoding: cmp.Or(marked, named, unicode.UTF8), markBytes: int64(markBytes)}
	if named != nil {
		return text, nil
	}
	if wide, name := guessUTF16(head); marked == nil && wide != nil {
		text.encoding = wide
		start, err := text.Start()
		firstLine, _, _ := strings.Cut(start, "\n")
		request.Warnings.Addf("the file has no byte-order mark, so its encoding was guessed to be %s, in which it starts %.60q: if that is wrong, "+remedy, name, firstLine)
		return text, err
	}
	found, err := text.survey()
	switch {
	case err != nil:
		return nil, err
	case marked == nil && found.shiftLine != 0:
		return nil, formats.Invalidf("line %d has the escapes of iso-2022-jp: "+remedy, found.shiftLine)
	case marked != nil || found.otherLine == 0:
		if marked == nil {
			found.warnOfOddWord(request.Warnings)
		}
		found.warnOfGarbling(request.Warnings)
		return text, nil
	case IsBinary(head):
		return nil, ErrBinary
	}
	text.encoding, err = found.guessEncoding(request.Warnings)
	return text, err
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

// ParseEncoding takes a WHATWG name, or else one of IANA's, which has the code pages of DOS. For none, it returns nil.
func ParseEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	named, err := htmlindex.Get(name)
	if err != nil {
		named, err = ianaindex.IANA.Encoding(name)
	}
	if err != nil || named == nil || named == encoding.Replacement {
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
