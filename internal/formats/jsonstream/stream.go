// Package jsonstream reads a JSON document of any length a piece at a time, and knows the line of each piece.
package jsonstream

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
)

// MaxValueBytes limits a value that is read whole. It is far more than a record can keep, so that
// one property that is too large need not stop an import.
const MaxValueBytes = 4 << 20

// Stream is a text of JSON values, one after another. Its errors are refusals that name a line.
type Stream struct {
	text    *plaintext.File
	input   *input
	decoder *jsontext.Decoder
}

// New starts at the beginning of a text.
func New(text *plaintext.File) *Stream {
	in := &input{reader: text.Reader(), line: 1}
	// Finding repeated names would take memory for each. Bytes that are not text are found by Value,
	// which lets half of a surrogate pair pass, as programs write when they cut a string short.
	return &Stream{text: text, input: in, decoder: jsontext.NewDecoder(in, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))}
}

// Line returns the one on which the last piece ended.
func (s *Stream) Line() int { return s.input.line }

// Peek returns the first character of the next value, with 0 for that of any number. At the end, or at an error, it returns no character.
func (s *Stream) Peek() jsontext.Kind { return s.decoder.PeekKind() }

// Value reads the next one whole, and returns the line on which it starts. The value lasts until the stream is used again.
func (s *Stream) Value() (line int, _ Value, _ error) {
	value, err := s.decoder.ReadValue()
	if err != nil {
		return 0, nil, s.refusal(err)
	}
	end := s.decoder.InputOffset()
	s.input.advance(end - int64(len(value)))
	line = s.Line()
	s.input.advance(end)
	if s.text.IsDamaged(string(value)) {
		return 0, nil, formats.Invalidf("line %d %s", line, plaintext.Damaged)
	}
	return line, Value(value), nil
}

// Skip passes over the next value, however large.
func (s *Stream) Skip() error {
	for depth := s.decoder.StackDepth(); ; {
		if _, err := s.token(); err != nil || s.decoder.StackDepth() == depth {
			return err
		}
	}
}

// Documents calls read before each value at the top of the text. read must take that value.
func (s *Stream) Documents(read func() error) error {
	for s.Peek() != jsontext.KindInvalid {
		if err := read(); err != nil {
			return err
		}
	}
	if _, err := s.decoder.ReadToken(); err != io.EOF { //nolint:errorlint // Only a bare EOF is the end of a whole value.
		return s.refusal(err)
	}
	return nil
}

// Items calls read before each item of the list that comes next. read must take that item. what names the list in a message.
func (s *Stream) Items(what string, read func() error) error {
	return s.inside('[', ']', what+" must be a list", read)
}

// Members calls read before each value of the object that comes next. read must take that value. what names the object in a message.
func (s *Stream) Members(what string, read func(name string) error) error {
	return s.inside('{', '}', what+" must be an object", func() error {
		name, err := s.token()
		if err != nil {
			return err
		}
		return read(name.String())
	})
}

// inside takes a null for a list or an object that is empty.
func (s *Stream) inside(opening, closing jsontext.Kind, requirement string, read func() error) error {
	switch first, err := s.token(); {
	case err != nil || first.Kind() == 'n':
		return err
	case first.Kind() != opening:
		return formats.Invalidf("line %d: %s", s.Line(), requirement)
	}
	for next := s.Peek(); next != closing && next != jsontext.KindInvalid; next = s.Peek() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err := s.token()
	return err
}

func (s *Stream) token() (jsontext.Token, error) {
	token, err := s.decoder.ReadToken()
	if err != nil {
		return token, s.refusal(err)
	}
	s.input.advance(s.decoder.InputOffset())
	return token, nil
}

func (s *Stream) refusal(err error) error {
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case errors.Is(err, errTooLarge):
		return formats.TooLargef("the JSON value that follows line %d is longer than the limit of %d MiB", s.Line(), MaxValueBytes>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		s.input.advance(s.input.offset + int64(len(s.input.ahead)))
		return formats.Invalidf("line %d: the file ends before its JSON does: it may have been cut short", s.Line())
	case isSyntax:
		s.input.advance(syntax.ByteOffset)
		// A file on one line is common, so the byte is given too.
		return formats.Invalidf("line %d is not valid JSON, at byte %d of the file: %s", s.Line(), syntax.ByteOffset+1, formats.OneLine(syntax.Err.Error(), 200))
	}
	return err
}

var errTooLarge = errors.New("the value is too large")

// input counts the lines that a decoder has passed, and keeps it from reading far ahead of them.
type input struct {
	reader io.Reader
	// ahead has what has been read from offset on, and line is the one at offset.
	ahead  []byte
	offset int64
	line   int
}

func (in *input) Read(p []byte) (int, error) {
	if len(in.ahead) > MaxValueBytes {
		return 0, errTooLarge
	}
	const readBytes = 64 << 10
	n, err := in.reader.Read(p[:min(len(p), readBytes)])
	in.ahead = append(in.ahead, p[:n]...)
	return n, err
}

func (in *input) advance(offset int64) {
	passed := min(max(offset-in.offset, 0), int64(len(in.ahead)))
	in.line += bytes.Count(in.ahead[:passed], []byte("\n"))
	in.ahead, in.offset = in.ahead[passed:], in.offset+passed
}
