package wire

import (
	"bytes"
	"encoding/json"
)

// Marshal encodes a body. Unlike json.Marshal it leaves <, > and & alone, since
// their escapes would take six bytes each from a message of limited size.
func Marshal(body any) ([]byte, error) {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(body); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), nil
}
