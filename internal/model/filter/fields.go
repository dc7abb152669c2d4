package filter

import (
	"bytes"
	"slices"
	"sort"
	"sync"

	"github.com/armp/armp/internal/model/jsonscan"
)

// fields is the values that one record has under a filter's keys.
type fields struct {
	jsonscan.Scanner
	keys [][]byte
	// last has the place in values of each key's last value, counting from 1. It is 0 for a key that the record lacks.
	last   []int32
	values []value
}

type valueKind uint8

const (
	// otherValue is a null, an object or an empty array, which only show that the key is there.
	otherValue valueKind = iota
	textValue
	booleanValue
	numberValue
)

type value struct {
	kind valueKind
	// previous is as fields.last is, for the key's value before this one.
	previous int32
	text     []byte
	number   decimal
}

var fieldsPool = sync.Pool{New: func() any { return new(fields) }}

func (f *fields) read(filter *Filter, properties []byte) {
	f.Reset(properties)
	f.keys, f.values = filter.keys, f.values[:0]
	f.last = slices.Grow(f.last[:0], len(f.keys))[:len(f.keys)]
	clear(f.last)
	if filter.dotted || f.Peek() != '{' {
		f.search(0, len(f.keys), 0)
	} else {
		f.readTopLevel()
	}
}

// readTopLevel is search for an object, if no key has a dot. Each key is then met at most once, so it can stop at the last.
func (f *fields) readTopLevel() {
	f.Enter()
	for missing := len(f.keys); missing > 0 && f.More(); {
		if key, found := f.findWholeKey(f.Text()); found {
			f.collect(key)
			missing--
		} else {
			f.Skip()
		}
	}
}

func (f *fields) findWholeKey(name []byte) (int, bool) {
	if len(f.keys) == 1 {
		return 0, bytes.Equal(f.keys[0], name)
	}
	return slices.BinarySearchFunc(f.keys, name, bytes.Compare)
}

func (f *fields) release() {
	const maxReusedValues = 1024
	if cap(f.values) <= maxReusedValues {
		fieldsPool.Put(f)
	}
}

// search looks in the next value for keys[low:high], whose first offset bytes have led to it.
// The record's names decide where a key is split, so the work does not grow with the number of dots.
func (f *fields) search(low, high, offset int) {
	switch f.Peek() {
	case '[':
		for f.Enter(); f.More(); {
			f.search(low, high, offset)
		}
	case '{':
		for f.Enter(); f.More(); {
			f.searchMember(low, high, offset)
		}
	default:
		f.Skip()
	}
}

func (f *fields) searchMember(low, high, offset int) {
	name := f.Text()
	low, exact := f.findKey(low, high, offset, name)

	// The keys that go on from the name with a dot lie together, after the name itself.
	sortsAfter := func(next byte) func(int) bool {
		return func(i int) bool {
			rest, found := bytes.CutPrefix(f.keys[low+i][offset:], name)
			return !found || len(rest) > 0 && rest[0] > next
		}
	}
	first, end := low+sort.Search(high-low, sortsAfter('.'-1)), low+sort.Search(high-low, sortsAfter('.'))

	start := f.Offset()
	if exact {
		f.collect(low)
	}
	switch {
	case first < end:
		f.Rewind(start)
		f.search(first, end, offset+len(name)+1)
	case !exact:
		f.Skip()
	}
}

// findKey returns the first of keys[low:high] that, from offset on, does not sort before name, and whether it is name.
func (f *fields) findKey(low, high, offset int, name []byte) (int, bool) {
	if high-low == 1 && bytes.Equal(f.keys[low][offset:], name) {
		return low, true
	}
	i, exact := slices.BinarySearchFunc(f.keys[low:high], name, func(key, name []byte) int { return bytes.Compare(key[offset:], name) })
	return low + i, exact
}

// collect adds the next value to a key's, or its elements if it is an array.
func (f *fields) collect(key int) {
	switch f.Peek() {
	case '[':
		for f.Enter(); f.More(); {
			f.collect(key)
		}
	case '{', 'n':
		f.Skip()
	case '"':
		f.add(key, textValue).text = f.LastingText()
	case 't', 'f':
		f.add(key, booleanValue).text = f.Word()
	default:
		f.add(key, numberValue).number.parse(f.Word())
	}
	if f.last[key] == 0 {
		f.add(key, otherValue)
	}
}

// add gives a key another value, for the caller to fill in.
func (f *fields) add(key int, kind valueKind) *value {
	f.values = append(f.values, value{})
	v := &f.values[len(f.values)-1]
	v.kind, v.previous = kind, f.last[key]
	f.last[key] = int32(len(f.values)) //nolint:gosec // A record has far fewer.
	return v
}
