package httpapi

import (
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var update = flag.Bool("update", false, "write openapi.json anew")

func TestDocumentIsCurrent(t *testing.T) {
	want, err := json.MarshalIndent(newDocument(t), "", " ")
	require.NoError(t, err)
	want = append(want, '\n')
	parsed, err := openapi3.NewLoader().LoadFromData(want)
	require.NoError(t, err)
	require.NoError(t, parsed.Validate(t.Context()))

	if *update {
		require.NoError(t, os.WriteFile("openapi.json", want, 0o644))
	} else if string(want) != string(document) {
		t.Fatal("openapi.json is out of date; run: go test ./internal/api/httpapi -run Document -update")
	}
}

type fields = map[string]any

// description is what the document says of a route, beyond what the table of routes has.
type description struct {
	summary string
	// Each is a Go type, a named one, a jsonOrCSV, the media types of a file, or nil.
	request, answer any
	statuses        []int
}

// named is a type under a name that is not its Go one.
type named struct {
	name   string
	goType reflect.Type
}

// jsonOrCSV is an answer that has a type as JSON, and may be CSV instead.
type jsonOrCSV struct{ goType reflect.Type }

func typeOf[T any]() reflect.Type { return reflect.TypeFor[T]() }

var descriptions = map[string]description{
	"openapi":           {"This document", nil, typeOf[json.RawMessage](), []int{200}},
	"session":           {"Who the caller is", nil, typeOf[session](), []int{200}},
	"asset-type-create": {"Declare an asset type that does not exist", typeOf[assetTypeRequest](), typeOf[assetType](), []int{201}},
	"asset-type-list":   {"List asset types by name", nil, typeOf[list[assetType]](), []int{200}},
	"asset-type-get":    {"Get an asset type", nil, typeOf[assetType](), []int{200}},
	"asset-type-put":    {"Replace an asset type", typeOf[assetTypeRequest](), typeOf[assetType](), []int{200}},
	"asset-type-delete": {"Undeclare an asset type, and leave its assets", nil, nil, []int{204}},
	"asset-create":      {"Create an asset", typeOf[assetRequest](), typeOf[asset](), []int{201}},
	"asset-list":        {"List assets by ID", typeOf[assetListRequest](), typeOf[list[asset]](), []int{200}},
	"asset-get":         {"Get an asset", nil, typeOf[asset](), []int{200}},
	"asset-put":         {"Replace an asset", typeOf[assetRequest](), typeOf[asset](), []int{200}},
	"asset-patch":       {"Apply an RFC 6902 patch to an asset's definition", typeOf[patchRequest](), typeOf[asset](), []int{200}},
	"asset-delete":      {"Delete an asset and its relations", nil, nil, []int{204}},
	"link":              {"Add a relation", typeOf[linkRequest](), typeOf[relations.Result](), []int{200}},
	"unlink":            {"Remove a relation", typeOf[linkRequest](), typeOf[relations.Result](), []int{200}},
	"relation-tree":     {"Get what is above and below an entity", nil, typeOf[relations.Tree](), []int{200, 206}},
	"query-get":         {"Get all of a query's rows", nil, jsonOrCSV{typeOf[wholeAnswer]()}, []int{200}},
	"query-post":        {"Get all of the rows of a query that is too long for a URL", typeOf[wholeQueryRequest](), jsonOrCSV{typeOf[wholeAnswer]()}, []int{200}},
	"file-import":       {"Import a CSV, JSON Lines or Excel file", []string{"*/*"}, typeOf[relations.Job](), []int{200, 202}},
	"file-export":       {"Export a file", nil, []string{"text/csv", "application/jsonl", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}, []int{200}},
}

var (
	text  = fields{"type": "string"}
	count = fields{"type": "integer", "minimum": 0}
	truth = fields{"type": "boolean"}

	parameterSchemas = map[string]fields{
		"page": count, "size": {"type": "integer", "minimum": 1, "maximum": maxListSize, "default": defaultListSize}, "depth": count,
		"bom": truth, "dryRun": truth, "sync": truth, "maxRemovals": count, "replace": truth, "overwrite": truth, "nonBlocking": truth,
		"at":    {"type": "string", "description": "A revision, or an RFC 3339 time"},
		"in":    {"type": "string", "description": "TYPE/ID"},
		"under": {"type": "string", "description": "TYPE/ID"},
		"via":   {"type": "string", "description": "Relation types, joined by commas"},

		"query":      {"type": "string", "description": "A query in armp's query language"},
		"parameters": {"type": "string", "contentMediaType": "application/json", "description": "The query's parameters, as a JSON object"},
		"mapping":    {"type": "string", "contentMediaType": "application/json", "description": "A Mapping, as JSON"},
	}
	statusMeanings = map[int]string{
		200: "Done", 201: "Created", 202: "The job has not ended yet", 204: "Done", 206: "The tree is cut",
	}
)

func ref(kind, name string) fields { return fields{"$ref": "#/components/" + kind + "/" + name} }

// describeOperation names the request after the operation, since generated clients take their types' names from it.
func describeOperation(name string) description {
	request, answer := service.BodiesOf(name)
	d := description{"The armpx operation " + name, nil, answer, []int{200}}
	switch _, isJob := request.FieldByName("NonBlocking"); {
	case isJob:
		d.statuses = []int{200, 202}
	case name == wire.Tree:
		d.statuses = []int{200, 206}
	case name == wire.TransferPut:
		request = typeOf[transferPutRequest]()
	case name == wire.TransferGet:
		d.answer = typeOf[transferChunk]()
	}
	d.request = named{capitalize(name) + "Request", request}
	return d
}

func newDocument(t *testing.T) fields {
	all, paths := &schemas{t: t, named: fields{}, types: map[string]reflect.Type{}, words: fixedWords(t)}, map[string]fields{}
	add := func(rt route, d description) {
		if paths[rt.path] == nil {
			paths[rt.path] = fields{}
		}
		paths[rt.path][strings.ToLower(rt.method)] = all.operation(rt, d)
	}
	for _, rt := range routes {
		if rt.path != operationPath {
			require.Contains(t, descriptions, rt.name)
			add(rt, descriptions[rt.name])
			continue
		}
		for _, name := range service.Operations() {
			rt.path, rt.name, rt.access = "/operations/"+name, "operation-"+name, service.AccessOf(name)
			add(rt, describeOperation(name))
		}
	}
	all.defineChanges()
	return fields{
		"openapi": "3.1.0",
		"info": fields{
			"title": "armp", "version": "1",
			"description": "Assets and their relations. An unknown field or parameter in a request is a 400. Answers may gain fields, and their fields new values.",
		},
		"servers":  []fields{{"url": basePath}},
		"security": []fields{{"bearer": []string{}}, {"apiKey": []string{}}, {}},
		"paths":    paths,
		"components": fields{
			"securitySchemes": fields{
				"bearer": fields{"type": "http", "scheme": "bearer", "description": "An API key or an OIDC token"},
				"apiKey": fields{"type": "apiKey", "in": "header", "name": strings.ToLower(headerAPIKey)},
			},
			"parameters": fields{
				"tenantId":      fields{"name": parameterTenant, "in": "query", "schema": text, "description": "Chooses the tenant of an open API. With a credential, any but its own is a 403"},
				"correlationId": fields{"name": headerCorrelationID, "in": "header", "schema": text, "description": "Kept in history, and sent with events. Random by default"},
			},
			"headers":   fields{"revision": fields{"schema": count, "description": "The tenant's revision that the answer shows, or 0 if it shows none"}},
			"responses": fields{"refusal": fields{"description": "A refusal or a failure", "content": all.content(typeOf[wire.Error]())}},
			"schemas":   all.named,
		},
	}
}

func (s *schemas) operation(rt route, d description) fields {
	responses := fields{"default": ref("responses", "refusal")}
	for _, status := range d.statuses {
		headers := fields{headerRevision: ref("headers", "revision")}
		if rt.path == "/exports" {
			headers[headerWarning] = fields{"schema": text, "description": "One for each kind of thing that the file does not hold, in quotes"}
		}
		if rt.path == "/query" {
			headers[headerWarning] = fields{"schema": text, "description": "One for each name in the query that the tenant lacks, in quotes"}
		}
		if status == 201 {
			headers["Location"] = fields{"schema": text, "required": true}
		}
		if d.answer == typeOf[asset]() {
			headers["ETag"] = fields{"schema": text, "required": true, "description": "The recordRevision, in quotes"}
		}
		response := fields{"description": statusMeanings[status], "headers": headers}
		if d.answer != nil {
			response["content"] = s.content(d.answer)
		}
		responses[strconv.Itoa(status)] = response
	}
	operation := fields{"operationId": rt.name, "summary": d.summary, "tags": strings.Split(rt.path, "/")[1:2], "responses": responses}
	if d.request != nil {
		operation["requestBody"] = s.requestBody(d.request)
	}
	if rt.access == 0 {
		operation["security"] = []fields{}
		return operation
	}
	maps.Copy(operation, fields{
		"parameters": s.parametersOf(rt),
		"description": map[service.Access]string{
			service.Read: "Needs read access.", service.Write: "Needs write access.", service.Operate: "No credential may do this. An open API can.",
		}[rt.access],
	})
	return operation
}

func (s *schemas) parametersOf(rt route) []fields {
	parameters := []fields{ref("parameters", "tenantId"), ref("parameters", "correlationId")}
	if strings.HasSuffix(rt.path, "{id}") {
		parameters = append(parameters, fields{"name": "id", "in": "path", "required": true, "schema": text})
	}
	if rt.path == "/assets/{id}" {
		parameters = append(parameters, fields{"name": "If-Match", "in": "header", "schema": text})
	}
	for _, name := range rt.parameters {
		schema, ok := parameterSchemas[name]
		switch {
		case name == "format" && rt.path == "/exports":
			schema = s.words["ExportRequest.format"]
		case name == "format" && rt.path == "/query":
			schema = fields{"type": "string", "enum": []string{"json", wire.CSV}, "default": "json"}
		case !ok:
			schema = text
		}
		parameters = append(parameters, fields{"name": name, "in": "query", "required": strings.HasPrefix(name, "entity") || name == "query", "schema": schema})
	}
	return parameters
}

// requestBody may be left out where {} would do.
func (s *schemas) requestBody(body any) fields {
	content, required := s.content(body), true
	if media, isJSON := content["application/json"].(fields); isJSON {
		schema := s.named[path.Base(media["schema"].(fields)["$ref"].(string))].(fields)
		schema["additionalProperties"], required = false, schema["required"] != nil
	}
	return fields{"content": content, "required": required}
}

func (s *schemas) content(body any) fields {
	switch body := body.(type) {
	case reflect.Type:
		return fields{"application/json": fields{"schema": s.of(body)}}
	case jsonOrCSV:
		return fields{"application/json": fields{"schema": s.of(body.goType)}, "text/csv": fields{}}
	case named:
		return fields{"application/json": fields{"schema": s.define(body.name, body.goType)}}
	}
	content := fields{}
	for _, mediaType := range body.([]string) {
		content[mediaType] = fields{}
	}
	return content
}
