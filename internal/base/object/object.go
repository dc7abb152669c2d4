// Package object handles the JSON objects that users store. Each is kept in one spelling, so
// that equal bytes mean equal content: no spaces, keys in byte order, and numbers as written.
//
// Its errors read on from the name of the field.
package object

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"
)

const (
	// MaxBytes limits an object in its stored spelling.
	MaxBytes = 64 << 10
	// maxLevels limits nested objects and arrays, the outermost included.
	maxLevels = 32
	// maxWrittenBytes leaves room for escapes and indentation, and spares decoding what cannot fit.
	maxWrittenBytes = 8 * MaxBytes
	// maxExponentDigits keeps exact arithmetic on a short number from taking much memory.
	maxExponentDigits = 3
)

// Empty is the object with no members.
const Empty = "{}"

// Normalize checks an object, and returns it in the stored spelling.
func Normalize(text []byte) ([]byte, error) {
	if len(text) > maxWrittenBytes {
		return nil, tooLarge(len(text))
	}
	if !utf8.Valid(text) {
		return nil, errors.New("is not valid UTF-8")
	}
	if isStoredFlat(text) {
		return bytes.Clone(text), nil
	}
	if err := json.Unmarshal(text, new(json.RawMessage)); err != nil {
		return nil, fmt.Errorf("is not valid JSON: %w", err)
	}
	members, ok := decode(text).(map[string]any)
	if !ok {
		return nil, errors.New("must be a JSON object")
	}
	if err := check(members, 1); err != nil {
		return nil, err
	}
	return encode(members)
}

func check(value any, level int) (err error) {
	switch value := value.(type) {
	case json.Number:
		if at := bytes.IndexAny([]byte(value), "eE"); at >= 0 && len(bytes.TrimLeft([]byte(value[at+1:]), "+-0")) > maxExponentDigits {
			return fmt.Errorf("has the number %.40s, whose exponent is over the limit of %d digits", value, maxExponentDigits)
		}
		return nil
	case []any:
		for i := 0; i < len(value) && err == nil; i++ {
			err = check(value[i], level+1)
		}
	case map[string]any:
		for _, member := range value {
			err = check(member, level+1)
			if err != nil {
				break
			}
		}
	default:
		return nil
	}
	if level > maxLevels {
		return fmt.Errorf("is nested deeper than the limit of %d levels", maxLevels)
	}
	return err
}

// decode takes valid JSON.
func decode(text []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // It cannot fail.
	return value
}

func encode(value any) ([]byte, error) {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	text := bytes.TrimSpace(buf.Bytes())
	if len(text) > MaxBytes {
		return nil, tooLarge(len(text))
	}
	return text, nil
}

func tooLarge(size int) error {
	return fmt.Errorf("is %d bytes long; the limit is %d", size, MaxBytes)
}
