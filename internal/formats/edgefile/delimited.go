package edgefile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/armp/armp/relations"
)

// delimiterLine is Excel's way to name the delimiter.
var delimiterLine = regexp.MustCompile(`^"?(?i:sep)=(.)`)

// openDelimited takes the delimiter that makes a header of one of the first rows.
func openDelimited(text *textFile, start string, named byte) (*table, error) {
	candidates := []byte(",;\t|")
	if named != 0 {
		candidates = []byte{named}
	} else if match := delimiterLine.FindStringSubmatch(start); match != nil {
		if delimiter, ok := parseDelimiter(match[1]); ok {
			candidates = append([]byte{delimiter}, candidates...)
		}
	}
	var search headerSearch
	var refusal error
	for _, delimiter := range candidates {
		rows := func(visit func(row) error) error {
			return (&splitter{text: text, lines: text.lines(), delimiter: delimiter}).walk(visit)
		}
		header, err := search.find(rows)
		switch {
		case header != nil:
			return &table{rows: rows, header: header, delimiter: delimiter}, err
		case errors.Is(err, relations.ErrTooLarge):
			refusal = err // The wrong delimiter can open a quote that never closes.
		case err != nil:
			return nil, err
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	return nil, search.failure("; if cells are not separated by a comma, semicolon, tab or |, use --delimiter")
}

// splitter cuts lines into cells. encoding/csv cannot tell spaces around a cell from those inside its quotes,
// take 12" in a bare cell while refusing a quote that never closes, or limit a row's length.
type splitter struct {
	text      *textFile
	lines     *lineReader
	delimiter byte

	// rest is what is left of the line, with its end.
	rest     string
	rowBytes int
	// foldLineEnds is set if the row above did not end in a bare LF. Line ends in cells were then rewritten too.
	foldLineEnds bool
}

func (s *splitter) walk(visit func(row) error) error {
	var r row
	for s.lines.next() {
		r.reset(s.lines.number)
		s.rest = string(s.lines.bytes())
		s.rowBytes = len(s.rest)
		damaged := s.text.isDamaged(s.rest)
		for column, more := 0, true; more; column++ {
			c := s.cell()
			if s.rowBytes > maxLineBytes {
				return tooLargef("line %d starts a row that is longer than the limit of %d MiB: is a closing quote missing?", r.line, maxLineBytes>>20)
			}
			if (damaged || s.lines.number > r.line) && s.text.isDamaged(c.text) {
				c = cell{kind: badCell, text: damagedText}
			}
			r.set(column, c)
			more = s.rest != "" && s.rest[0] == s.delimiter
			if more {
				s.rest = s.rest[1:]
			}
		}
		s.foldLineEnds = strings.HasPrefix(s.rest, "\r")
		if err := s.lines.err(); err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
	return s.lines.err()
}

// cell reads up to the next delimiter or line end that is not in quotes.
func (s *splitter) cell() cell {
	from := s.rest
	if bare := s.bare(); !strings.HasPrefix(bare, `"`) {
		return cell{text: bare}
	}
	_, s.rest, _ = strings.Cut(from, `"`)
	text, closed := s.quoted()
	switch {
	case !closed:
		return cell{kind: badCell, text: "opens a quote that is never closed"}
	case s.bare() != "":
		return cell{kind: badCell, text: `has text after its closing quote: put the whole cell in quotes, and write each " inside as ""`}
	}
	return cell{text: text}
}

func (s *splitter) bare() string {
	end := strings.IndexByte(s.rest, s.delimiter)
	if end < 0 {
		end = len(strings.TrimRight(s.rest, "\r\n"))
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return trimSpace(text)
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
		if s.rowBytes > maxLineBytes || !s.lines.next() {
			return "", false
		}
		s.rest = string(s.lines.bytes())
		s.rowBytes += len(s.rest)
	}
}
