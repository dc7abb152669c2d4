package httpapi

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

// defineChanges adds a schema for each op beside Change, and TypedChange, which is any one of them.
// Each op's fields are found by trying them on [relations.Change.Normalize], so the document cannot differ from the service.
func (s *schemas) defineChanges() {
	all := s.named["Change"].(fields)["properties"].(fields)
	choices, mapping := []fields{}, fields{}
	for _, op := range s.words["Change.op"]["enum"].([]string) {
		properties, required := fields{"op": fields{"type": "string", "enum": []string{op}}}, []string{"op"}
		sample := fields{"op": op}
		for _, key := range changeKeys() {
			if err := normalizeChange(s.t, fields{"op": op, key: sampleValue(key)}); err == nil || !strings.Contains(err.Error(), "has no field "+key) {
				properties[key], sample[key] = all[key], sampleValue(key)
			}
		}
		name := capitalize(op) + "Change"
		schema := fields{"type": "object", "properties": properties, "additionalProperties": false}
		if _, isDeclaration := properties["alias"]; isDeclaration {
			schema["description"] = "It needs relationType, assetType or alias, and the other fields must suit that kind"
		} else {
			required = append(required, requiredKeys(s.t, sample)...)
		}
		schema["required"] = required
		s.named[name] = schema
		choices, mapping[op] = append(choices, ref("schemas", name)), ref("schemas", name)["$ref"]
	}
	s.named["TypedChange"] = fields{
		"description":   "A Change with only the fields of its op. It may be sent wherever a Change is taken",
		"oneOf":         choices,
		"discriminator": fields{"propertyName": "op", "mapping": mapping},
	}
}

// requiredKeys removes from a valid change each field that it can do without, and returns the rest.
// It goes from the last field to the first, and removes a lease's fields together.
func requiredKeys(t *testing.T, sample fields) []string {
	require.NoError(t, normalizeChange(t, sample), "sampleValue needs a case for a field of %s", sample["op"])
	if _, leased := sample["ttl"]; leased {
		delete(sample, "owner")
		delete(sample, "ttl")
		delete(sample, "relations")
	}
	for _, key := range slices.Backward(changeKeys()) {
		if value, ok := sample[key]; ok {
			delete(sample, key)
			if normalizeChange(t, sample) != nil {
				sample[key] = value
			}
		}
	}
	return slices.DeleteFunc(changeKeys(), func(key string) bool { return sample[key] == nil })
}

// changeKeys returns all but op, in the order of the Go fields.
func changeKeys() (keys []string) {
	for _, field := range jsonFields(typeOf[relations.Change]()) {
		if key := jsonKey(field); key != "op" {
			keys = append(keys, key)
		}
	}
	return keys
}

func jsonKey(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}

func sampleValue(key string) any {
	all := jsonFields(typeOf[relations.Change]())
	switch all[slices.IndexFunc(all, func(field reflect.StructField) bool { return jsonKey(field) == key })].Type {
	case typeOf[string]():
		return key
	case typeOf[bool](), typeOf[*bool]():
		return true
	case typeOf[*int64]():
		return 1
	case typeOf[json.RawMessage]():
		return fields{}
	}
	return []any{}
}

func normalizeChange(t *testing.T, sample fields) error {
	text, err := json.Marshal(sample)
	require.NoError(t, err)
	var change relations.Change
	require.NoError(t, json.Unmarshal(text, &change))
	_, err = change.Normalize()
	return err
}

// A generator takes an object that says nothing of its members for one that can have none.
func TestEveryObjectInTheDocumentDescribesItsMembers(t *testing.T) {
	var visit func(path string, value any)
	visit = func(path string, value any) {
		switch value := value.(type) {
		case fields:
			types, _ := value["type"].([]any)
			if value["type"] == "object" || slices.Contains(types, "object") {
				assert.True(t, value["properties"] != nil || value["additionalProperties"] != nil, path)
			}
			for key, member := range value {
				visit(path+"/"+key, member)
			}
		case []any:
			for _, element := range value {
				visit(path, element)
			}
		}
	}
	var parsed any
	require.NoError(t, json.Unmarshal(document, &parsed))
	visit("#", parsed)
}
