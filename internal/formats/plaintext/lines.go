package plaintext

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
)

// Lines reads lines that end in LF, CRLF or CR.
type Lines struct {
	source  *formats.Source
	scanner *bufio.Scanner
	// Number is that of the line, from 1.
	Number int
	// midLine is set if the last piece was not the end of its line.
	midLine bool
}

// Lines starts at the first.
func (t *File) Lines() *Lines {
	const bufferBytes = 64 << 10
	scanner := bufio.NewScanner(t.Reader())
	scanner.Split(splitLine)
	scanner.Buffer(make([]byte, min(bufferBytes, t.source.Size())), formats.MaxLineBytes)
	return &Lines{source: t.source, scanner: scanner}
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	end := bytes.IndexAny(data, "\r\n") + 1
	switch {
	case end == 0 && atEOF && len(data) > 0:
		return len(data), bytes.TrimRight(data, "\x1a"), nil // DOS tools end a file with Ctrl-Z.
	case end == 0, data[end-1] == '\r' && end == len(data) && !atEOF:
		return 0, nil, nil
	case data[end-1] == '\r' && end < len(data) && data[end] == '\n':
		end++
	}
	return end, data[:end], nil
}

// Next never gives the part of a line that came before a failure.
func (l *Lines) Next() bool {
	if !l.scanner.Scan() || l.source.Err() != nil {
		return false
	}
	if !l.midLine {
		l.Number++
	}
	line := l.Bytes()
	l.midLine = len(line) > 0 && line[len(line)-1] != '\n' && line[len(line)-1] != '\r'
	return true
}

// Bytes returns the line with its end, until the next is read.
func (l *Lines) Bytes() []byte { return l.scanner.Bytes() }

// Err reports why there is no next line, unless that is the end.
func (l *Lines) Err() error {
	switch err := l.scanner.Err(); {
	case l.source.Err() != nil:
		return l.source.Err()
	case errors.Is(err, bufio.ErrTooLong):
		return formats.TooLargef("line %d is longer than the limit of %d MiB", l.Number+1, formats.MaxLineBytes>>20)
	default:
		return err
	}
}

// pieces is like [File.Lines], but cuts a long line between two characters instead of refusing it.
func (t *File) pieces() *Lines {
	lines := t.Lines()
	lines.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := splitLine(data, atEOF)
		if advance > 0 || len(data) < formats.MaxLineBytes {
			return advance, line, err
		}
		end := len(data) - 1
		for end > len(data)-utf8.UTFMax && !utf8.RuneStart(data[end]) {
			end--
		}
		return end, data[:end], nil
	})
	return lines
}

// Start returns the first few lines that are not blank, or nothing if all are. One that is over the limit is cut short.
func (t *File) Start() (string, error) {
	const enough = 256
	var start strings.Builder
	lines := t.pieces()
	for start.Len() < enough && lines.Next() {
		if line := formats.TrimSpace(string(lines.Bytes())); line != "" {
			start.WriteString(line + "\n")
		}
	}
	return start.String(), lines.Err()
}
