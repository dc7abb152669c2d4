// Package jsonscan looks into stored JSON without decoding it.
package jsonscan

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/go-json-experiment/json/jsontext"
)

// Scanner steps through JSON that was validated when it was written, so it checks
// nothing and copies nothing. On broken JSON it still ends, without a panic.
type Scanner struct {
	json []byte
	at   int
	// unescaped is reused for each string that has escapes.
	unescaped []byte
}

// Reset starts at the beginning of some JSON.
func (s *Scanner) Reset(json []byte) { s.json, s.at = json, 0 }

// Offset returns the scanner's place, for [Scanner.Rewind].
func (s *Scanner) Offset() int { return s.at }

// Rewind goes back to an earlier place.
func (s *Scanner) Rewind(offset int) { s.at = offset }

// Peek returns the first byte of the next token, or 0 at the end. In valid JSON, commas and colons say nothing new.
func (s *Scanner) Peek() byte {
	for ; s.at < len(s.json); s.at++ {
		if b := s.json[s.at]; b > ' ' && b != ',' && b != ':' {
			return b
		}
	}
	return 0
}

// Enter passes the bracket that Peek has found.
func (s *Scanner) Enter() { s.at++ }

// More reports whether the current array or object goes on, and leaves it if not.
func (s *Scanner) More() bool {
	switch s.Peek() {
	case ']', '}':
		s.at++
		return false
	case 0:
		return false
	}
	return true
}

// FindMember goes to the value of an object's member, and reports whether there is one. What is no object has none.
func (s *Scanner) FindMember(key string) bool {
	if s.Peek() != '{' {
		return false
	}
	for s.Enter(); s.More(); s.Skip() {
		if string(s.Text()) == key {
			return true
		}
	}
	return false
}

// Word passes the number, true, false or null that Peek has found.
func (s *Scanner) Word() []byte {
	start := s.at
	for s.at++; s.at < len(s.json); s.at++ {
		if b := s.json[s.at]; b <= ' ' || b == ',' || b == ']' || b == '}' {
			break
		}
	}
	s.at = min(s.at, len(s.json))
	return s.json[start:s.at]
}

// Text passes the string that Peek has found. Its content is good until the next call.
func (s *Scanner) Text() []byte {
	start := s.at
	if escaped := s.skipString(); !escaped {
		return s.json[start+1 : max(start+1, s.at-1)]
	}
	// The only fault left in valid JSON is a lone surrogate, which reads as U+FFFD.
	s.unescaped, _ = jsontext.AppendUnquote(s.unescaped[:0], s.json[start:s.at])
	return s.unescaped
}

// LastingText is Text whose content stays good.
func (s *Scanner) LastingText() []byte {
	start := s.at
	content := s.Text()
	if len(content) != s.at-start-len(`""`) { // Every escape is longer than what it stands for.
		return bytes.Clone(content)
	}
	return content
}

// skipString passes the string that Peek has found, and reports whether it has escapes.
func (s *Scanner) skipString() (escaped bool) {
	json := s.json
	at := passPlainText(json, s.at+1)
	for ; at < len(json) && json[at] != '"'; at++ {
		if json[at] == '\\' {
			escaped = true
			at++
		}
	}
	s.at = min(at+1, len(json))
	return escaped
}

// passPlainText goes on, eight bytes at a time, to the next quote or backslash. It may stop short within the last seven.
func passPlainText(json []byte, at int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(json); at += 8 {
		eight := binary.LittleEndian.Uint64(json[at:])
		// To subtract one from each byte sets the high bit of the first that is zero, and newly sets none before it.
		quotes, backslashes := eight^(ones*'"'), eight^(ones*'\\')
		if found := ((quotes-ones)&^quotes | (backslashes-ones)&^backslashes) & highs; found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	return at
}

// Skip passes the next value.
func (s *Scanner) Skip() {
	for depth := 0; ; {
		switch s.Peek() {
		case 0:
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
			s.Word()
		}
		if depth <= 0 {
			return
		}
	}
}
