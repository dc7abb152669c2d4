package schema

import (
	"reflect"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// reachableFrom lists every subschema that a check may visit. It takes reflection,
// because the targets of $dynamicRef are held only in unexported fields. A test fails if an upgrade changes them.
func reachableFrom(root *jsonschema.Schema) []*jsonschema.Schema {
	var found []*jsonschema.Schema
	seen := map[*jsonschema.Schema]bool{}
	var search func(reflect.Value)
	search = func(value reflect.Value) {
		switch value.Kind() {
		case reflect.Interface:
			search(value.Elem())
		case reflect.Slice, reflect.Map:
			for _, element := range value.Seq2() {
				search(element)
			}
		case reflect.Pointer:
			if value.IsNil() {
				return
			}
			if value.Type() == reflect.TypeFor[*jsonschema.DynamicRef]() {
				search(value.Elem().FieldByName("Ref"))
			}
			if value.Type() != reflect.TypeFor[*jsonschema.Schema]() {
				return
			}
			subschema := (*jsonschema.Schema)(value.UnsafePointer())
			if seen[subschema] {
				return
			}
			seen[subschema] = true
			found = append(found, subschema)
			for i := range value.Elem().NumField() {
				search(value.Elem().Field(i))
			}
		}
	}
	search(reflect.ValueOf(root))
	return found
}

// appliedInPlace lists the subschemas that s applies to the very value it is given, dynamic references aside.
func appliedInPlace(s *jsonschema.Schema) []*jsonschema.Schema {
	applied := slices.Concat([]*jsonschema.Schema{s.Ref, s.Not, s.If, s.Then, s.Else}, s.AllOf, s.AnyOf, s.OneOf)
	for _, dependent := range s.DependentSchemas {
		applied = append(applied, dependent)
	}
	for _, dependency := range s.Dependencies {
		if dependent, ok := dependency.(*jsonschema.Schema); ok {
			applied = append(applied, dependent)
		}
	}
	return slices.DeleteFunc(applied, func(s *jsonschema.Schema) bool { return s == nil })
}

// findLoop returns a subschema that comes back to itself on the same value, or nil. No draft gives that a meaning.
func findLoop(subschemas []*jsonschema.Schema) *jsonschema.Schema {
	finished := map[*jsonschema.Schema]bool{}
	var search func([]*jsonschema.Schema) *jsonschema.Schema
	search = func(candidates []*jsonschema.Schema) *jsonschema.Schema {
		for _, s := range candidates {
			if done, started := finished[s]; done {
				continue
			} else if started {
				return s
			}
			finished[s] = false
			if looped := search(appliedInPlace(s)); looped != nil {
				return looped
			}
			finished[s] = true
		}
		return nil
	}
	return search(subschemas)
}
