package brick

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/turtle"
)

// literal is one byte for its kind, and then its text. So literals sort by how well they serve as a name.
type literal string

// The kinds of literal.
const (
	untaggedText = "1"
	englishText  = "2"
	foreignText  = "3"
	// jsonText is a number or a boolean, as JSON spells it.
	jsonText = "4"
)

// newLiteral keeps as text whatever JSON has no type for, such as a date, INF or an integer that is none.
func newLiteral(term turtle.Term) literal {
	if value := jsonValue(strings.TrimSpace(term.Value), term.Datatype); value != "" {
		return literal(jsonText + value)
	}
	switch language, _, _ := strings.Cut(term.Language, "-"); strings.ToLower(language) {
	case "":
		return literal(untaggedText + term.Value)
	case "en":
		return literal(englishText + term.Value)
	}
	return literal(foreignText + term.Value)
}

func (l literal) text() string { return string(l[1:]) }

func (l literal) json() string {
	if l[:1] == jsonText {
		return l.text()
	}
	return quote(l.text())
}

func quote(text string) string { return string(assetmodel.AppendString(nil, text)) }

// jsonValue returns "" unless the text is a number or a boolean of its datatype.
func jsonValue(text, datatype string) string {
	name, standard := strings.CutPrefix(datatype, turtle.XSD)
	if !standard {
		return ""
	}
	switch name {
	case "boolean":
		return booleans[text]
	case "decimal", "double", "float", "integer", "long", "int", "short", "byte",
		"nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger",
		"unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte":
		return jsonNumber(text)
	}
	return ""
}

var (
	booleans      = map[string]string{"true": "true", "1": "true", "false": "false", "0": "false"}
	numberPattern = regexp.MustCompile(`^(?:\+|(-))?(\d*)(\.\d*)?([eE][+-]?\d+)?$`)
)

// jsonNumber keeps every digit that counts, and drops what JSON does not allow: a plus, leading zeros and a bare point.
func jsonNumber(text string) string {
	parts := numberPattern.FindStringSubmatch(text)
	if parts == nil {
		return ""
	}
	sign, whole, fraction, exponent := parts[1], parts[2], strings.TrimSuffix(parts[3], "."), parts[4]
	if whole == "" && fraction == "" {
		return ""
	}
	return sign + cmp.Or(strings.TrimLeft(whole, "0"), "0") + fraction + exponent
}
