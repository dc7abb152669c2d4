package httpapi

import (
	"encoding/json"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

// typeName folds a name, and names the given field in its error.
func typeName(field, name string) (string, error) {
	pattern, err := relations.Pattern{Type: name}.Normalize()
	if err != nil || name == "" {
		return "", relations.Errorf(relations.ErrInvalid, "%s must be 1 to 64 ASCII letters, digits, underscores, hyphens and spaces", field)
	}
	return pattern.Type, nil
}

// parseObject reads a string of JSON as strictly as a body, and returns it as it would be stored. An empty one is nil.
func parseObject(field, text string) (json.RawMessage, error) {
	if text == "" {
		return nil, nil
	}
	stored, err := object.Normalize([]byte(text))
	if err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "%s %v", field, err)
	}
	if err := strictjson.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "%s: %v", field, err)
	}
	return stored, nil
}
