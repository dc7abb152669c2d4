package schema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"
)

const (
	maxMessageBytes = 400
	maxPlaceBytes   = 160
	maxQuoteBytes   = 60
	ellipsis        = "…"
)

// violation is one way in which a value breaks a schema.
type violation struct {
	kind.Group // Lets it travel through the library as a kind of error.

	path      []string
	text      string
	wrongType bool
}

func violationAt(path []string, text string, names ...string) *violation {
	return &violation{path: slices.Concat(path, names), text: text}
}

// firstViolation picks by place and then by text, since the library finds failures in the order of Go's maps.
func firstViolation(failure *jsonschema.ValidationError) *violation {
	switch k := failure.ErrorKind.(type) {
	case *violation:
		return k
	case *kind.Schema, *kind.Group, *kind.Reference, *kind.AllOf:
		var first *violation
		for _, cause := range failure.Causes {
			if v := firstViolation(cause); first == nil || v.compare(first) < 0 {
				first = v
			}
		}
		if first != nil {
			return first
		}
	case *kind.AnyOf, *kind.OneOf:
		if meant := onlyChoiceOfRightType(failure); meant != nil {
			return meant
		}
	}
	return describe(failure)
}

// onlyChoiceOfRightType sees through a choice such as "null or an object", to name the property within.
func onlyChoiceOfRightType(failure *jsonschema.ValidationError) *violation {
	var only *violation
	for _, cause := range failure.Causes {
		v := firstViolation(cause)
		if v.wrongType && len(v.path) == len(failure.InstanceLocation) {
			continue
		}
		if only != nil {
			return nil
		}
		only = v
	}
	return only
}

func (v *violation) compare(other *violation) int {
	return cmp.Or(slices.Compare(v.path, other.path), strings.Compare(v.text, other.text))
}

// String gives, for example, "rooms[2].floor: must be at most 9" or "serial is missing".
func (v *violation) String() string {
	var place strings.Builder
	for _, name := range v.path {
		if _, err := strconv.ParseUint(name, 10, 32); err == nil && place.Len() > 0 {
			place.WriteString("[" + name + "]")
			continue
		}
		if place.Len() > 0 {
			place.WriteByte('.')
		}
		place.WriteString(cmp.Or(oneLine(name, maxQuoteBytes), `""`))
	}
	subject, separator := cmp.Or(oneLine(place.String(), maxPlaceBytes), "the top level"), ": "
	if len(v.path) == 0 || strings.HasPrefix(v.text, "is ") {
		separator = " "
	}
	return oneLine(subject+separator+v.text, maxMessageBytes)
}

// oneLine escapes what would not print, and cuts the result after about limit bytes.
func oneLine(text string, limit int) string {
	var line strings.Builder
	for _, r := range text {
		if line.Len() >= limit {
			return line.String() + ellipsis
		}
		if unicode.IsPrint(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return line.String()
}
