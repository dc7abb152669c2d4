package filter

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"
)

// scanner steps through JSON that was validated when it was written, so it checks
// nothing and copies nothing. On broken JSON it still ends, without a panic.
type scanner struct {
	json []byte
	at   int
	// unescaped is reused for each string that has escapes.
	unescaped []byte
}

// peek returns the first byte of the next token. In valid JSON, commas and colons say nothing new.
func (s *scanner) peek() byte {
	for ; s.at < len(s.json); s.at++ {
		if b := s.json[s.at]; b > ' ' && b != ',' && b != ':' {
			return b
		}
	}
	return end
}

// enter passes the bracket that peek has found.
func (s *scanner) enter() { s.at++ }

// more reports whether the current array or object goes on, and leaves it if not.
func (s *scanner) more() bool {
	switch s.peek() {
	case ']', '}':
		s.at++
		return false
	case end:
		return false
	}
	return true
}

// word passes the number, true, false or null that peek has found.
func (s *scanner) word() []byte {
	start := s.at
	for s.at++; s.at < len(s.json); s.at++ {
		if b := s.json[s.at]; b <= ' ' || b == ',' || b == ']' || b == '}' {
			break
		}
	}
	s.at = min(s.at, len(s.json))
	return s.json[start:s.at]
}

// text passes the string that peek has found. Its content is good until the next call.
func (s *scanner) text() []byte {
	start := s.at
	if escaped := s.skipString(); !escaped {
		return s.json[start+1 : max(start+1, s.at-1)]
	}
	// The only fault left in valid JSON is a lone surrogate, which reads as U+FFFD.
	s.unescaped, _ = jsontext.AppendUnquote(s.unescaped[:0], s.json[start:s.at])
	return s.unescaped
}

// lastingText is text whose content stays good.
func (s *scanner) lastingText() []byte {
	start := s.at
	content := s.text()
	if len(content) != s.at-start-len(`""`) { // Every escape is longer than what it stands for.
		return bytes.Clone(content)
	}
	return content
}

// skipString passes the string that peek has found, and reports whether it has escapes.
func (s *scanner) skipString() (escaped bool) {
	json, at := s.json, s.at+1
	for ; at < len(json) && json[at] != '"'; at++ {
		if json[at] == '\\' {
			escaped = true
			at++
		}
	}
	s.at = min(at+1, len(json))
	return escaped
}

// skip passes the next value.
func (s *scanner) skip() {
	for depth := 0; ; {
		switch s.peek() {
		case end:
			return
		case '"':
			s.skipString()
		case '[', '{':
			s.at++
			depth++
		case ']', '}':
			s.at++
			depth--
		default:
			s.word()
		}
		if depth <= 0 {
			return
		}
	}
}
