package object

import (
	"bytes"
	"encoding/json"
)

// Merge applies an RFC 7396 patch. Both are normalized, and target may be nil for none.
//
// Their members are sorted, so it walks the two side by side, and copies what the patch leaves
// alone. Decoding a large record to change one number would cost many times its size.
func Merge(target, patch []byte) ([]byte, error) {
	merged := appendMerged(make([]byte, 0, len(target)+len(patch)), target, patch)
	if len(merged) > MaxBytes {
		return nil, tooLarge(len(merged))
	}
	// A stored record is counted by its length, so it must not hold much more.
	if cap(merged) > len(merged)+len(merged)/8+64 {
		merged = bytes.Clone(merged)
	}
	return merged, nil
}

// Fill returns an object with each member of another whose key it lacks. Both are normalized, or nil for none.
func Fill(target, other []byte) ([]byte, error) {
	filled := []byte{'{'}
	for own, added := firstMember(target), firstMember(other); own.key != nil || added.key != nil; {
		taken, order := added, compareKeys(own.key, added.key)
		if order <= 0 {
			taken, own = own, own.next()
		}
		if order >= 0 {
			added = added.next()
		}
		if len(filled) > 1 {
			filled = append(filled, ',')
		}
		filled = append(append(append(filled, taken.key...), ':'), taken.value...)
	}
	filled = append(filled, '}')
	if len(filled) > MaxBytes {
		return nil, tooLarge(len(filled))
	}
	return bytes.Clone(filled), nil
}

func appendMerged(out, target, patch []byte) []byte {
	if !isObject(patch) {
		return append(out, patch...)
	}
	out = append(out, '{')
	start := len(out)
	appendKey := func(key []byte) {
		if len(out) > start {
			out = append(out, ',')
		}
		out = append(append(out, key...), ':')
	}

	old, change := firstMember(target), firstMember(patch)
	for old.key != nil || change.key != nil {
		order := compareKeys(old.key, change.key)
		if order < 0 {
			appendKey(old.key)
			out = append(out, old.value...)
			old = old.next()
			continue
		}
		var replaced []byte
		if order == 0 {
			replaced, old = old.value, old.next()
		}
		if string(change.value) != "null" {
			appendKey(change.key)
			out = appendMerged(out, replaced, change.value)
		}
		change = change.next()
	}
	return append(out, '}')
}

func isObject(value []byte) bool { return len(value) > 0 && value[0] == '{' }

// member is a place in a normalized object. Its key is in quotes, and is nil after the last member.
type member struct{ key, value, rest []byte }

// firstMember takes any value, and finds no member unless it is an object.
func firstMember(value []byte) member {
	if !isObject(value) || string(value) == Empty {
		return member{}
	}
	return member{rest: value}.next()
}

// next reads on from the brace or comma with which rest starts.
func (m member) next() member {
	if m.rest[0] == '}' {
		return member{}
	}
	keyEnd := 1 + stringLength(m.rest[1:])
	valueEnd := keyEnd + 1 + valueLength(m.rest[keyEnd+1:])
	return member{key: m.rest[1:keyEnd], value: m.rest[keyEnd+1 : valueEnd], rest: m.rest[valueEnd:]}
}

// stringLength measures the string with which text starts, quotes included.
func stringLength(text []byte) int {
	for i := 1; ; i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
}

// valueLength measures the member's value with which text starts.
func valueLength(text []byte) int {
	for i, depth := 0, 0; ; i++ {
		switch text[i] {
		case '"':
			i += stringLength(text[i:]) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		if depth < 0 || depth == 0 && text[i] == ',' {
			return i
		}
	}
}

// compareKeys orders quoted keys as encoding/json does, by their bytes without escapes. nil comes last.
func compareKeys(a, b []byte) int {
	switch {
	case a == nil:
		return 1
	case b == nil:
		return -1
	}
	return bytes.Compare(unquote(a), unquote(b))
}

func unquote(key []byte) []byte {
	if !bytes.ContainsRune(key, '\\') {
		return key[1 : len(key)-1]
	}
	var text string
	_ = json.Unmarshal(key, &text) // It is part of a normalized object.
	return []byte(text)
}
