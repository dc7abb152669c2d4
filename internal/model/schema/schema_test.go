package schema

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

const (
	draft4    = `"$schema":"http://json-schema.org/draft-04/schema#"`
	draft7    = `"$schema":"http://json-schema.org/draft-07/schema#"`
	draft2019 = `"$schema":"https://json-schema.org/draft/2019-09/schema"`
)

func mustCompile(t *testing.T, text string) *Schema {
	t.Helper()
	schema, err := Compile([]byte(text))
	require.NoError(t, err)
	return schema
}

// list joins n items, in which %[1]d is the item's number and %[2]d the next one's.
func list(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.NewReplacer("%[1]d", fmt.Sprint(i), "%[2]d", fmt.Sprint(i+1)).Replace(format)
	}
	return strings.Join(items, ",")
}

func forA(subschema string) string { return `{"properties":{"a":` + subschema + `}}` }

var checks = []struct{ schema, properties, want string }{
	{`true`, `{}`, ""},
	{`false`, `{}`, "the top level is not allowed"},
	{`{"required":["serial","model"]}`, `{}`, "serial is missing"},
	{`{"minProperties":1}`, `{}`, "the top level must have at least 1 property"},
	{forA(`{"maximum":100}`), `{"a":100.0}`, ""},
	{forA(`{"maximum":100}`), `{"a":101}`, "a: must be at most 100"},
	{forA(`{"maximum":9007199254740992}`), `{"a":9007199254740993}`, "a: must be at most 9007199254740992"},
	{forA(`{"minimum":1e999}`), `{"a":9e998}`, "a: must be at least the number in the schema"},
	{forA(`{"multipleOf":0.01}`), `{"a":0.075}`, "a: must be a multiple of 0.01"},
	{forA(`{"maxLength":9223372036854775807}`), `{"a":"x"}`, ""},
	{forA(`{"const":9007199254740992}`), `{"a":9007199254740993}`, "a: must be 9007199254740992"},
	{forA(`{"const":{"x":[1,0],"y":null}}`), `{"a":{"y":null,"x":[0.10e1,-0.0]}}`, ""},
	{forA(`{"enum":["<on>",1]}`), `{"a":"1"}`, `a: must be one of "<on>", 1`},
	{forA(`{"uniqueItems":true}`), `{"a":[10,-10,"10",[[],[]],[[[]]]]}`, ""},
	{forA(`{"uniqueItems":true}`), `{"a":[10,2,1e1]}`, "a: must not repeat an item, but items 0 and 2 are equal"},
	{forA(`{"items":{"properties":{"b":{"type":"integer"}}}}`), `{"a":[{},{"b":1.5}]}`, "a[1].b: must be of type integer, not number"},
	{forA(`{"anyOf":[{"type":"null"},{"required":["floor"]}]}`), `{"a":{}}`, "a.floor is missing"},
	{forA(`{"anyOf":[{"minimum":5},{"maximum":1}]}`), `{"a":3}`, `a: must match one of the choices under "anyOf"`},
	{forA(`{"not":{"enum":[1]}}`), `{"a":1}`, `a: must not match the schema under "not"`},
	{forA(`{"pattern":"^TH-"}`), `{"a":"x"}`, "a: must match the pattern ^TH-"},
	{forA(`{"format":"email"}`), `{"a":"x"}`, ""},
	{`{"additionalProperties":false}`, `{"z":1,"b\n":1,"c":1}`, `b\n is not allowed`},
	{`{"additionalProperties":{"propertyNames":{"maxLength":1}}}`, `{"a":{"xx":1},"b":{},"c":{}}`, "a.xx is not an allowed name"},
	{`{"dependentRequired":{"a":["b"]}}`, `{"a":1}`, "b is missing, and a requires it"},
	{`{"allOf":[` + forA(`true`) + `],"unevaluatedProperties":false}`, `{"a":1,"b":1}`, "b is not allowed"},
	{`{"if":` + forA(`{"const":1}`) + `,"then":{"required":["b"]},"else":{"required":["c"]}}`, `{"a":2}`, "c is missing"},
	{`{` + draft4 + `,"properties":{"a":{"maximum":5,"exclusiveMaximum":true}}}`, `{"a":5}`, "a: must be less than 5"},
	{`{` + draft7 + `,"properties":{"a":{"items":[{"format":"email"}]}}}`, `{"a":["x"]}`, "a[0]: must be a valid email"},
	{`{` + draft7 + `,"properties":{"a":{"format":"regex"}}}`, `{"a":"x+"}`, ""},
	{`{` + draft2019 + `,"$recursiveAnchor":true,"required":["a"],"properties":{"a":{"$recursiveRef":"#"}}}`, `{"a":{}}`, "a.a is missing"},
	{forA(`{"$ref":"https://json-schema.org/draft/2020-12/schema"}`), `{"a":{"not":{"minLength":-1}}}`, "a.not.minLength: must be at least 0"},
	{overriding(`"type":"string"`, ""), `{"a":1}`, "a: must be of type string, not number"},
	{`{"$dynamicAnchor":"x","$dynamicRef":"#x"}`, `{}`, "the top level cannot be checked, because the schema has a cycle of references"},
}

