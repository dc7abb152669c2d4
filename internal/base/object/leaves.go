package object

import "bytes"

// Leaf is a value in an object, at any depth, that has no members of its own. An array is one leaf.
// Its bytes are valid only during the call that it is passed to.
type Leaf struct {
	// Path is the keys that lead to it, each in quotes.
	Path, Value []byte
	top         member
}

// Property returns the outermost member that is the leaf, or has it.
func (l Leaf) Property() (name string, value []byte) { return string(unquote(l.top.key)), l.top.value }

// EachLeaf visits the leaves of a normalized object, which may be nil for none.
func EachLeaf(object []byte, visit func(Leaf)) {
	for m := firstMember(object); m.key != nil; m = m.next() {
		Leaf{top: m}.below(m).each(visit)
	}
}

// below goes on to a member of the leaf's value. The first key is not copied, which most leaves then never need.
func (l Leaf) below(m member) Leaf {
	if l.Path == nil {
		return Leaf{m.key[:len(m.key):len(m.key)], m.value, l.top}
	}
	return Leaf{append(l.Path, m.key...), m.value, l.top}
}

func (l Leaf) each(visit func(Leaf)) {
	m := firstMember(l.Value)
	if m.key == nil {
		visit(l)
	}
	for ; m.key != nil; m = m.next() {
		l.below(m).each(visit)
	}
}

// WithoutLeaves returns a normalized object without some leaves, and without the objects in it that this leaves empty.
func WithoutLeaves(object []byte, remove func(Leaf) bool) []byte {
	out, _ := Leaf{Value: object}.appendKept(make([]byte, 0, len(object)), remove)
	return bytes.Clone(out)
}

// appendKept appends an object, and reports whether it has a member left.
func (l Leaf) appendKept(out []byte, remove func(Leaf) bool) (_ []byte, hasMembers bool) {
	out = append(out, '{')
	for m := firstMember(l.Value); m.key != nil; m = m.next() {
		inner, start := l.below(m), len(out)
		if l.Path == nil {
			inner.top = m
		}
		if hasMembers {
			out = append(out, ',')
		}
		out = append(append(out, m.key...), ':')
		var kept bool
		if firstMember(m.value).key == nil {
			out, kept = append(out, m.value...), !remove(inner)
		} else {
			out, kept = inner.appendKept(out, remove)
		}
		if !kept {
			out = out[:start]
		}
		hasMembers = hasMembers || kept
	}
	return append(out, '}'), hasMembers
}
