package object

import (
	"bytes"
	"strings"
)

// isStoredFlat reports whether valid UTF-8 is an object of texts, numbers and booleans that is in the stored spelling already.
// That is what a table's row makes, and it is many times quicker to recognize than to decode. It may miss some that are.
func isStoredFlat(text []byte) bool {
	if len(text) < len(Empty) || len(text) > MaxBytes || text[0] != '{' || text[len(text)-1] != '}' {
		return false
	}
	var previous []byte
	for rest := text[1:]; len(rest) > 1; {
		end := storedStringEnd(rest)
		if end == 0 || rest[end] != ':' {
			return false
		}
		key := rest[1 : end-1]
		if bytes.IndexByte(key, '\\') >= 0 || previous != nil && bytes.Compare(previous, key) >= 0 {
			return false
		}
		previous, rest = key, rest[end+1:]
		end = storedScalarEnd(rest)
		if end == 0 || end < len(rest)-1 && (rest[end] != ',' || rest[end+1] != '"') {
			return false
		}
		rest = rest[end+1:]
	}
	return true
}

// storedScalarEnd returns the length of the value at the start of a text that ends in a brace, or 0 if it is not sure to be as stored.
func storedScalarEnd(text []byte) int {
	switch {
	case text[0] == '"':
		return storedStringEnd(text)
	case bytes.HasPrefix(text, []byte("true")):
		return len("true")
	case bytes.HasPrefix(text, []byte("false")):
		return len("false")
	}
	start := len(text) - len(bytes.TrimPrefix(text, []byte("-")))
	end := digitsEnd(text, start)
	if end == start || text[start] == '0' && end > start+1 {
		return 0
	}
	if text[end] == '.' && digitsEnd(text, end+1) > end+1 {
		return digitsEnd(text, end+1)
	}
	return end
}

func digitsEnd(text []byte, from int) int {
	for '0' <= text[from] && text[from] <= '9' {
		from++
	}
	return from
}

func storedStringEnd(text []byte) int {
	if text[0] != '"' {
		return 0
	}
	for i := 1; i < len(text)-1; i++ {
		switch b := text[i]; {
		case b == '"':
			return i + 1
		case b == '\\' && strings.IndexByte(`"\nrt`, text[i+1]) >= 0:
			i++
		case b == '\\', b < ' ':
			return 0
		case b == "\u2028"[0] && (bytes.HasPrefix(text[i:], []byte("\u2028")) || bytes.HasPrefix(text[i:], []byte("\u2029"))):
			return 0 // These two are stored as escapes.
		}
	}
	return 0
}