// overriding applies keywords to the property a, from a subschema that only a $dynamicRef leads to.
func overriding(keywords, definitions string) string {
	return `{"$ref":"inner","$defs":{` + definitions + `"override":{"$dynamicAnchor":"x",` + keywords + `},
		"inner":{"$id":"inner","properties":{"a":{"$dynamicRef":"#x"}},"$defs":{"x":{"$dynamicAnchor":"x"}}}}}`
}

func TestCheckNamesTheProperty(t *testing.T) {
	for _, c := range checks {
		schema := mustCompile(t, c.schema)
		for range 20 { // Maps are walked in a new order each time.
			if err := schema.Check([]byte(c.properties)); c.want == "" {
				require.NoError(t, err, c.schema)
			} else {
				require.EqualError(t, err, c.want, c.schema)
			}
		}
	}
}

func TestMessagesAreShort(t *testing.T) {
	long := strings.Repeat("é", 500)
	schema := mustCompile(t, `{"additionalProperties":{"$ref":"#"},"enum":[`+list(50, `"`+long+`%[1]d"`)+`]}`)
	err := schema.Check([]byte(strings.Repeat(`{"`+long+`":`, 30) + "1" + strings.Repeat("}", 30)))
	require.Error(t, err)
	assert.Less(t, len(err.Error()), maxMessageBytes+20)
}

func TestCompileRefuses(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{``, "schema is not JSON"},
		{`{} {}`, "schema is not JSON"},
		{`{"type":"object","type":"array"}`, "schema repeats a name"},
		{`7`, "schema is not valid: the top level must be of type boolean or object, not number"},
		{forA(`{"minimum":"1"}`), "schema is not valid: properties.a.minimum: must be of type number, not string"},
		{`{"pattern":"(?=x)"}`, `schema has a pattern "(?=x)" that cannot be used`},
		{`{"patternProperties":{"[":{}}}`, `schema has a pattern "[" that cannot be used`},
		{`{"$ref":"#/$defs/gone"}`, `"#/$defs/gone" not found`},
		{`{"$ref":"#"}`, `schema has a $ref cycle at "#"`},
		{forA(`{"not":{"anyOf":[{"$ref":"#/properties/a"}]}}`), `$ref cycle at "#/properties/a"`},
		{`{"maximum":1e1000}`, "exponent of more than 3 digits"},
		{`{"maxLength":18446744073709551616}`, "maxLength that is too large"},
		{`{"title":"` + strings.Repeat("x", maxTextBytes) + `"}`, "limit of 256 KiB"},
		{strings.Repeat(`{"not":`, 200) + "{}" + strings.Repeat("}", 200), "limit of 128 levels"},
		{`{"allOf":[` + list(maxSubschemas, "{}") + `]}`, "limit of 5000 objects"},
		{`{"properties":{"` + strings.Repeat("x", maxPathBytes) + `":{}}}`, "limit of 2048 bytes"},
		{`{` + draft4 + `,"enum":[` + list(1000, "[1e999,%[1]d]") + `]}`, "too many numbers"},
		{`{"allOf":[` + list(10, `{"pattern":"\\pL{999}%[1]d"}`) + `]}`, "patterns repeat too much"},
		{`{"pattern":"` + strings.Repeat("x", 4<<10+1) + `"}`, "limit of 4 KiB"},
	} {
		_, err := Compile([]byte(c.text))
		require.ErrorIs(t, err, relations.ErrInvalid, c.want)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestReferencesReachNoFileAndNoServer(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, `{}`)
	}))
	defer server.Close()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "other.json"), []byte(`{}`), 0o600))
	t.Chdir(folder)

	for _, base := range []string{"", "file://" + filepath.ToSlash(folder) + "/", server.URL + "/"} {
		for _, format := range []string{
			`{"$ref":"%sother.json"}`,
			`{"$dynamicRef":"%sother.json#x"}`,
			`{"$schema":"%sother.json"}`,
			`{"$id":"%sself.json","$ref":"other.json"}`,
		} {
			text := fmt.Sprintf(format, base)
			_, err := Compile([]byte(text))
			require.ErrorContains(t, err, "may refer only to itself", text)
			if base == "" {
				assert.ErrorContains(t, err, `schema refers to "other.json"`)
			}
		}
	}
	assert.Zero(t, requests.Load())
}

func TestConcurrentChecksHaveABudgetEach(t *testing.T) {
	properties := []byte(`{"a":[` + list(20_000, `""`) + `,1]}`)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 5 {
				schema, err := Compile([]byte(forA(`{"items":{"type":"string"}}`)))
				if assert.NoError(t, err) {
					assert.EqualError(t, schema.Check(properties), "a[20000]: must be of type string, not number")
				}
			}
		})
	}
	group.Wait()
}

func TestCacheIsByTextAndBounded(t *testing.T) {
	assert.Same(t, mustCompile(t, `{"title":"x"}`), mustCompile(t, `{"title":"x"}`))

	small := cache{limit: 100}
	for i := range 50 {
		text, schema := fmt.Append(nil, i), &Schema{footprint: 30}
		small.put(text, schema)
		assert.Same(t, schema, small.get(text))
	}
	assert.Len(t, small.byText, 3)
}
