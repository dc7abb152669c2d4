package schema

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/armp/armp/internal/model/regex"
)

const maxPatternFootprint = 16 << 20

var errPatternsTooLarge = errors.New("the schema's patterns repeat too much")

// pattern is a regular expression that knows what a match may cost.
type pattern struct {
	*regexp.Regexp
	instructions int
}

// patternSet compiles one schema's patterns. A few bytes such as \pL{999} make megabytes, so it keeps count.
type patternSet struct {
	bySource  map[string]*pattern
	footprint int
	// refusal is kept because the library misplaces a bad name under patternProperties.
	refusal error
}

func (s *patternSet) compile(source string) (jsonschema.Regexp, error) {
	if s.refusal != nil {
		return nil, s.refusal
	}
	compiled, err := s.add(source)
	if err != nil {
		s.refusal = fmt.Errorf("has a pattern %.60q that cannot be used: %w", source, err)
		return nil, s.refusal
	}
	return compiled, nil
}

func (s *patternSet) add(source string) (*pattern, error) {
	if known, ok := s.bySource[source]; ok {
		return known, nil
	}
	cost, err := regex.Measure(source)
	if err != nil {
		return nil, err
	}
	s.footprint += cost.Bytes
	if s.footprint > maxPatternFootprint {
		return nil, errPatternsTooLarge
	}
	compiled, err := regexp.Compile(source)
	if err != nil {
		return nil, err
	}
	if s.bySource == nil {
		s.bySource = map[string]*pattern{}
	}
	s.bySource[source] = &pattern{compiled, cost.Instructions}
	return s.bySource[source], nil
}

// regexFormat replaces the library's, which would compile a record's text into the schema's patternSet.
var regexFormat = &jsonschema.Format{Name: "regex", Validate: func(value any) error {
	source, ok := value.(string)
	if !ok {
		return nil
	}
	_, err := regex.Measure(source)
	return err
}}
