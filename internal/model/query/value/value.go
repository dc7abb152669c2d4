// Package value is what a query computes with. It does no I/O.
package value

import (
	"math"
	"slices"
	"strings"
	"unsafe"
)

// Value is one value of any kind. The zero Value is null. It never changes, so it may be shared.
//
// A query handles millions of these. So, as in log/slog, it is a small struct and not an interface, and making one allocates nothing.
// A method that is named after a kind may be called only on a value of that kind.
type Value struct {
	// The compiler keeps a struct in registers only if it has at most four fields.
	reference
	// bits is the value itself if that is small, and the [extent] of a list, a map or a path.
	bits   uint64
	length uint32
	kind   Kind
}

type reference struct {
	_ [0]func() // The operator == would compare addresses.
	// data is the start of a string's bytes, of a list's items, of a map's entries or of a relationship's type, and length is their number.
	// A duration or a point is too large for the other fields, so data points to it.
	data unsafe.Pointer
}

func referenceTo[T any](target *T) reference { return reference{data: unsafe.Pointer(target)} }

// Node stands for an entity in one graph, which alone can say its name. Its number means nothing, so nothing may be ordered by it.
type Node uint32

// NoNode stands for no entity.
const NoNode Node = math.MaxUint32

// Relationship is a relation, in its active form.
type Relationship struct {
	Source, Target Node
	Type           string
}

// Entry is a key of a map, with its value.
type Entry struct {
	Key   string
	Value Value
}

// Null returns null.
func Null() Value { return Value{} }

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Int returns an integer.
func Int(n int64) Value { return Value{kind: KindInt, bits: uint64(n)} }

// Float returns a float.
func Float(f float64) Value { return Value{kind: KindFloat, bits: math.Float64bits(f)} }

// String returns a string.
func String(s string) Value {
	return Value{kind: KindString, reference: referenceTo(unsafe.StringData(s)), length: uint32(len(s))}
}

// List returns a list. It keeps the slice, which must be filled by now.
func List(items []Value) Value { return ofSlice(KindList, items, extentOfItems(items)) }

// Map returns a map, which keeps the slice. The entries must be sorted by key, with no key twice.
func Map(entries []Entry) Value { return ofSlice(KindMap, entries, extentOfEntries(entries)) }

// MapOf is [Map] for entries in any order, which it sorts in place. A key that is there twice has its last value.
func MapOf(entries []Entry) Value {
	slices.SortStableFunc(entries, func(a, b Entry) int { return strings.Compare(a.Key, b.Key) })
	kept := entries[:0]
	for i, entry := range entries {
		if i+1 == len(entries) || entries[i+1].Key != entry.Key {
			kept = append(kept, entry)
		}
	}
	clear(entries[len(kept):])
	return Map(kept)
}

// OfNode returns a node, or null for [NoNode].
func OfNode(n Node) Value {
	if n == NoNode {
		return Value{}
	}
	return Value{kind: KindNode, bits: uint64(n)}
}

// OfRelationship returns a relationship.
func OfRelationship(r Relationship) Value {
	v := String(r.Type)
	v.kind, v.bits = KindRelationship, uint64(r.Source)<<32|uint64(r.Target)
	return v
}

// Path returns a path, which keeps the slice. Its elements are nodes and relationships in turn, from one node to another.
func Path(elements []Value) Value { return ofSlice(KindPath, elements, extentOfItems(elements)) }

func ofSlice[T any](kind Kind, items []T, e extent) Value {
	return Value{kind: kind, bits: uint64(e), reference: referenceTo(unsafe.SliceData(items)), length: uint32(len(items))}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether the value is null.
func (v Value) IsNull() bool { return v.kind == KindNull }

// IsTrue reports whether a value of any kind is the boolean true.
func (v Value) IsTrue() bool { return v.kind == KindBool && v.bits != 0 }

// Int returns the integer.
func (v Value) Int() int64 { return int64(v.bits) }

// Float returns the float.
func (v Value) Float() float64 { return math.Float64frombits(v.bits) }

// IsNumber reports whether the value is an integer or a float.
func (v Value) IsNumber() bool { return v.kind == KindInt || v.kind == KindFloat }

// Number returns an integer or a float as a float.
func (v Value) Number() float64 {
	if v.kind == KindInt {
		return float64(v.Int())
	}
	return v.Float()
}

// Text returns the string.
func (v Value) Text() string { return unsafe.String((*byte)(v.data), v.length) }

// List returns the items of a list.
func (v Value) List() []Value { return unsafe.Slice((*Value)(v.data), v.length) }

// Map returns the entries of a map, sorted by key.
func (v Value) Map() []Entry { return unsafe.Slice((*Entry)(v.data), v.length) }

// Get returns a map's value for a key, or null.
func (v Value) Get(key string) Value {
	entries := v.Map()
	i, found := slices.BinarySearchFunc(entries, key, func(e Entry, key string) int { return strings.Compare(e.Key, key) })
	if !found {
		return Value{}
	}
	return entries[i].Value
}

// Node returns the node.
func (v Value) Node() Node { return Node(v.bits) }

// Relationship returns the relationship.
func (v Value) Relationship() Relationship {
	return Relationship{Source: Node(v.bits >> 32), Target: Node(v.bits), Type: v.Text()}
}

// Path returns the elements of a path, as [Path] took them.
func (v Value) Path() []Value { return v.List() }
