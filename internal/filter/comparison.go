package filter

import "bytes"

type operator int

const (
	present operator = iota
	equal
	like
	less
	greater
)

// comparison is a leaf of a filter: a key, and what one of the values under it must be.
type comparison struct {
	key      []byte
	operator operator
	text     []byte
	pattern  pattern
	number   decimal
	isNumber bool // Whether the text to equal is also a number.
}

func (c *comparison) holds(properties []byte) bool {
	return c.holdsBelow(&scanner{json: properties}, c.key)
}

// holdsBelow looks in the next value for what remains of the key, and has passed that value if it fails.
// The record's names decide where the key is split, so no value is visited twice however many dots there are.
func (c *comparison) holdsBelow(s *scanner, key []byte) bool {
	switch s.peek() {
	case '[':
		for s.enter(); s.more(); {
			if c.holdsBelow(s, key) {
				return true
			}
		}
	case '{':
		for s.enter(); s.more(); {
			if c.holdsInMember(s, key) {
				return true
			}
		}
	default:
		s.skip()
	}
	return false
}

func (c *comparison) holdsInMember(s *scanner, key []byte) bool {
	rest, found := bytes.CutPrefix(key, s.text())
	switch {
	case found && len(rest) == 0:
		return c.operator == present || c.accepts(s)
	case found && rest[0] == '.':
		return c.holdsBelow(s, rest[1:])
	}
	s.skip()
	return false
}

// accepts tests the next value, and has passed it if it fails.
func (c *comparison) accepts(s *scanner) bool {
	switch s.peek() {
	case '[':
		for s.enter(); s.more(); {
			if c.accepts(s) {
				return true
			}
		}
		return false
	case '{', 'n':
		s.skip()
		return false
	case '"':
		text := s.text()
		return c.operator == equal && bytes.Equal(text, c.text) || c.operator == like && c.pattern.matches(text)
	case 't', 'f':
		return bytes.Equal(s.word(), c.text)
	}
	return c.acceptsNumber(s.word())
}

func (c *comparison) acceptsNumber(text []byte) bool {
	if c.operator == like || c.operator == equal && !c.isNumber {
		return false
	}
	number, _ := parseDecimal(text)
	switch order := number.compare(c.number); c.operator {
	case less:
		return order < 0
	case greater:
		return order > 0
	default:
		return order == 0
	}
}
