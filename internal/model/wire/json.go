package wire

import (
	"bytes"
	"encoding/json"

	"github.com/armp/armp/relations"
)

// Marshal encodes a body. Unlike json.Marshal it leaves <, > and & alone, since
// their escapes would take six bytes each from a message of limited size.
func Marshal(body any) ([]byte, error) { return Append(nil, body) }

// Append is [Marshal] onto the end of buf.
func Append(buf []byte, body any) ([]byte, error) {
	w := writer{json: buf}
	switch body := body.(type) {
	case FindPage:
		w.findPage(body)
	case QueryPage:
		w.queryPage(body)
	case *relations.Match:
		w.match(body)
	case string:
		w.quoted(body)
	default:
		w.value(body)
	}
	if w.err != nil {
		return nil, w.err
	}
	return w.json, nil
}

// appendByReflection is [Append] for any type, by way of encoding/json.
func appendByReflection(buf []byte, body any) ([]byte, error) {
	out := bytes.NewBuffer(buf)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(body); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), nil
}

// Unmarshal decodes an answer into a zero value, as json.Unmarshal does.
func Unmarshal(data []byte, answer any) error {
	switch page := answer.(type) {
	case *FindPage:
		if read, ok := readFindPage(data); ok {
			*page = read
			return nil
		}
	case *QueryPage:
		if read, ok := readQueryPage(data); ok {
			*page = read
			return nil
		}
	}
	return json.Unmarshal(data, answer)
}
