package schema

import (
	"reflect"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
)

// The library has no hook that runs before a subschema, so this package reads and rewrites its compiled form.
// That is safe only for the fields that have been reviewed, which are these.
var reviewedFields = map[reflect.Type]string{
	reflect.TypeFor[jsonschema.Schema](): `
		up urlPtr; resource *Schema; dynamicAnchors map[string]*Schema; allPropsEvaluated bool; allItemsEvaluated bool;
		numItemsEvaluated int; DraftVersion int; Location string; Bool *bool; ID string; Ref *Schema; Anchor string;
		RecursiveRef *Schema; RecursiveAnchor bool; DynamicRef *DynamicRef; DynamicAnchor string; Types *Types; Enum *Enum;
		Const *any; Not *Schema; AllOf []*Schema; AnyOf []*Schema; OneOf []*Schema; If *Schema; Then *Schema; Else *Schema;
		Format *Format; MaxProperties *int; MinProperties *int; Required []string; PropertyNames *Schema;
		Properties map[string]*Schema; PatternProperties map[Regexp]*Schema; AdditionalProperties any; Dependencies map[string]any;
		DependentRequired map[string][]string; DependentSchemas map[string]*Schema; UnevaluatedProperties *Schema; MinItems *int;
		MaxItems *int; UniqueItems bool; Contains *Schema; MinContains *int; MaxContains *int; Items any; AdditionalItems any;
		PrefixItems []*Schema; Items2020 *Schema; UnevaluatedItems *Schema; MinLength *int; MaxLength *int; Pattern Regexp;
		ContentEncoding *Decoder; ContentMediaType *MediaType; ContentSchema *Schema; Maximum *big.Rat; Minimum *big.Rat;
		ExclusiveMaximum *big.Rat; ExclusiveMinimum *big.Rat; MultipleOf *big.Rat; Extensions []SchemaExt; Title string;
		Description string; Default *any; Comment string; ReadOnly bool; WriteOnly bool; Examples []any; Deprecated bool;`,
	reflect.TypeFor[jsonschema.DynamicRef](): `Ref *Schema; Anchor string;`,
}

func TestTheValidatorsFieldsAreThoseThatWereReviewed(t *testing.T) {
	for goType, reviewed := range reviewedFields {
		var actual []string
		for field := range goType.Fields() {
			actual = append(actual, field.Name+" "+strings.NewReplacer("jsonschema.", "", "interface {}", "any").Replace(field.Type.String()))
		}
		var want []string
		for field := range strings.SplitSeq(strings.TrimSuffix(reviewed, ";"), ";") {
			want = append(want, strings.TrimSpace(field))
		}
		assert.Equal(t, want, actual, `An upgrade has changed %v, so a tenant's schema may now escape its budget. Before you update this list, check that
reachableFrom finds each subschema, that clearKeywords keeps all that references need, and that costOf counts each keyword's work.`, goType)
	}
}

// A subschema that reachableFrom misses would run with no meter.
func TestEveryKeywordLeadsToAMeter(t *testing.T) {
	const (
		draft7    = `"$schema":"http://json-schema.org/draft-07/schema#",`
		draft2019 = `"$schema":"https://json-schema.org/draft/2019-09/schema",`
	)
	for _, keywords := range []string{
		`"$ref":"#/$defs/a","$defs":{"a":SUB}`, `"$dynamicRef":"#/$defs/a","$defs":{"a":SUB}`,
		`"$dynamicRef":"#x","$defs":{"a":{"$anchor":"x","allOf":[SUB]}}`, `"$dynamicRef":"#x","$defs":{"a":{"$dynamicAnchor":"x","allOf":[SUB]}}`,
		`"not":SUB`, `"allOf":[SUB]`, `"anyOf":[SUB]`, `"oneOf":[SUB]`, `"if":SUB`, `"if":{},"then":SUB`, `"if":{"type":"null"},"else":SUB`,
		`"propertyNames":SUB`, `"properties":{"a":SUB}`, `"patternProperties":{"a":SUB}`, `"additionalProperties":SUB`,
		`"dependentSchemas":{"a":SUB}`, `"unevaluatedProperties":SUB`, draft7 + `"dependencies":{"a":SUB}`,
		`"contains":SUB`, `"prefixItems":[SUB]`, `"items":SUB`, `"unevaluatedItems":SUB`,
		draft7 + `"items":SUB`, draft7 + `"items":[SUB]`, draft7 + `"items":[{}],"additionalItems":SUB`,
		draft2019 + `"$recursiveRef":"#/$defs/a","$defs":{"a":SUB}`,
	} {
		// Only meters within SUB can account for so many steps.
		schema := mustCompile(t, "{"+strings.ReplaceAll(keywords, "SUB", `{"anyOf":[`+list(200, `{"maxItems":%[1]d,"not":{}}`)+`,{}]}`)+"}")
		steps := 0
		for _, value := range []string{`{"a":1}`, `[1,2]`} {
			_ = schema.Check([]byte(value))
			steps += schema.budget.steps
		}
		assert.Greater(t, steps, 400, keywords)
	}
}
