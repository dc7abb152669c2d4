package edgefile

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"unicode"
)

// maxLineBytes limits a line, or a row that spans several. It has room for the largest change that an export writes.
const maxLineBytes = 1 << 20

// lineReader reads lines that end in LF, CRLF or CR.
type lineReader struct {
	source  *source
	scanner *bufio.Scanner
	number  int
}

func (t *textFile) lines() *lineReader {
	scanner := bufio.NewScanner(t.reader())
	scanner.Split(splitLine)
	scanner.Buffer(nil, maxLineBytes)
	return &lineReader{source: t.source, scanner: scanner}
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

// next never gives the part of a line that came before a failure.
func (l *lineReader) next() bool {
	if !l.scanner.Scan() || l.source.err() != nil {
		return false
	}
	l.number++
	return true
}

// bytes returns the line with its end, until the next is read.
func (l *lineReader) bytes() []byte { return l.scanner.Bytes() }

func (l *lineReader) err() error {
	switch err := l.scanner.Err(); {
	case l.source.failure != nil:
		return l.source.failure
	case errors.Is(err, bufio.ErrTooLong):
		return tooLargef("line %d is longer than the limit of %d MiB", l.number+1, maxLineBytes>>20)
	default:
		return err
	}
}

// start returns the first few lines that are not blank, or nothing if all are.
func (t *textFile) start() (string, error) {
	const enough = 256
	var start strings.Builder
	lines := t.lines()
	for start.Len() < enough && lines.next() {
		if line := trimSpace(string(lines.bytes())); line != "" {
			start.WriteString(line + "\n")
		}
	}
	return start.String(), lines.err()
}

// isSpace includes the invisible marks that pasting and joining files leave behind.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

func trimSpace(text string) string { return strings.TrimFunc(text, isSpace) }
