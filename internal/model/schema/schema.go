// Package schema checks a record's properties against a JSON Schema that a tenant
// wrote. The schema is not trusted: it reads nothing outside itself, and the work
// that it can ask for is bounded.
package schema

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// Schema is a compiled JSON Schema. It is safe for concurrent use.
type Schema struct {
	root *jsonschema.Schema
	// formats has the format of each subschema that names one, which the library keeps only if it checks it.
	formats map[*jsonschema.Schema]string
	// footprint estimates the bytes that the compiled form holds.
	footprint int

	// The library's hooks are not told which call they serve, so checks share one budget and run one at a time.
	mu     sync.Mutex
	budget budget
}

// Compile returns the schema that text describes, in draft 2020-12 unless its $schema
// names another. Its error is a relations.ErrInvalid. Recent schemas are remembered.
func Compile(text []byte) (*Schema, error) {
	if schema := recent.get(text); schema != nil {
		return schema, nil
	}
	schema, err := compile(text)
	if err != nil {
		return nil, err
	}
	recent.put(text, schema)
	return schema, nil
}

// Check returns nil if properties satisfy the schema. Otherwise its error is one line
// that names the first offending property, or says that the check took too much work.
// The caller has held properties to the limits of a record, those on numbers included.
func (s *Schema) Check(properties []byte) error {
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(properties))
	if err != nil {
		return fmt.Errorf("the properties are not JSON: %w", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	err = s.budget.run(func() error { return s.root.Validate(value) })
	if failure, ok := errors.AsType[*jsonschema.ValidationError](err); ok {
		return errors.New(firstViolation(failure).String())
	}
	return err
}
