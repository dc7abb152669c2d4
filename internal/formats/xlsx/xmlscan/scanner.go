// Package xmlscan streams the XML of a workbook's large parts.
//
// It is several times as fast as encoding/xml, which allocates for each token, and refuses all that encoding/xml refuses.
// It also refuses a document type and names outside ASCII, which no sheet has. Namespaces are ignored.
package xmlscan

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	// MaxTokenBytes limits a tag, a comment, and the text of an element.
	MaxTokenBytes = 4 << 20
	maxDepth      = 100
	blockBytes    = 32 << 10
)

// ErrTooLong is the failure at a token of over [MaxTokenBytes].
var ErrTooLong = errors.New("a piece of XML is too long")

// Scanner walks down a document, element by element. After a failure it finds nothing more, and [Scanner.Err] says why.
//
// The strings that it returns are slices of a block of the document. Clone one to keep it.
type Scanner struct {
	reader io.Reader
	buffer []byte
	atEOF  bool
	err    error

	// rest has been read, but not scanned. Its last partial bytes may be a token that is cut short.
	rest    string
	partial int

	// open has the full names of the elements that have not ended.
	open []string
	// These describe the last token.
	name        string
	attributes  []attribute
	selfClosing bool
	text        string
}

type attribute struct{ name, value string }

// New returns a scanner that stands before the root element.
func New(reader io.Reader) *Scanner { return &Scanner{reader: reader} }

// Err returns the first failure.
func (s *Scanner) Err() error { return s.err }

// Fail stops the scanner, unless it has already failed.
func (s *Scanner) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *Scanner) failf(format string, args ...any) token {
	s.Fail(fmt.Errorf("bad XML: "+format, args...))
	return noToken
}

// Name returns that of the element that was last entered, without its prefix.
func (s *Scanner) Name() string { return s.name }

// Attribute returns one of the element that has just been entered, or "" if it has none of that name.
func (s *Scanner) Attribute(name string) string {
	for _, a := range s.attributes {
		if a.name == name {
			return a.value
		}
	}
	return ""
}

// Child enters the next element inside the current one. If there is none, it leaves the current one and returns false.
// The caller leaves each child in turn: with [Scanner.Skip], [Scanner.Text], or Child until that is false.
func (s *Scanner) Child() bool {
	for {
		if found := s.next(); found != textToken {
			return found == startToken
		}
	}
}

// Skip checks and leaves the current element.
func (s *Scanner) Skip() {
	for s.Child() {
		s.Skip()
	}
}

// Text leaves the current element, and returns the text that is directly in it.
func (s *Scanner) Text() string {
	var first string
	var others []byte // Most texts are in one piece, which needs no copy.
	for {
		switch s.next() {
		case textToken:
			if first == "" {
				first = s.text
			} else {
				others = append(others, s.text...)
			}
			if len(first)+len(others) > MaxTokenBytes {
				s.Fail(ErrTooLong)
			}
		case startToken:
			s.Skip()
		case endToken, noToken:
			return first + string(others)
		}
	}
}

// Find moves to the next element of a name at any depth, for its attributes. It is quick because it does not
// check what it passes, so it cannot be mixed with the other ways to move.
func (s *Scanner) Find(name string) bool {
	for s.fillToken() {
		at := strings.IndexByte(s.rest, '<')
		switch {
		case at < 0:
			s.rest = ""
		case at > 0:
			s.rest = s.rest[at:]
		case strings.HasPrefix(s.rest, "<!"), strings.HasPrefix(s.rest, "<?"):
			s.scanSpecial()
		default:
			if _, local := nameAt(s.rest[1:]); local == name {
				s.open = s.open[:0]
				return s.scanStartTag() == startToken
			}
			s.rest = s.rest[1:]
		}
	}
	return false
}

// fillToken reads on until rest starts with a whole tag or text, which it does if another tag follows.
// It returns false at the end.
func (s *Scanner) fillToken() bool {
	for len(s.rest) <= s.partial && s.fill() { //nolint:revive // The condition does the work.
	}
	return s.rest != "" && s.err == nil
}

// fill adds to rest. It at least doubles it, so that a long token takes linear time.
func (s *Scanner) fill() bool {
	if len(s.rest) > MaxTokenBytes {
		s.Fail(ErrTooLong)
	}
	if s.atEOF || s.err != nil {
		return false
	}
	size := max(blockBytes, len(s.rest))
	if len(s.buffer) < size {
		s.buffer = make([]byte, size)
	}
	filled := 0
	for filled < size && !s.atEOF && s.err == nil {
		n, err := s.reader.Read(s.buffer[filled:size])
		filled += n
		s.atEOF = err == io.EOF //nolint:errorlint // A wrapped EOF is the reader's own failure.
		if !s.atEOF {
			s.Fail(err)
		}
	}
	s.rest += string(s.buffer[:filled])
	s.partial = len(s.rest) - max(0, strings.LastIndexByte(s.rest, '<'))
	for i, name := range s.open {
		s.open[i] = strings.Clone(name) // It would keep an old block in memory.
	}
	return s.err == nil
}
