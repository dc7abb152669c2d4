package value

import (
	"bytes"
	"slices"
	"strconv"
	"unsafe"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/model/jsonscan"
)

// FromJSON checks and reads JSON that a caller has sent.
func FromJSON(json []byte) (Value, error) {
	if !jsontext.Value(json).IsValid() {
		return Null(), Errorf("it is not valid JSON, or has a key twice")
	}
	v := FromStored(bytes.Clone(json))
	return v, Check(v)
}

// FromStored reads JSON that was checked when it was stored, and gives null for none. Its strings share the bytes, which must never change.
// A number is an integer if it is written as one and fits, and otherwise a float.
func FromStored(json []byte) Value {
	var s jsonscan.Scanner
	s.Reset(json)
	return read(&s)
}

// Field returns one member of a stored object, or null. It shares the bytes as [FromStored] does, and decodes no other member.
func Field(object []byte, key string) Value {
	var s jsonscan.Scanner
	s.Reset(object)
	if !s.FindMember(key) {
		return Null()
	}
	return read(&s)
}

// Properties returns a stored object, or none, as a map. It shares the bytes as [FromStored] does. A member that is null is absent.
func Properties(object []byte) Value {
	v := FromStored(object)
	if v.kind != KindMap {
		return Map(nil)
	}
	return Map(slices.DeleteFunc(v.Map(), func(e Entry) bool { return e.Value.IsNull() }))
}

func read(s *jsonscan.Scanner) Value {
	switch s.Peek() {
	case 0:
		return Null()
	case '"':
		return String(shared(s.LastingText()))
	case '[':
		var items []Value
		for s.Enter(); s.More(); {
			items = append(items, read(s))
		}
		return List(items)
	case '{':
		var entries []Entry
		for s.Enter(); s.More(); {
			key := shared(s.LastingText())
			entries = append(entries, Entry{key, read(s)})
		}
		return MapOf(entries)
	default:
		return readWord(shared(s.Word()))
	}
}

func readWord(word string) Value {
	switch word {
	case "null":
		return Null()
	case "true", "false":
		return Bool(word == "true")
	}
	if isWhole(word) { // A failed ParseInt would allocate its error.
		if n, err := strconv.ParseInt(word, 10, 64); err == nil {
			return Int(n)
		}
	}
	f, _ := strconv.ParseFloat(word, 64) // The only fault left is a number too large, which reads as an infinity.
	return Float(f)
}

func isWhole(number string) bool {
	for i := range len(number) {
		if c := number[i]; c == '.' || c == 'e' || c == 'E' {
			return false
		}
	}
	return true
}

func shared(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }
