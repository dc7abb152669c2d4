package promises

import (
	"maps"
	"path/filepath"
	"testing"
)

func avroList(t *testing.T) list {
	l := list{}
	for _, path := range glob(t, root+"avro/schemas/*.avsc") {
		maps.Copy(l, describeAvro(t, filepath.Base(path), readFile(t, path)))
	}
	return l
}

// describeAvro lists all but the docs. A message carries no schema for its reader to resolve,
// so even a new field with a default breaks it.
func describeAvro(t *testing.T, subject, text string) list {
	schema := parseObject(t, text)
	dropDocs(schema)
	l, fields := list{}, schema["fields"].([]any)
	for i, field := range fields {
		l.add(subject, "field %d is %s", i+1, compact(field))
	}
	schema["fields"] = len(fields)
	l.add(subject, "%s", compact(schema))
	return l
}

func dropDocs(value any) {
	switch value := value.(type) {
	case object:
		delete(value, "doc")
		for _, inner := range value {
			dropDocs(inner)
		}
	case []any:
		for _, inner := range value {
			dropDocs(inner)
		}
	}
}

func TestWhatBreaksAnAvroSchema(t *testing.T) {
	const source = `{"type": "record", "name": "Answer", "doc": "Outer.", "fields": [
		{"name": "id", "type": ["null", "string"]},
		{"name": "items", "type": {"type": "array", "items": {"type": "record", "name": "Item", "fields": [{"name": "n", "type": "int", "doc": "Inner."}]}}}
	]}`
	tryEdits(t, source, func(t *testing.T, source string) list { return describeAvro(t, "a", source) }, []edit{
		{"Outer.", "Reworded.", ""},
		{"Inner.", "Reworded.", ""},
		{"Answer", "Reply", `- a: {"fields":2`},
		{"}}}", `}}}, {"name": "added", "type": "long", "default": 0}`, `- a: {"fields":2`},
		{`"null", "string"`, `"string", "null"`, "- a: field 1"},
		{`"int"`, `"long"`, "- a: field 2"},
	})
}
