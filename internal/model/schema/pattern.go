package schema

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

const (
	maxPatternBytes     = 4096
	maxPatternFootprint = 16 << 20
)

var (
	errPatternTooLong   = errors.New("the pattern is longer than the limit of 4 KiB")
	errPatternsTooLarge = errors.New("the schema's patterns repeat too much")
)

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
	tree, err := parsePattern(source)
	if err != nil {
		return nil, err
	}
	instructions, footprint := measurePattern(tree)
	s.footprint += footprint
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
	s.bySource[source] = &pattern{compiled, instructions}
	return s.bySource[source], nil
}

func parsePattern(source string) (*syntax.Regexp, error) {
	if len(source) > maxPatternBytes {
		return nil, errPatternTooLong
	}
	return syntax.Parse(source, syntax.Perl)
}

// measurePattern estimates the program that tree compiles to, without building it.
func measurePattern(tree *syntax.Regexp) (instructions, footprint int) {
	const bytesPerInstruction, bytesPerRune = 64, 4
	instructions = 1
	if tree.Op == syntax.OpLiteral {
		instructions = len(tree.Rune)
	}
	footprint = bytesPerInstruction*instructions + bytesPerRune*len(tree.Rune)
	for _, part := range tree.Sub {
		partInstructions, partFootprint := measurePattern(part)
		instructions += partInstructions
		footprint += partFootprint
	}
	copies := 1
	if tree.Op == syntax.OpRepeat {
		copies = max(1, tree.Min, tree.Max)
	}
	return copies * instructions, copies * footprint
}

// regexFormat replaces the library's, which would compile a record's text into the schema's patternSet.
var regexFormat = &jsonschema.Format{Name: "regex", Validate: func(value any) error {
	source, ok := value.(string)
	if !ok {
		return nil
	}
	_, err := parsePattern(source)
	return err
}}
