package filter

import (
	"bytes"
	"slices"
)

// pattern is a value with asterisks, held as the parts around them.
type pattern struct {
	prefix, suffix []byte
	middle         [][]byte
}

func newPattern(parts [][]byte) *pattern {
	last := len(parts) - 1
	// A run of asterisks then costs no more than one.
	middle := slices.DeleteFunc(parts[1:last], func(part []byte) bool { return len(part) == 0 })
	return &pattern{prefix: parts[0], suffix: parts[last], middle: middle}
}

// matches never goes back: the earliest place for a part leaves the most room for the rest.
func (p *pattern) matches(text []byte) bool {
	text, found := bytes.CutPrefix(text, p.prefix)
	if !found {
		return false
	}
	for _, part := range p.middle {
		if _, text, found = bytes.Cut(text, part); !found {
			return false
		}
	}
	return bytes.HasSuffix(text, p.suffix)
}
