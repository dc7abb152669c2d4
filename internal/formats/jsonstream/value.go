package jsonstream

import (
	"iter"

	"github.com/armp/armp/internal/model/jsonscan"
)

// Value is valid JSON with no space before it, or is empty. Asked for what its kind does not have, it has nothing.
type Value []byte

// IsObject reports whether the value is one.
func (v Value) IsObject() bool { return len(v) > 0 && v[0] == '{' }

// IsList reports whether the value is one.
func (v Value) IsList() bool { return len(v) > 0 && v[0] == '[' }

// IsString reports whether the value is one.
func (v Value) IsString() bool { return len(v) > 0 && v[0] == '"' }

// IsNumber reports whether the value is one.
func (v Value) IsNumber() bool { return len(v) > 0 && (v[0] == '-' || '0' <= v[0] && v[0] <= '9') }

// Text returns a string's content, or a number as it is written.
func (v Value) Text() string {
	switch {
	case v.IsNumber():
		return string(v)
	case !v.IsString():
		return ""
	}
	var scanner jsonscan.Scanner
	scanner.Reset(v)
	return string(scanner.Text())
}

// Members yields an object's names and values, which are parts of it.
func (v Value) Members() iter.Seq2[[]byte, Value] {
	return func(yield func([]byte, Value) bool) {
		if !v.IsObject() {
			return
		}
		var scanner jsonscan.Scanner
		scanner.Reset(v)
		for scanner.Enter(); scanner.More(); {
			if name := scanner.LastingText(); !yield(name, v.next(&scanner)) {
				return
			}
		}
	}
}

// Member returns the value of an object's first member with a name.
func (v Value) Member(name string) Value {
	for itsName, value := range v.Members() {
		if string(itsName) == name {
			return value
		}
	}
	return nil
}

// Items yields a list's, or else the value itself, since models write a list of one either way.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if !v.IsList() {
			yield(v)
			return
		}
		var scanner jsonscan.Scanner
		scanner.Reset(v)
		for scanner.Enter(); scanner.More(); {
			if !yield(v.next(&scanner)) {
				return
			}
		}
	}
}

func (v Value) next(scanner *jsonscan.Scanner) Value {
	scanner.Peek()
	start := scanner.Offset()
	scanner.Skip()
	return v[start:scanner.Offset()]
}
