package promises

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The document has every armpx operation, with the name and the bodies that it also has on NATS.
func openAPIList(t *testing.T) list {
	return describeOpenAPI(t, readFile(t, root+"internal/api/httpapi/openapi.json"))
}

func describeOpenAPI(t *testing.T, text string) list {
	s := newSchemas(parseObject(t, text))
	for _, server := range items(s.document["servers"]) {
		s.add("server", "%s", objectAt(server)["url"])
	}
	for name, scheme := range objectAt(s.document, "components", "securitySchemes") {
		delete(objectAt(scheme), "description")
		s.add("credential "+name, "%s", compact(scheme))
	}
	for path, methods := range objectAt(s.document, "paths") {
		for method, operation := range objectAt(methods) {
			s.addOperation(strings.ToUpper(method)+" "+path, objectAt(operation))
		}
	}
	return s.list
}

var accessNeeded = regexp.MustCompile(`(read|write) access`)

func (s schemas) addOperation(subject string, operation object) {
	s.add(subject, "is %s", operation["operationId"])
	if access := accessNeeded.FindString(fmt.Sprint(operation["description"])); access != "" {
		s.add(subject, "needs %s", access)
	}
	if security, ok := operation["security"]; ok {
		s.add(subject, "has security %s", compact(security))
	}
	for _, item := range items(operation["parameters"]) {
		parameter := s.resolve(item)
		name := fmt.Sprint(parameter["in"], " ", parameter["name"])
		if parameter["required"] == true {
			s.add(subject, "requires %s", name)
		}
		s.addSchema(subject+" "+name, input, objectAt(parameter, "schema"))
	}

	body := s.resolve(operation["requestBody"])
	if body["required"] == true {
		s.add(subject, "requires a body")
	}
	s.addContent(subject+" body", input, body)

	for status, item := range objectAt(operation, "responses") {
		subject, response := subject+" "+status, s.resolve(item)
		s.add(subject, "exists")
		s.addContent(subject, output, response)
		for name, item := range objectAt(response, "headers") {
			header := s.resolve(item)
			if header["required"] == true {
				s.add(subject, "has header %s", name)
			}
			s.addSchema(subject+" header "+name, output, objectAt(header, "schema"))
		}
	}
}

func (s schemas) addContent(subject string, way direction, holder object) {
	for mediaType, content := range objectAt(holder, "content") {
		s.add(subject, "may be %s", mediaType)
		s.addSchema(subject, way, objectAt(content, "schema"))
	}
}

func TestWhatBreaksTheOpenAPIDocument(t *testing.T) {
	const source = `{"servers": [{"url": "/v1"}],
		"paths": {"/a": {"post": {"operationId": "a", "summary": "Do it", "description": "Needs read access.",
			"parameters": [{"name": "size", "in": "query", "schema": {"type": "integer", "minimum": 1, "maximum": 100, "default": 20}}],
			"requestBody": {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Ask"}}}},
			"responses": {"200": {"headers": {"ETag": {"schema": {"type": "string"}}},
				"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Node"}}}}}}}},
		"components": {"schemas": {
			"Ask": {"required": ["id"], "properties": {"id": {"type": ["string"]}, "format": {"enum": ["csv", "jsonl"]}}},
			"Node": {"required": ["name"], "properties": {"name": {"type": "number"}, "below": {"items": {"$ref": "#/components/schemas/Node"}}}}}}}`
	tryEdits(t, source, describeOpenAPI, []edit{
		{"Do it", "Reworded", ""},
		{`"paths": {`, `"paths": {"/b": {"get": {"operationId": "b", "parameters": [{"name": "id", "in": "query", "required": true}]}}, `, ""},
		{`"parameters": [`, `"parameters": [{"name": "added", "in": "query"}, `, ""},
		{`"maximum": 100`, `"maximum": 200`, ""},
		{`"minimum": 1`, `"minimum": 0`, ""},
		{`["id"]`, `[]`, ""},
		{`["string"]`, `["string", "integer"]`, ""},
		{`"csv"`, `"csv", "xlsx"`, ""},
		{`{"id":`, `{"added": {"type": "string", "minLength": 1}, "id":`, ""},
		{`["name"], "properties": {`, `["name", "added"], "properties": {"added": {}, `, ""},
		{"/v1", "/v2", "- server"},
		{`"post"`, `"put"`, "- POST /a: is a"},
		{"read access", "write access", "- POST /a: needs read"},
		{`"size"`, `"limit"`, "- POST /a query size"},
		{`"in": "query"`, `"in": "query", "required": true`, "+ POST /a: requires query size"},
		{`"maximum": 100`, `"maximum": 99`, "+ POST /a query size: requires value <= 99"},
		{`"minimum": 1`, `"minimum": 2`, "+ POST /a query size: requires value >= 2"},
		{`"default": 20`, `"default": 50`, "- POST /a query size: default"},
		{`["id"]`, `["id", "format"]`, "+ input Ask: requires field format"},
		{`["string"]`, `["string"], "maxLength": 5`, "+ input Ask.id: requires length <= 5"},
		{`["string"]`, `["string"], "enum": ["x"]`, "+ input Ask.id: requires one of"},
		{`"csv", `, "", `- input Ask.format: accepts enum "csv"`},
		{`"200"`, `"201"`, "- POST /a 200"},
		{"ETag", "Tag", "- POST /a 200 header ETag"},
		{`["name"]`, `[]`, "- output Node: has field name"},
		{`"number"`, `["number", "null"]`, "- output Node.name: has type"},
		{`"below"`, `"under"`, "- output Node.below: exists"},
	})
}

// An answer may gain words, so a schema with an enum must be in no answer.
func TestFixedWordsMayBeAddedButNotLost(t *testing.T) {
	source := compact(parseObject(t, readFile(t, root+"internal/api/httpapi/openapi.json")))
	assert.NotContains(t, describeOpenAPI(t, source).String(), "has enum")
	tryEdits(t, source, describeOpenAPI, []edit{
		{`"undeclare"`, `"undeclare","added"`, ""},
		{`"undeclare"`, `"other"`, `- input Change.op: accepts enum "undeclare"`},
		{`"relation"`, `"other"`, `- input TypesRequest.kind: accepts enum "relation"`},
		{`"jsonl"`, `"other"`, `- input ExportRequest.format: accepts enum "jsonl"`},
	})
}
