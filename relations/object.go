package relations

import (
	"encoding/json"

	"github.com/armp/armp/internal/base/object"
)

// normalizeObject gives a JSON object, if there is one, its one spelling.
func normalizeObject(field string, text *json.RawMessage) (err error) {
	if len(*text) == 0 {
		*text = nil
		return nil
	}
	*text, err = object.Normalize(*text)
	if err != nil {
		return Errorf(ErrInvalid, "%s %v", field, err)
	}
	return nil
}
