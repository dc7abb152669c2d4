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
	key []byte
	// field is the key's index among the filter's keys.
	field    int
	operator operator
	text     []byte
	pattern  *pattern
	number   decimal
	isNumber bool // Whether the text to equal is also a number.
}

func (c *comparison) holds(record *fields) bool {
	for next := record.last[c.field]; next != 0; {
		v := &record.values[next-1]
		if c.accepts(v) {
			return true
		}
		next = v.previous
	}
	return false
}

func (c *comparison) accepts(v *value) bool {
	switch c.operator {
	case present:
		return true
	case like:
		return v.kind == textValue && c.pattern.matches(v.text)
	case less:
		return v.kind == numberValue && v.number.compare(&c.number) < 0
	case greater:
		return v.kind == numberValue && v.number.compare(&c.number) > 0
	case equal:
	}
	if v.kind == numberValue {
		return c.isNumber && v.number.compare(&c.number) == 0
	}
	return v.kind != otherValue && bytes.Equal(v.text, c.text)
}
