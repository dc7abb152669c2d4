package schema

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

const (
	// maxListedTexts limits [Allowed.Texts]. A longer list counts as any string.
	maxListedTexts = 1000
	// maxSummarySteps limits the work of [Schema.Allows], which past it says that anything may be allowed.
	maxSummarySteps = 5_000_000
)

// Types is a set of JSON's types.
type Types uint8

// The types. An integer is a number, and null is left out, since no value is read as one.
const (
	String Types = 1 << iota
	Number
	Boolean
	Array
	Object

	AnyType = String | Number | Boolean | Array | Object
)

var typesByName = map[string]Types{"string": String, "number": Number, "integer": Number, "boolean": Boolean, "array": Array, "object": Object}

// Allowed is what a schema says of a value's type. The schema refuses every value outside it, and may refuse some inside.
type Allowed struct {
	Types Types
	// Texts are the strings that an enum or a const allows, in order, if Types does not have them all.
	Texts []string
	// Format is that of a string, if it has one.
	Format string
}

// Lists reports whether a text is one of Texts.
func (a Allowed) Lists(text string) bool {
	_, found := slices.BinarySearch(a.Texts, text)
	return found
}

// And returns what both allow.
func (a Allowed) And(b Allowed) Allowed {
	both := Allowed{Types: a.Types & b.Types, Format: cmp.Or(a.Format, b.Format)}
	switch {
	case a.Types&String != 0:
		both.Texts = b.Texts
	case b.Types&String != 0:
		both.Texts = a.Texts
	default:
		both.Texts = slices.DeleteFunc(slices.Clone(a.Texts), func(text string) bool { return !b.Lists(text) })
	}
	return both
}

func (a Allowed) or(b Allowed) Allowed {
	either := Allowed{Types: a.Types | b.Types}
	switch {
	case either.Types&String == 0:
		return either.withTexts(slices.Concat(a.Texts, b.Texts))
	case a.Types&String == 0 && len(a.Texts) == 0:
		either.Format = b.Format
	case b.Types&String == 0 && len(b.Texts) == 0, a.Format == b.Format:
		either.Format = a.Format
	}
	return either
}

func (a Allowed) withTexts(texts []string) Allowed {
	slices.Sort(texts)
	a.Texts = slices.Compact(texts)
	if len(a.Texts) > maxListedTexts {
		return Allowed{Types: a.Types | String}
	}
	return a
}

// allowedOf returns what an enum allows.
func allowedOf(values []any) Allowed {
	var allowed Allowed
	var texts []string
	for _, value := range values {
		switch value := value.(type) {
		case string:
			texts = append(texts, value)
		case json.Number:
			allowed.Types |= Number
		case bool:
			allowed.Types |= Boolean
		case []any:
			allowed.Types |= Array
		case map[string]any:
			allowed.Types |= Object
		}
	}
	return allowed.withTexts(texts)
}

// Allows returns what the schema says of each of some properties, whatever the others hold.
// It follows $ref, allOf, anyOf, oneOf and both ways of an if.
func (s *Schema) Allows(names []string) []Allowed {
	work := summary{formats: s.formats, values: map[*jsonschema.Schema]Allowed{}}
	all := make([]Allowed, len(names))
	for i, name := range names {
		all[i] = work.combine(s.root, map[*jsonschema.Schema]Allowed{}, func(_ *jsonschema.Schema, m *meter) Allowed { return work.ofProperty(m, name) })
	}
	return all
}

// summary is one call of [Schema.Allows].
type summary struct {
	formats map[*jsonschema.Schema]string
	// values has what each subschema allows, once that is known.
	values map[*jsonschema.Schema]Allowed
	steps  int
}

// combine joins what own finds in a subschema and in those that it applies to the same value. Compiling has refused loops among them.
func (w *summary) combine(s *jsonschema.Schema, known map[*jsonschema.Schema]Allowed, own func(*jsonschema.Schema, *meter) Allowed) Allowed {
	switch {
	case s == nil, w.steps > maxSummarySteps, s.Bool != nil && *s.Bool:
		return Allowed{Types: AnyType}
	case s.Bool != nil:
		return Allowed{}
	}
	if allowed, ok := known[s]; ok {
		return allowed
	}
	m, _ := s.Extensions[0].(*meter)
	allowed := own(s, m)
	andOneOf := func(choices ...*jsonschema.Schema) {
		var either Allowed
		for _, choice := range choices {
			either = either.or(w.combine(choice, known, own))
			w.steps += 1 + len(either.Texts)
		}
		if len(choices) > 0 {
			allowed = allowed.And(either)
		}
	}
	andOneOf(m.keywords.Ref)
	for _, part := range m.keywords.AllOf {
		andOneOf(part)
	}
	andOneOf(m.keywords.AnyOf...)
	andOneOf(m.keywords.OneOf...)
	andOneOf(m.keywords.Then, m.keywords.Else)
	known[s] = allowed
	return allowed
}

func (w *summary) ofProperty(m *meter, name string) Allowed {
	property, named := m.keywords.Properties[name]
	allowed := w.ofValue(property)
	for names, property := range m.keywords.PatternProperties {
		if compiled, ok := names.(*pattern); ok {
			w.steps += compiled.instructions * len(name)
		}
		if w.steps > maxSummarySteps {
			return Allowed{Types: AnyType}
		}
		if names.MatchString(name) {
			allowed, named = allowed.And(w.ofValue(property)), true
		}
	}
	if other, ok := m.keywords.AdditionalProperties.(*jsonschema.Schema); ok && !named {
		return w.ofValue(other)
	}
	return allowed
}

func (w *summary) ofValue(s *jsonschema.Schema) Allowed {
	return w.combine(s, w.values, func(s *jsonschema.Schema, m *meter) Allowed {
		allowed := Allowed{Types: AnyType, Format: w.formats[s]}
		if m.keywords.Types != nil {
			allowed.Types = 0
			for _, name := range m.keywords.Types.ToStrings() {
				allowed.Types |= typesByName[name]
			}
		}
		for _, c := range m.equality.choices {
			allowed = allowed.And(c.types)
		}
		return allowed
	})
}

// formatsOf finds each subschema in the document, by its location, and reads its format there.
func formatsOf(subschemas []*jsonschema.Schema, document any) map[*jsonschema.Schema]string {
	formats := map[*jsonschema.Schema]string{}
	for _, s := range subschemas {
		if pointer, ok := strings.CutPrefix(s.Location, documentURL+"#"); ok {
			if format, ok := follow(document, pointer+"/format").(string); ok {
				formats[s] = format
			}
		}
	}
	return formats
}

var pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

// follow returns nil if a JSON pointer, written as in a URL, leads nowhere.
func follow(value any, pointer string) any {
	for _, step := range strings.Split(pointer, "/")[1:] {
		switch parent := value.(type) {
		case map[string]any:
			name, _ := url.PathUnescape(step) // The library has escaped it.
			value = parent[pointerEscapes.Replace(name)]
		case []any:
			index, err := strconv.Atoi(step)
			if err != nil || index < 0 || index >= len(parent) {
				return nil
			}
			value = parent[index]
		default:
			return nil
		}
	}
	return value
}
