package turtle

import (
	"errors"
	"io"
	"unicode/utf8"
)

const (
	windowBytes = 64 << 10

	// These stand in for a character.
	endOfFile rune = -1
	notUTF8   rune = -2
)

// input is a window on the file, which knows its position.
type input struct {
	reader io.Reader
	buffer []byte
	// unread is the part of buffer that lies ahead.
	unread []byte
	position
	// err is why no more can be read.
	err error
}

func newInput(r io.Reader) input {
	return input{reader: r, buffer: make([]byte, windowBytes), position: position{line: 1, column: 1}}
}

// peek returns the character that starts some bytes ahead. The file seems to end where the window does.
func (in *input) peek(offset int) rune {
	if offset < len(in.unread) && in.unread[offset] < utf8.RuneSelf {
		return rune(in.unread[offset])
	}
	return in.decode(offset)
}

func (in *input) decode(offset int) rune {
	in.fill(offset + utf8.UTFMax)
	if offset >= len(in.unread) {
		return endOfFile
	}
	r, size := utf8.DecodeRune(in.unread[offset:])
	if r == utf8.RuneError && size == 1 {
		return notUTF8
	}
	return r
}

func (in *input) fill(wanted int) {
	for len(in.unread) < min(wanted, windowBytes) && in.err == nil {
		kept := copy(in.buffer, in.unread)
		var n int
		n, in.err = in.reader.Read(in.buffer[kept:])
		in.unread = in.buffer[:kept+n]
	}
}

// next moves past a character, and returns it.
func (in *input) next() rune {
	r := in.peek(0)
	switch r {
	case endOfFile:
		return r
	case notUTF8:
		in.unread = in.unread[1:]
	default:
		in.unread = in.unread[utf8.RuneLen(r):]
	}
	in.column++
	if r == '\n' || r == '\r' && in.peek(0) != '\n' {
		in.position = position{line: in.line + 1, column: 1}
	}
	return r
}

// asciiSet is some ASCII characters, none of which ends a line.
type asciiSet [256]bool

func asciiWhere(include func(rune) bool) (set asciiSet) {
	for r := range rune(utf8.RuneSelf) {
		set[r] = include(r) && r != '\n' && r != '\r'
	}
	return set
}

// span moves past the characters of a set, as far as the window goes, and returns them. That is much faster than
// next, so the lexer tries it first, and looks one by one at only the characters that are left.
func (in *input) span(set *asciiSet) []byte {
	n := 0
	for n < len(in.unread) && set[in.unread[n]] {
		n++
	}
	span := in.unread[:n]
	in.unread, in.column = in.unread[n:], in.column+n
	return span
}

// failure returns the reader's error, unless that is the end of the file.
func (in *input) failure() error {
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return in.err
}
