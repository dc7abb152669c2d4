package schema

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// doublings defines d0, which applies leaf 2^40 times.
func doublings(leaf string) string {
	return list(40, `"d%[1]d":{"allOf":[{"$ref":"#/$defs/d%[2]d"},{"$ref":"#/$defs/d%[2]d"}]}`) + `,"d40":` + leaf
}

func doubled(leaf string) string {
	return `{"properties":{"a":{"$ref":"#/$defs/d0"}},"$defs":{` + doublings(leaf) + `}}`
}

func TestCostlySchemasAreStopped(t *testing.T) {
	deep := strings.Repeat(`{"a":`, 32) + "1" + strings.Repeat("}", 32)
	wide := `{"a":{` + list(6000, `"%[1]d":0`) + `}}`
	long := `{"a":[` + list(10_000, `%[1]d`) + `]}`
	text := `{"a":"` + strings.Repeat("a", 60_000) + `"}`
	number := `{"a":0.` + strings.Repeat("1234567", 9000) + `}`
	recurse := forA(`{"$ref":"#"}`)
	for name, c := range map[string]struct{ schema, properties string }{
		"doubling":           {doubled(`true`), `{"a":1}`},
		"doubling failures":  {doubled(`{"type":"string"}`), `{"a":1}`},
		"under not":          {`{"not":{"$ref":"#/$defs/d0"},"$defs":{` + doublings(`true`) + `}}`, `{}`},
		"behind $dynamicRef": {overriding(`"$ref":"#/$defs/d0"`, doublings(`true`)+","), `{"a":1}`},
		"static $dynamicRef": {`{"$dynamicRef":"#/$defs/d0","$defs":{` + doublings(`true`) + `}}`, `{}`},
		"recursive anyOf":    {`{"type":"object","anyOf":[` + recurse + `,` + recurse + `]}`, deep},
		"long chain":         {`{"$ref":"#/$defs/0","$defs":{` + list(2000, `"%[1]d":{"$ref":"#/$defs/%[2]d"}`) + `,"2000":{}}}`, `{}`},
		"dynamic cycles":     {doubled(`{"$dynamicAnchor":"x","anyOf":[` + list(100, `{"$dynamicRef":"#x"}`) + `]}`), `{"a":1}`},
		"false items":        {doubled(`{"items":false}`), long},
		"unique items":       {doubled(`{"uniqueItems":true}`), long},
		"const":              {doubled(`{"const":1}`), wide},
		"unevaluated":        {doubled(`{"allOf":[` + list(500, "true") + `],"unevaluatedProperties":true}`), wide},
		"name patterns":      {doubled(`{"patternProperties":{` + list(100, `"x%[1]d":true`) + `}}`), wide},
		"required":           {doubled(`{"required":[` + list(5000, `"x%[1]d"`) + `]}`), `{"a":{}}`},
		"pattern":            {doubled(`{"pattern":"[ab]{100}c"}`), text},
		"long number":        {doubled(`{"multipleOf":7e-999}`), number},
	} {
		t.Run(name, func(t *testing.T) {
			schema := mustCompile(t, c.schema)
			start := time.Now()
			require.ErrorIs(t, schema.Check([]byte(c.properties)), errTooMuchWork)
			assert.Less(t, time.Since(start), 30*time.Second)
		})
	}
}

func TestTheLargestRecordsLeaveRoomInTheBudget(t *testing.T) {
	anyValue := `{"$ref":"#/$defs/v","$defs":{"v":{"anyOf":[{"type":["null","boolean","string","number"]},
		{"type":"array","items":{"$ref":"#/$defs/v"}},{"type":"object","additionalProperties":{"$ref":"#/$defs/v"}}]}}}`
	for name, c := range map[string]struct{ schema, properties string }{
		"readings":    {forA(`{"items":{"type":"integer","minimum":0,"maximum":9}}`), `{"a":[` + list(32_000, "7") + `]}`},
		"large enum":  {forA(`{"uniqueItems":true,"items":{"enum":[` + list(10_000, "%[1]d") + `]}}`), `{"a":[` + list(10_000, "%[1]d") + `]}`},
		"recursive":   {anyValue, `{"a":[` + list(4000, `{"b":[1,"x"]}`) + `]}`},
		"deep":        {anyValue, strings.Repeat(`{"a":`, 32) + "1" + strings.Repeat("}", 32)},
		"long text":   {forA(`{"pattern":"^[A-Za-z0-9+/]*={0,2}$"}`), `{"a":"` + strings.Repeat("a", 65_000) + `"}`},
		"long number": {forA(`{"type":"integer","minimum":0}`), `{"a":` + strings.Repeat("9", 65_000) + `}`},
	} {
		schema := mustCompile(t, c.schema)
		require.NoError(t, schema.Check([]byte(c.properties)), name)
		assert.Less(t, schema.budget.steps, maxSteps/5, name)
	}
}
