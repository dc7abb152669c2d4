package wire

import (
	"strings"
	"unicode/utf8"
)

// maxDepth is deeper than any stored object, and bounds the recursion on other input.
const maxDepth = 64

// plain marks the bytes that stand for themselves in a JSON string, whatever is around them.
var plain = func() (plain [256]bool) {
	for b := ' '; b < utf8.RuneSelf; b++ {
		plain[b] = b != '"' && b != '\\'
	}
	return plain
}()

// plainLength counts the plain bytes with which text starts.
func plainLength[Text string | []byte](text Text) int {
	for i := range len(text) {
		if !plain[text[i]] {
			return i
		}
	}
	return len(text)
}

// isCompact reports whether json is one value that a [scanner] accepts.
func isCompact(json []byte) bool {
	s := scanner{json: json}
	return s.value(maxDepth) && s.at == len(json)
}

// scanner checks JSON that has no space between its tokens. Each method passes what it
// is named for, and reports whether that was there and valid.
type scanner struct {
	json []byte
	at   int
}

func (s *scanner) char(b byte) bool {
	if s.at < len(s.json) && s.json[s.at] == b {
		s.at++
		return true
	}
	return false
}

func (s *scanner) oneOf(chars string) bool {
	if s.at < len(s.json) && strings.IndexByte(chars, s.json[s.at]) >= 0 {
		s.at++
		return true
	}
	return false
}

func (s *scanner) literal(json string) bool {
	if end := s.at + len(json); end <= len(s.json) && string(s.json[s.at:end]) == json {
		s.at = end
		return true
	}
	return false
}

// value allows so many levels of objects and arrays.
func (s *scanner) value(depth int) bool {
	if s.at == len(s.json) {
		return false
	}
	switch s.json[s.at] {
	case '"':
		return s.quoted()
	case '{':
		return depth > 0 && s.list('{', '}', func() bool { return s.quoted() && s.char(':') && s.value(depth-1) })
	case '[':
		return depth > 0 && s.list('[', ']', func() bool { return s.value(depth - 1) })
	case 't', 'f', 'n':
		return s.literal("true") || s.literal("false") || s.literal("null")
	default:
		return s.number()
	}
}

// list passes items with commas between them, and the brackets around them.
func (s *scanner) list(opening, closing byte, item func() bool) bool {
	if !s.char(opening) {
		return false
	}
	if s.char(closing) {
		return true
	}
	for item() {
		if !s.char(',') {
			return s.char(closing)
		}
	}
	return false
}

// quoted passes a string. Like encoding/json, it does not check that it is UTF-8.
func (s *scanner) quoted() bool {
	if !s.char('"') {
		return false
	}
	for {
		s.at += plainLength(s.json[s.at:])
		switch {
		case s.char('"'):
			return true
		case s.char('\\'):
			if !s.escape() {
				return false
			}
		case s.at < len(s.json) && s.json[s.at] >= utf8.RuneSelf:
			s.at++
		default:
			return false
		}
	}
}

// escape passes what follows a backslash.
func (s *scanner) escape() bool {
	const hex = "0123456789abcdefABCDEF"
	if !s.char('u') {
		return s.oneOf(`"\/bfnrt`)
	}
	for range 4 {
		if !s.oneOf(hex) {
			return false
		}
	}
	return true
}

func (s *scanner) number() bool {
	if !s.whole() || s.char('.') && !s.digits() {
		return false
	}
	if s.char('e') || s.char('E') {
		s.oneOf("+-")
		return s.digits()
	}
	return true
}

// whole passes a number up to its fraction or exponent.
func (s *scanner) whole() bool {
	s.char('-')
	return s.char('0') || s.digits()
}

func (s *scanner) digits() bool {
	start := s.at
	for s.at < len(s.json) && '0' <= s.json[s.at] && s.json[s.at] <= '9' {
		s.at++
	}
	return s.at > start
}
