package schema

import (
	"encoding/json"
	"math/big"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// How much of each kind of light work makes a step.
const (
	namesPerStep          = 4
	bytesPerStep          = 64
	patternMovesPerStep   = 64
	enclosingScopesInStep = 64
)

// features are those that make every subschema cost more, wherever in the schema they are used.
type features struct {
	unevaluated bool
	dynamicRefs bool
}

func featuresOf(subschemas []*jsonschema.Schema) features {
	var f features
	for _, s := range subschemas {
		f.unevaluated = f.unevaluated || s.UnevaluatedProperties != nil || s.UnevaluatedItems != nil
		f.dynamicRefs = f.dynamicRefs || s.DynamicRef != nil || s.RecursiveRef != nil
	}
	return f
}

// cost estimates the work of one subschema's own keywords. The subschemas under it are charged separately.
type cost struct {
	features
	branches         int // Subschemas applied to the same value.
	nameSteps        int // For the properties that it looks up.
	memberSteps      int // For each property of an object.
	namePatternSize  int
	visitsItems      bool
	textMovesPerByte int
	readsNumbers     bool
	boundDigits      int
}

func costOf(s *jsonschema.Schema, f features) cost {
	p := cost{
		features:     f,
		branches:     len(appliedInPlace(s)),
		nameSteps:    requiredNameSteps(s),
		memberSteps:  1 + len(s.PatternProperties),
		visitsItems:  s.Items != nil || s.Items2020 != nil || s.PrefixItems != nil || s.Contains != nil || s.UnevaluatedItems != nil,
		readsNumbers: s.Types != nil && slices.Contains(s.Types.ToStrings(), "integer"),
	}
	if s.DynamicRef != nil || s.RecursiveRef != nil {
		p.branches++
	}
	for expression := range s.PatternProperties {
		p.namePatternSize += expression.(*pattern).instructions
	}
	if s.Pattern != nil {
		p.textMovesPerByte = s.Pattern.(*pattern).instructions
	}
	if s.Format == regexFormat {
		p.textMovesPerByte += 16 * patternMovesPerStep // A class such as \pL is slow to parse.
	} else if s.Format != nil {
		p.textMovesPerByte += 4
	}
	for _, bound := range []*big.Rat{s.Minimum, s.Maximum, s.ExclusiveMinimum, s.ExclusiveMaximum, s.MultipleOf} {
		if bound != nil {
			p.readsNumbers = true
			p.boundDigits += ratDigits(bound)
		}
	}
	return p
}

func requiredNameSteps(s *jsonschema.Schema) int {
	names := slices.Clone(s.Required)
	for name, required := range s.DependentRequired {
		names = append(append(names, name), required...)
	}
	for name, dependency := range s.Dependencies {
		required, _ := dependency.([]string)
		names = append(append(names, name), required...)
	}
	for name := range s.DependentSchemas {
		names = append(names, name)
	}
	nameBytes := 0
	for _, name := range names {
		nameBytes += len(name)
	}
	return len(names)/namesPerStep + nameBytes/bytesPerStep + len(s.DependentRequired) + len(s.Dependencies)
}

func (p *cost) steps(value any, nesting int) int {
	// Each branch searches the subschemas in progress for itself.
	steps := (1 + p.branches) * (1 + nesting/enclosingScopesInStep)
	if p.dynamicRefs {
		// Any branch may then close a cycle, which the library spells out from the root.
		steps += p.branches * nesting
	}
	if p.unevaluated {
		// Each branch gets its own copy of the set of members not yet evaluated.
		steps += (2 + p.branches) * width(value) / namesPerStep
	}
	switch value := value.(type) {
	case map[string]any:
		nameBytes := 0
		for name := range value {
			nameBytes += len(name)
		}
		if p.unevaluated {
			steps += p.branches * nameBytes / bytesPerStep
		}
		steps += p.nameSteps + p.memberSteps*len(value) + nameBytes/bytesPerStep
		steps += (nameBytes + len(value)) * p.namePatternSize / patternMovesPerStep
	case []any:
		if p.visitsItems {
			steps += len(value)
		}
	case string:
		steps += len(value)/bytesPerStep + (1+len(value))*p.textMovesPerByte/patternMovesPerStep
	case json.Number:
		if p.readsNumbers {
			steps += arithmeticSteps(writtenOutDigits(value) + p.boundDigits)
		}
	}
	return steps
}

// width is the number of value's members or items.
func width(value any) int {
	switch value := value.(type) {
	case map[string]any:
		return len(value)
	case []any:
		return len(value)
	}
	return 0
}
