// Package filter selects records by their properties, with filters in prefix
// notation such as (&(battery<20)(|(tags=roof)(model=TH-*))).
package filter

import (
	"bytes"
	"slices"
	"unsafe"
)

// comparisonBytes is the memory of a comparison, with its places in the lists.
const comparisonBytes = int(unsafe.Sizeof(comparison{})) + 64

// Filter is a parsed filter. It is safe for concurrent use.
type Filter struct {
	root condition
	// keys has each comparison's key once, in order.
	keys [][]byte
	// dotted is set if a key can reach into objects.
	dotted      bool
	comparisons int
	bytes       int
}

func newFilter(root condition, comparisons []*comparison, textBytes int) *Filter {
	f := &Filter{root: root, comparisons: len(comparisons), bytes: 2*textBytes + len(comparisons)*comparisonBytes}
	for _, c := range comparisons {
		f.keys, f.dotted = append(f.keys, c.key), f.dotted || bytes.ContainsRune(c.key, '.')
	}
	slices.SortFunc(f.keys, bytes.Compare)
	f.keys = slices.CompactFunc(f.keys, bytes.Equal)
	for _, c := range comparisons {
		c.field, _ = slices.BinarySearchFunc(f.keys, c.key, bytes.Compare)
	}
	return f
}

// Match reports whether properties, a valid JSON object, satisfy the filter. Empty properties
// stand for an entity with no record. They are parsed once, however many comparisons there are.
func (f *Filter) Match(properties []byte) bool {
	fields := fieldsPool.Get().(*fields)
	matched := Matcher{f, fields}.Match(properties)
	fields.release()
	return matched
}

// Matcher is a filter with working memory of its own, for one goroutine that has many records to test.
type Matcher struct {
	filter *Filter
	fields *fields
}

// Matcher returns a new one for the filter.
func (f *Filter) Matcher() Matcher { return Matcher{f, new(fields)} }

// Match is as [Filter.Match].
func (m Matcher) Match(properties []byte) bool {
	m.fields.read(m.filter, properties)
	return m.filter.root.holds(m.fields)
}

// Comparisons returns how many the filter has. A match takes at most their number times the size of the properties.
func (f *Filter) Comparisons() int { return f.comparisons }

// Size estimates the memory that the filter holds.
func (f *Filter) Size() int { return f.bytes }

type condition interface {
	holds(record *fields) bool
}

type allOf []condition

func (conditions allOf) holds(record *fields) bool {
	for _, c := range conditions {
		if !c.holds(record) {
			return false
		}
	}
	return true
}

type anyOf []condition

func (conditions anyOf) holds(record *fields) bool {
	for _, c := range conditions {
		if c.holds(record) {
			return true
		}
	}
	return false
}

type not struct{ negated condition }

func (n not) holds(record *fields) bool { return !n.negated.holds(record) }
