package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"
)

const notAllowed = "is not allowed"

// describe words one failure. The library's words round numbers, and quote values of any length.
func describe(failure *jsonschema.ValidationError) *violation {
	path := failure.InstanceLocation
	switch k := failure.ErrorKind.(type) {
	case nil: // Under "not" and "if" the library keeps no details.
		return &violation{}
	case *kind.Required:
		return violationAt(path, "is missing", k.Missing[0])
	case *kind.Dependency:
		return violationAt(path, missingBeside(k.Prop), k.Missing[0])
	case *kind.DependentRequired:
		return violationAt(path, missingBeside(k.Prop), k.Missing[0])
	case *kind.AdditionalProperties:
		return violationAt(path, notAllowed, slices.Min(k.Properties))
	case *kind.PropertyNames:
		return violationAt(path, "is not an allowed name", k.Property)
	case *kind.Type:
		return &violation{path: path, text: "must be of type " + strings.Join(k.Want, " or ") + ", not " + k.Got, wrongType: true}
	}
	return &violation{path: path, text: requirement(failure.ErrorKind)}
}

func missingBeside(name string) string {
	return "is missing, and " + oneLine(name, maxQuoteBytes) + " requires it"
}

func requirement(failure jsonschema.ErrorKind) string {
	switch k := failure.(type) {
	case *kind.FalseSchema:
		return notAllowed
	case *kind.Minimum:
		return "must be at least " + showBound(k.Want)
	case *kind.Maximum:
		return "must be at most " + showBound(k.Want)
	case *kind.ExclusiveMinimum:
		return "must be more than " + showBound(k.Want)
	case *kind.ExclusiveMaximum:
		return "must be less than " + showBound(k.Want)
	case *kind.MultipleOf:
		return "must be a multiple of " + showBound(k.Want)
	case *kind.MinLength:
		return "must have at least " + count(k.Want, "character", "characters")
	case *kind.MaxLength:
		return "must have at most " + count(k.Want, "character", "characters")
	case *kind.MinItems:
		return "must have at least " + count(k.Want, "item", "items")
	case *kind.MaxItems:
		return "must have at most " + count(k.Want, "item", "items")
	case *kind.AdditionalItems:
		return "has " + count(k.Count, "item", "items") + " too many"
	case *kind.MinProperties:
		return "must have at least " + count(k.Want, "property", "properties")
	case *kind.MaxProperties:
		return "must have at most " + count(k.Want, "property", "properties")
	case *kind.Contains:
		return `must have an item that matches "contains"`
	case *kind.MinContains:
		return "must have at least " + count(k.Want, "item", "items") + ` matching "contains"`
	case *kind.MaxContains:
		return "must have at most " + count(k.Want, "item", "items") + ` matching "contains"`
	case *kind.UniqueItems:
		return equalItems(k.Duplicates[0], k.Duplicates[1])
	case *kind.Enum:
		return mustBeOneOf(k.Want)
	case *kind.Pattern:
		return "must match the pattern " + oneLine(k.Want, maxQuoteBytes)
	case *kind.Format:
		if k.Want == regexFormat.Name {
			return "must be a valid regex: " + oneLine(k.Err.Error(), 2*maxQuoteBytes)
		}
		return "must be a valid " + k.Want
	case *kind.Not:
		return `must not match the schema under "not"`
	case *kind.AnyOf:
		return `must match one of the choices under "anyOf"`
	case *kind.OneOf:
		return `must match exactly one of the choices under "oneOf"`
	case *kind.RefCycle:
		return "cannot be checked, because the schema has a cycle of references"
	}
	return fmt.Sprintf("must satisfy %q", strings.Join(failure.KeywordPath(), "/"))
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
