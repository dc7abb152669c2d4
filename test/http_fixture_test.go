package test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/relations"
)

const restBase = "/am/api/v1"

var openAPI = sync.OnceValues(func() (*openapi3.T, routers.Router) {
	document, err := openapi3.NewLoader().LoadFromFile("../internal/api/httpapi/openapi.json")
	if err != nil {
		panic(err)
	}
	router, err := gorillamux.NewRouter(document)
	if err != nil {
		panic(err)
	}
	return document, router
})

// rest is a caller of the REST API. It holds every answer, and every request that succeeds, to the OpenAPI document.
type rest struct {
	*fixture
	http   *http.Client
	header http.Header
}

func newREST(t *testing.T, keysFile string, configure ...func(*app.Config)) rest {
	t.Helper()
	f := newFixture(t, append([]func(*app.Config){armptest.WithHTTP(t, keysFile)}, configure...)...)
	transport := new(http.Transport)
	t.Cleanup(transport.CloseIdleConnections)
	return rest{f, &http.Client{Transport: transport}, http.Header{}}
}

func (r rest) with(name, value string) rest {
	r.header = r.header.Clone()
	r.header.Set(name, value)
	return r
}

func (r rest) as(credential string) rest { return r.with("Authorization", "Bearer "+credential) }

type restAnswer struct {
	status int
	header http.Header
	body   string
}

// text returns a string in the body by a path of names, or the JSON of any other value.
func (a restAnswer) text(path ...string) string {
	value := json.RawMessage(a.body)
	for _, name := range path {
		var members map[string]json.RawMessage
		_ = json.Unmarshal(value, &members)
		value = members[name]
	}
	text := string(value)
	_ = json.Unmarshal(value, &text)
	return text
}

// send takes a method and a path, as in "GET /session". Any goroutine may call it.
func (r rest) send(route, body string) restAnswer {
	r.Helper()
	return r.stream(route, strings.NewReader(body))
}

func (r rest) stream(route string, body io.Reader) restAnswer {
	r.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(r.Context(), method, r.HTTPURL+restBase+path, body)
	if !assert.NoError(r, err) {
		return restAnswer{}
	}
	request.Header, request.Host = r.header.Clone(), r.header.Get("Host")
	request.Header.Set("Content-Type", "application/json")
	response, err := r.http.Do(request)
	if !assert.NoError(r, err, route) {
		return restAnswer{}
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	assert.NoError(r, err, route)
	r.validate(request, response, content)
	return restAnswer{response.StatusCode, response.Header, string(content)}
}

func (r rest) validate(request *http.Request, response *http.Response, content []byte) {
	r.Helper()
	_, router := openAPI()
	route, parameters, err := router.FindRoute(request)
	if err != nil {
		assert.GreaterOrEqual(r, response.StatusCode, 400, "the document lacks %s %s", request.Method, request.URL)
		return
	}
	input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: &openapi3filter.Options{
		AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true, SkipSettingDefaults: true,
		ExcludeRequestBody: route.Path == "/imports",
	}}
	if response.StatusCode < 400 {
		assert.NotNil(r, route.Operation.Responses.Status(response.StatusCode), "%s has no status %d", route.Path, response.StatusCode)
		if request.GetBody != nil {
			request.Body, _ = request.GetBody()
		}
		assert.NoError(r, openapi3filter.ValidateRequest(r.Context(), input))
	}
	assert.NoError(r, openapi3filter.ValidateResponse(r.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(content)), Options: input.Options,
	}))
}

func (r rest) expect(status int, route, body string) restAnswer {
	r.Helper()
	answer := r.send(route, body)
	require.Equal(r, status, answer.status, "%s: %.500s", route, answer.body)
	return answer
}

// refused checks a status and a code, written as "409 conflict", and a part of the message.
func (r rest) refused(route, body, want, message string) {
	r.Helper()
	answer := r.send(route, body)
	assert.Equal(r, want, fmt.Sprint(answer.status, " ", answer.text("code")), "%s %.200s: %.200s", route, body, answer.body)
	assert.Contains(r, answer.text("message"), message, route)
}

func linkBody(t testing.TB, source, target string) string {
	return asJSON(t, map[string]string{"sourceType": "ROOM", "sourceId": source, "relationType": relations.Contains, "targetType": "ROOM", "targetId": target})
}

func assetBody(t testing.TB, assetType, definition string) string {
	return asJSON(t, map[string]string{"assetTypeId": assetType, "definition": definition})
}
