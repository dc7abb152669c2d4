// Package delimited reads and writes the cells of CSV and its like.
package delimited

import (
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/plaintext"
)

// delimiterLine is Excel's way to name the delimiter.
var delimiterLine = regexp.MustCompile(`^"?(?i:sep)=(.)`)

// Candidates returns the delimiters that a text may have, by how it starts. The likeliest is first.
func Candidates(start string) []byte {
	usual := []byte(",;\t|")
	if match := delimiterLine.FindStringSubmatch(start); match != nil {
		if delimiter, ok := ParseDelimiter(match[1]); ok {
			return append([]byte{delimiter}, usual...)
		}
	}
	return usual
}

// ParseDelimiter takes "tab", or one ASCII punctuation mark other than a quote.
func ParseDelimiter(name string) (byte, bool) {
	if strings.EqualFold(name, "tab") || name == `\t` {
		return '\t', true
	}
	if len(name) != 1 || strings.IndexByte("\t!#$%&()*+,-./:;<=>?@[\\]^_`{|}~", name[0]) < 0 {
		return 0, false
	}
	return name[0], true
}

// Rows cuts a text at a delimiter.
func Rows(text *plaintext.File, delimiter byte) grid.Rows {
	return func(visit func(grid.Row) error) error {
		return (&splitter{text: text, lines: text.Lines(), delimiter: delimiter}).walk(visit)
	}
}

// splitter cuts lines into cells. encoding/csv cannot tell spaces around a cell from those inside its quotes,
// take 12" in a bare cell while refusing a quote that never closes, or limit a row's length.
type splitter struct {
	text      *plaintext.File
	lines     *plaintext.Lines
	delimiter byte

	// rest is what is left of the line, with its end.
	rest     string
	rowBytes int
	// foldLineEnds is set if the row above did not end in a bare LF. Line ends in cells were then rewritten too.
	foldLineEnds bool
}

func (s *splitter) walk(visit func(grid.Row) error) error {
	var r grid.Row
	for s.lines.Next() {
		r.Reset(s.lines.Number)
		s.rest = string(s.lines.Bytes())
		s.rowBytes = len(s.rest)
		damaged := s.text.IsDamaged(s.rest)
		for column, more := 0, true; more; column++ {
			c := s.cell()
			if s.rowBytes > formats.MaxLineBytes {
				return formats.TooLargef("line %d starts a row that is longer than the limit of %d MiB: is a closing quote missing?", r.Line, formats.MaxLineBytes>>20)
			}
			if (damaged || s.lines.Number > r.Line) && s.text.IsDamaged(c.Text) {
				c = grid.Cell{Kind: grid.Bad, Text: plaintext.Damaged}
			}
			r.Set(column, c)
			more = s.rest != "" && s.rest[0] == s.delimiter
			if more {
				s.rest = s.rest[1:]
			}
		}
		s.foldLineEnds = strings.HasPrefix(s.rest, "\r")
		if err := s.lines.Err(); err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
	return s.lines.Err()
}

// cell reads up to the next delimiter or line end that is not in quotes.
func (s *splitter) cell() grid.Cell {
	from := s.rest
	if bare := s.bare(); !strings.HasPrefix(bare, `"`) {
		return grid.Cell{Text: bare}
	}
	_, s.rest, _ = strings.Cut(from, `"`)
	text, closed := s.quoted()
	switch {
	case !closed:
		return grid.Cell{Kind: grid.Bad, Text: "opens a quote that is never closed"}
	case s.bare() != "":
		return grid.Cell{Kind: grid.Bad, Text: `has text after its closing quote: put the whole cell in quotes, and write each " inside as ""`}
	}
	return grid.Cell{Text: text}
}

func (s *splitter) bare() string {
	end := strings.IndexByte(s.rest, s.delimiter)
	if end < 0 {
		end = len(strings.TrimRight(s.rest, "\r\n"))
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return formats.TrimSpace(text)
}

// quoted reads on from an opening quote, over as many lines as it takes.
func (s *splitter) quoted() (_ string, closed bool) {
	var text strings.Builder
	for {
		part, after, found := strings.Cut(s.rest, `"`)
		s.rest = after
		switch {
		case found && strings.HasPrefix(after, `"`):
			text.WriteString(part)
			text.WriteByte('"')
			s.rest = after[1:]
			continue
		case found && text.Len() == 0:
			return part, true
		case found:
			return text.String() + part, true
		case s.foldLineEnds:
			part = strings.TrimRight(part, "\r\n") + "\n"
		}
		text.WriteString(part)
		if s.rowBytes > formats.MaxLineBytes || !s.lines.Next() {
			return "", false
		}
		s.rest = string(s.lines.Bytes())
		s.rowBytes += len(s.rest)
	}
}
