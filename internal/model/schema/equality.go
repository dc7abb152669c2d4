package schema

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// equality checks const, enum and uniqueItems in linear time. The library compares
// pair by pair and parses both numbers each time, which is too slow to fit any reasonable budget.
type equality struct {
	choices     []choice
	uniqueItems bool
}

// choice is a const or an enum.
type choice struct {
	allowed map[string]bool
	refusal string
	// types is what the values say of a property.
	types Allowed
}

// takeEquality removes the three keywords from s.
func takeEquality(s *jsonschema.Schema) equality {
	e := equality{uniqueItems: s.UniqueItems}
	if s.Const != nil {
		e.choices = append(e.choices, newChoice([]any{*s.Const}))
	}
	if s.Enum != nil {
		e.choices = append(e.choices, newChoice(s.Enum.Values))
	}
	s.Const, s.Enum, s.UniqueItems = nil, nil, false
	return e
}

func newChoice(values []any) choice {
	allowed := make(map[string]bool, len(values))
	for _, value := range values {
		allowed[string(appendCanonical(nil, value))] = true
	}
	return choice{allowed, mustBeOneOf(values), allowedOf(values)}
}

func mustBeOneOf(values []any) string {
	const maxShown = 10
	var shown []string
	for _, value := range values[:min(len(values), maxShown)] {
		var text strings.Builder
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(value) // It was decoded from JSON.
		shown = append(shown, oneLine(strings.TrimSpace(text.String()), maxQuoteBytes))
	}
	switch {
	case len(values) == 0:
		return notAllowed
	case len(values) == 1:
		return "must be " + shown[0]
	case len(values) > maxShown:
		shown = append(shown, ellipsis)
	}
	return "must be one of " + strings.Join(shown, ", ")
}

// check says what is wrong with value, or nothing.
func (e *equality) check(value any, budget *budget) string {
	for _, choice := range e.choices {
		if !choice.allowed[meteredKey(value, budget)] {
			return choice.refusal
		}
	}
	if items, ok := value.([]any); ok && e.uniqueItems {
		firstAt := map[string]int{}
		for i, item := range items {
			key := meteredKey(item, budget)
			if first, repeated := firstAt[key]; repeated {
				return equalItems(first, i)
			}
			firstAt[key] = i
		}
	}
	return ""
}

func equalItems(first, second int) string {
	return fmt.Sprintf("must not repeat an item, but items %d and %d are equal", first, second)
}

func meteredKey(value any, budget *budget) string {
	const keyBytesPerStep = 16
	key := appendCanonical(nil, value)
	steps := 1 + len(key)/keyBytesPerStep
	if number, ok := value.(json.Number); ok {
		steps += len(number) / bytesPerStep
	} else if width(value) > 0 {
		steps += nestedSteps(value)
	}
	budget.spend(steps)
	return string(key)
}

// nestedSteps covers what a key's length hides: many tiny values, and long runs of zeros.
func nestedSteps(value any) int {
	steps := width(value) / namesPerStep
	switch value := value.(type) {
	case json.Number:
		steps += len(value) / bytesPerStep
	case []any:
		for _, item := range value {
			steps += nestedSteps(item)
		}
	case map[string]any:
		for _, member := range value {
			steps += 1 + nestedSteps(member)
		}
	}
	return steps
}

// appendCanonical gives two values the same bytes exactly when JSON Schema calls them equal.
func appendCanonical(key []byte, value any) []byte {
	switch value := value.(type) {
	case nil:
		key = append(key, "null"...)
	case bool:
		key = strconv.AppendBool(key, value)
	case json.Number:
		key = appendCanonicalNumber(key, value)
	case string:
		key = append(strconv.AppendInt(key, int64(len(value)), 10), '"')
		key = append(key, value...)
	case []any:
		key = append(key, '[')
		for _, item := range value {
			key = appendCanonical(key, item)
		}
		key = append(key, ']')
	case map[string]any:
		key = append(key, '{')
		for _, name := range slices.Sorted(maps.Keys(value)) {
			key = appendCanonical(appendCanonical(key, name), value[name])
		}
		key = append(key, '}')
	}
	return append(key, ',')
}
