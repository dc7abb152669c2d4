package httpapi

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// schemas turns Go types into JSON Schemas, as encoding/json would write their values.
type schemas struct {
	t     *testing.T
	named fields
	types map[string]reflect.Type
	words map[string]fields
}

// ownSchemas is for the types whose JSON does not follow from their kind.
var ownSchemas = map[reflect.Type]fields{
	typeOf[time.Time]():       {"type": "string", "format": "date-time"},
	typeOf[relations.At]():    {"type": []string{"integer", "string"}, "description": "A revision, or an RFC 3339 time"},
	typeOf[json.RawMessage](): {"type": "object", "additionalProperties": true},
	typeOf[struct{}]():        {"type": "object", "additionalProperties": true},
	typeOf[[]byte]():          {"type": "string", "contentEncoding": "base64"},
}

var anyValue = fields{"type": []string{"object", "array", "string", "number", "boolean", "null"}, "additionalProperties": true, "items": fields{}}

func (s *schemas) of(goType reflect.Type) fields {
	if schema, ok := ownSchemas[goType]; ok {
		return schema
	}
	require.False(s.t, goType.Kind() != reflect.Pointer && goType.Implements(typeOf[json.Marshaler]()), "%v writes its own JSON: add it to ownSchemas", goType)
	switch goType.Kind() {
	case reflect.Pointer:
		return s.of(goType.Elem())
	case reflect.String:
		return text
	case reflect.Bool:
		return truth
	case reflect.Int, reflect.Int64:
		return fields{"type": "integer", "format": "int64"}
	case reflect.Float64:
		return fields{"type": "number"}
	case reflect.Slice:
		return fields{"type": "array", "items": s.of(goType.Elem())}
	case reflect.Array:
		return fields{"type": "array", "items": s.of(goType.Elem()), "minItems": goType.Len(), "maxItems": goType.Len()}
	case reflect.Map:
		return fields{"type": "object", "additionalProperties": s.of(goType.Elem())}
	}
	require.Equal(s.t, reflect.Struct, goType.Kind(), "%v has no schema", goType)
	if goType == typeOf[relations.EntityColumn]() || goType == typeOf[relations.LinkColumn]() || goType == typeOf[relations.PathColumn]() {
		return fields{"anyOf": []fields{s.ofStruct(goType), {"type": "string", "description": "In a request, the same as the flag's value, as in COLUMN:TYPE"}}}
	}
	return s.ofStruct(goType)
}

func (s *schemas) ofStruct(goType reflect.Type) fields {
	if strings.HasSuffix(goType.PkgPath(), "/service") && goType.Field(0).Anonymous { // It only adds a method to a public type.
		return s.of(goType.Field(0).Type)
	}
	name := goType.Name()
	if item, isList := strings.CutSuffix(name, "]"); isList {
		name = item[strings.LastIndex(item, ".")+1:] + "List"
	}
	return s.define(capitalize(name), goType)
}

// capitalize turns job-cancel into JobCancel.
func capitalize(name string) (capitalized string) {
	for word := range strings.SplitSeq(name, "-") {
		capitalized += strings.ToUpper(word[:1]) + word[1:]
	}
	return capitalized
}

func (s *schemas) define(name string, goType reflect.Type) fields {
	if known, ok := s.types[name]; ok {
		require.Equal(s.t, known, goType, "two types are named %s", name)
		return ref("schemas", name)
	}
	s.types[name] = goType

	properties, required := fields{}, []string{}
	for _, field := range jsonFields(goType) {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		require.NotEmpty(s.t, key, "%v.%s has no JSON name", goType, field.Name)
		properties[key] = s.ofField(name+"."+key, field.Type)
		if options == "" || isEntityKey(goType, key) {
			required = append(required, key)
		}
	}
	schema := fields{"type": "object", "properties": properties}
	if len(required) > 0 {
		schema["required"] = required
	}
	s.named[name] = schema
	return ref("schemas", name)
}

// isEntityKey reports whether a field names an entity that must be there, though its tag lets Go leave it out.
func isEntityKey(goType reflect.Type, key string) bool {
	entity, _ := goType.FieldByName("Entity")
	hasEntity := goType == typeOf[relations.Entity]() || entity.Anonymous && goType != typeOf[wire.HistoryRequest]()
	return hasEntity && (key == "entityType" || key == "entityId")
}

func (s *schemas) ofField(name string, goType reflect.Type) fields {
	if schema, ok := s.words[name]; ok {
		return schema
	}
	require.False(s.t, isWord(goType), "%s has fixed words: add it to fixedWords", name)
	switch _, key, _ := strings.Cut(name, "."); {
	case goType == typeOf[[]relations.Change]() && !strings.HasSuffix(name, "Request."+key):
		return fields{"type": "array", "items": s.define("ReportedChange", goType.Elem())}
	case name == "Job.result":
		return fields{"anyOf": []fields{s.of(typeOf[relations.ImportResult]()), s.of(typeOf[relations.ExportResult]())}}
	case name == "PatchOperation.value":
		return anyValue
	case goType == typeOf[wire.Parameters]():
		return fields{"type": "object", "additionalProperties": anyValue}
	case goType == typeOf[[]json.RawMessage]() && key == "rows":
		return fields{"type": "array", "items": fields{"type": "array", "items": anyValue, "description": "A value for each column"}}
	case key == "attachment":
		return s.of(typeOf[[]byte]())
	case key == "definition" || strings.HasSuffix(key, "JsonSchema"):
		return fields{"type": "string", "contentMediaType": "application/json"}
	}
	return s.of(goType)
}

// jsonFields includes those of embedded structs, even where their Go names clash.
func jsonFields(goType reflect.Type) (all []reflect.StructField) {
	for field := range goType.Fields() {
		if tag := field.Tag.Get("json"); field.Anonymous && tag == "" {
			all = append(all, jsonFields(field.Type)...)
		} else if field.IsExported() && tag != "-" {
			all = append(all, field)
		}
	}
	return all
}
