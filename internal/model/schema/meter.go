package schema

import (
	"errors"
	"reflect"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// meter wraps a subschema, and charges its cost to the budget before it runs. An ordinary
// extension could not: the library calls one last, and not at all after some failures.
type meter struct {
	keywords *jsonschema.Schema
	equality equality
	cost     cost
	budget   *budget
}

// installMeters moves each subschema's keywords behind a meter, in place, so that every reference leads through it.
func installMeters(subschemas []*jsonschema.Schema, budget *budget) {
	features := featuresOf(subschemas)
	for _, subschema := range subschemas {
		if subschema.Bool != nil {
			continue // Its cost is part of its parent's.
		}
		// No message shows it, and the library copies it many times over on meeting a cycle.
		subschema.Location = ""
		keywords := *subschema
		if keywords.Format != nil && keywords.Format.Name == regexFormat.Name {
			keywords.Format = regexFormat
		}
		clearKeywords(subschema)
		subschema.Extensions = []jsonschema.SchemaExt{&meter{
			keywords: &keywords,
			equality: takeEquality(&keywords),
			cost:     costOf(&keywords, features),
			budget:   budget,
		}}
	}
}

// clearKeywords leaves only what references need to find s: its anchors, and the unexported fields.
func clearKeywords(s *jsonschema.Schema) {
	recursive, dynamic := s.RecursiveAnchor, s.DynamicAnchor
	for _, field := range reflect.ValueOf(s).Elem().Fields() {
		if field.CanSet() {
			field.SetZero()
		}
	}
	s.RecursiveAnchor, s.DynamicAnchor = recursive, dynamic
}

// Validate passes on one violation at most, or failures would pile up as fast as steps are spent.
func (m *meter) Validate(ctx *jsonschema.ValidatorContext, value any) {
	m.budget.nesting++
	m.budget.spend(m.cost.steps(value, m.budget.nesting))
	err := ctx.Validate(m.keywords, value, nil)
	m.budget.nesting--

	if failure, ok := errors.AsType[*jsonschema.ValidationError](err); ok {
		ctx.AddErr(&jsonschema.ValidationError{ErrorKind: firstViolation(failure)})
	} else if broken := m.equality.check(value, m.budget); broken != "" {
		ctx.AddErr(&jsonschema.ValidationError{ErrorKind: violationAt(ctx.ValueLocation(), broken)})
	}
}
