package promises

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

type object = map[string]any

func parseObject(t *testing.T, text string) (parsed object) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &parsed))
	return parsed
}

func compact(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // It was parsed from JSON or YAML.
	}
	return strings.TrimSpace(text.String())
}

// objectAt returns nil if there is none at that path.
func objectAt(value any, path ...string) object {
	found, _ := value.(object)
	for _, key := range path {
		found, _ = found[key].(object)
	}
	return found
}

// items takes a lone value for a list of one, and nil for none.
func items(value any) []any {
	if all, ok := value.([]any); ok || value == nil {
		return all
	}
	return []any{value}
}

// direction says who writes the values of a schema. A rule on an input is a demand, and on an output a promise.
type direction string

const (
	input  direction = "input"
	output direction = "output"
)

// schemas lists the JSON Schemas in one document.
type schemas struct {
	list
	document object
	seen     map[string]bool
}

func newSchemas(document object) schemas { return schemas{list{}, document, map[string]bool{}} }

// resolve returns what a value refers to, or else the value.
func (s schemas) resolve(value any) object {
	if ref, ok := objectAt(value)["$ref"].(string); ok {
		return objectAt(s.document, strings.Split(ref, "/")[1:]...)
	}
	return objectAt(value)
}

var bounds = map[string]string{
	"minimum": "value >=", "minLength": "length >=", "minItems": "items >=",
	"maximum": "value <=", "maxLength": "length <=", "maxItems": "items <=",
}

func (s schemas) addSchema(subject string, way direction, schema object) {
	if schema != nil && schema["type"] == nil && schema["$ref"] == nil { // Each of those gives a line of its own.
		s.add(subject, "exists")
	}
	rule := map[direction]string{input: "requires", output: "has"}[way]
	for keyword, value := range schema {
		switch keyword {
		case "$schema", "definitions", "description", "examples", "title":
		case "$ref":
			s.addReference(subject, way, schema)
		case "properties":
			for name, property := range objectAt(value) {
				s.addSchema(subject+"."+name, way, objectAt(property))
			}
		case "items", "additionalProperties":
			if value == false {
				s.add(subject, "%s no other fields", rule)
			}
			s.addSchema(subject+"[]", way, objectAt(value))
		case "required":
			for _, name := range items(value) {
				s.add(subject, "%s field %s", rule, name)
			}
		case "type", "enum":
			s.addChoices(subject, way, keyword, items(value))
		case "anyOf":
			for _, choice := range items(value) {
				s.addSchema(subject, way, objectAt(choice))
			}
		case "contentEncoding", "contentMediaType", "default", "format":
			s.add(subject, "%s %s", keyword, compact(value))
		default:
			if bound, ok := bounds[keyword]; ok {
				keyword = bound
			}
			s.add(subject, "%s %s %s", rule, keyword, compact(value))
		}
	}
}

// addReference lists a component once, under its own name, which generated clients use. A mere definition has no public name.
func (s schemas) addReference(subject string, way direction, schema object) {
	if name, ok := strings.CutPrefix(schema["$ref"].(string), "#/components/schemas/"); ok {
		s.add(subject, "is %s", name)
		if subject = string(way) + " " + name; s.seen[subject] {
			return
		}
		s.seen[subject] = true
	}
	s.addSchema(subject, way, s.resolve(schema))
}

// addChoices lets an input gain a choice, but not an output.
func (s schemas) addChoices(subject string, way direction, keyword string, choices []any) {
	var all []string
	for _, choice := range choices {
		all = append(all, compact(choice))
	}
	if way == output {
		slices.Sort(all)
		s.add(subject, "has %s %s", keyword, strings.Join(all, " or "))
		return
	}
	if keyword == "enum" {
		s.add(subject, "requires one of its enum")
	}
	for _, choice := range all {
		s.add(subject, "accepts %s %s", keyword, choice)
	}
}
