package schema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/schema"
)

func TestAllows(t *testing.T) {
	anything, text, number := schema.Allowed{Types: schema.AnyType}, schema.Allowed{Types: schema.String}, schema.Allowed{Types: schema.Number}
	date := schema.Allowed{Types: schema.String, Format: "date"}
	var doubling strings.Builder
	for i := range 100 {
		fmt.Fprintf(&doubling, `"d%d":{"allOf":[{"$ref":"#/$defs/d%d"},{"$ref":"#/$defs/d%[2]d"}]},`, i, i+1)
	}
	for _, c := range []struct {
		schema string
		want   schema.Allowed
	}{
		{`true`, anything},
		{`{"properties":{"other":{"type":"string"}},"additionalProperties":false}`, anything},
		{`{"properties":{"a/b é":false}}`, schema.Allowed{}},
		{`{"properties":{"a/b é":{"type":["integer","null"]}},"additionalProperties":{"type":"string"}}`, number},
		{`{"patternProperties":{"^a":{"type":"string"},"^b":{"type":"number"}}}`, text},
		{`{"additionalProperties":{"type":"string"}}`, text},
		{`{"properties":{"a/b é":{"type":"string","format":"date"}}}`, date},
		{`{"$ref":"#/$defs/r","$defs":{"r":{"properties":{"a/b é":{"$ref":"#day"}}},"d":{"$anchor":"day","type":"string","format":"date"}}}`, date},
		{`{"$id":"https://example.com/s","additionalProperties":{"anyOf":[{"type":"null"},{"type":"string","format":"date"}]}}`, date},
		{`{"$schema":"http://json-schema.org/draft-07/schema#","additionalProperties":{"$ref":"#/definitions/n"},"definitions":{"n":{"type":"number"}}}`, number},
		{`{"additionalProperties":{"anyOf":[{"const":"never"},{"type":"string","format":"date"}]}}`, text},
		{`{"allOf":[{"additionalProperties":{"type":["string","number"]}},{"additionalProperties":{"enum":["b","a",true]}}]}`, schema.Allowed{Texts: []string{"a", "b"}}},
		{`{"additionalProperties":{"enum":["a","b",1],"oneOf":[{"const":"b"},{"const":"c"},{"const":1}]}}`, schema.Allowed{Types: schema.Number, Texts: []string{"b"}}},
		{`{"if":{"required":["x"]},"then":{"additionalProperties":{"type":"string"}}}`, anything},
		{`{"if":{"required":["x"]},"then":{"additionalProperties":{"type":"string"}},"else":{"additionalProperties":{"type":"number"}}}`, schema.Allowed{Types: schema.String | schema.Number}},
		{`{"$ref":"#/$defs/d0","$defs":{` + doubling.String() + `"d100":{"additionalProperties":{"type":"string"}}}}`, text},
	} {
		compiled, err := schema.Compile([]byte(c.schema))
		require.NoError(t, err)
		assert.Equal(t, []schema.Allowed{c.want}, compiled.Allows([]string{"a/b é"}), "%.200s", c.schema)
	}
}
