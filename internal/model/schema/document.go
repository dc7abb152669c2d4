package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"
)

// Compiling has no hook for a budget, and is quadratic in places, so its input is bounded instead.
const (
	maxTextBytes      = 256 << 10
	maxLevels         = 128
	maxSubschemas     = 5000
	maxPathBytes      = 2048
	maxExponentDigits = 3
	maxPairSteps      = 4_000_000
)

// The library reads these into an int without looking for overflow.
var countKeywords = []string{
	"minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties", "minContains", "maxContains",
}

// readDocument decodes a schema's text. Its error completes a sentence that starts with "schema".
func readDocument(text []byte) (any, error) {
	if len(text) > maxTextBytes {
		return nil, fmt.Errorf("is larger than the limit of %d KiB", maxTextBytes>>10)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("is not JSON: %w", err)
	}
	if !jsontext.Value(text).IsValid() {
		return nil, errors.New("repeats a name in an object, or has broken Unicode")
	}
	var limitChecker limitChecker
	return document, limitChecker.visit(document, "", 0, 0)
}

// limitChecker checks a document against the limits. It cannot tell a subschema from an example of one, and counts both.
type limitChecker struct {
	subschemas  int
	numberSteps int
	pairSteps   int
}

func (s *limitChecker) visit(value any, name string, level, pathBytes int) error {
	pathBytes += 1 + len(name)
	if pathBytes > maxPathBytes {
		return fmt.Errorf("has a path of names longer than the limit of %d bytes", maxPathBytes)
	}
	if level > maxLevels {
		return fmt.Errorf("is deeper than the limit of %d levels", maxLevels)
	}
	switch value := value.(type) {
	case json.Number:
		return s.visitNumber(value, name)
	case bool:
		return s.countSubschema()
	case []any:
		return s.visitArray(value, level, pathBytes)
	case map[string]any:
		for name, member := range value {
			if err := s.visit(member, name, level+1, pathBytes); err != nil {
				return err
			}
		}
		return s.countSubschema()
	}
	return nil
}

func (s *limitChecker) countSubschema() error {
	s.subschemas++
	if s.subschemas > maxSubschemas {
		return fmt.Errorf("has more than the limit of %d objects and booleans", maxSubschemas)
	}
	return nil
}

func (s *limitChecker) visitNumber(number json.Number, name string) error {
	if _, exponent := cutExponent(number); len(strings.TrimLeft(exponent, "+-0")) > maxExponentDigits {
		return fmt.Errorf("has a number with an exponent of more than %d digits", maxExponentDigits)
	}
	if slices.Contains(countKeywords, name) {
		if count, _ := strconv.ParseFloat(string(number), 64); count >= 1<<63 && !fitsInt(number) {
			return fmt.Errorf("has a %s that is too large", name)
		}
	}
	s.numberSteps += arithmeticSteps(writtenOutDigits(number))
	return nil
}

func fitsInt(number json.Number) bool {
	_, err := number.Int64()
	return err == nil
}

// visitArray allows for the metaschemas' uniqueItems. The library's hash of an array or
// object collides easily, and then it parses their numbers anew for every pair.
func (s *limitChecker) visitArray(items []any, level, pathBytes int) error {
	stepsBefore, containers := s.numberSteps, 0
	for _, item := range items {
		if err := s.visit(item, "", level+1, pathBytes); err != nil {
			return err
		}
		if width(item) > 0 {
			containers++
		}
	}
	s.pairSteps += containers * (s.numberSteps - stepsBefore)
	if s.pairSteps > maxPairSteps {
		return errors.New("has too many numbers in lists of arrays or objects")
	}
	return nil
}
