package haystack

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/jsonstream"
)

// version is a way to write values in JSON. Version 3 puts a prefix before a string, as in "n:72 °F".
// Version 4 has objects with a _kind, and its strings mean themselves.
type version uint8

const (
	version3 version = iota
	version4
)

type kind uint8

const (
	// A collection is a list or a dict. A grid inside a row is read as a dict.
	collection kind = iota
	// absent is a null, NA or Remove.
	absent
	// A literal's text is JSON. A marker, boolean, number, coordinate or XStr is one.
	literal
	// plain is a string, and so is a URI, symbol, date or time.
	plain
	reference
)

// scalar is a tag's value, in either version.
type scalar struct {
	kind kind
	// text is a ref's ID, without its label.
	text        string
	unit, label string
}

var marker = scalar{kind: literal, text: "true"}

func (v version) ref(value jsonstream.Value) (_ scalar, isRef bool) {
	s := v.scalar(value)
	return s, s.kind == reference
}

func (v version) scalar(value jsonstream.Value) scalar {
	switch {
	case len(value) == 0 || string(value) == "null":
		return scalar{kind: absent}
	case value.IsList():
		return scalar{kind: collection}
	case value.IsObject():
		return parseObject(value)
	case !value.IsString():
		return scalar{kind: literal, text: string(value)}
	case v == version3:
		return parsePrefixed(value.Text())
	}
	return scalar{kind: plain, text: value.Text()}
}

// parsePrefixed keeps a string whole if it does not have the form that its prefix calls for.
func parsePrefixed(text string) scalar {
	switch text {
	case "m:":
		return marker
	case "z:", "-:", "x:": // The last is how Haystack 2 wrote Remove.
		return scalar{kind: absent}
	}
	if len(text) < 2 || text[1] != ':' {
		return scalar{kind: plain, text: text}
	}
	rest := text[2:]
	first, second, _ := strings.Cut(rest, " ")
	switch text[0] {
	case 's', 'u', 'y', 'd', 'h', 'b':
		return scalar{kind: plain, text: rest}
	case 't':
		return scalar{kind: plain, text: first} // The offset from UTC is kept, and the zone's name is not.
	case 'r':
		return scalar{kind: reference, text: first, label: second}
	case 'n':
		return parseNumber(first, second)
	case 'c':
		latitude, longitude, _ := strings.Cut(rest, ",")
		if lat, lng := parseNumber(latitude, ""), parseNumber(longitude, ""); lat.kind == literal && lng.kind == literal {
			return scalar{kind: literal, text: `{"lat":` + lat.text + `,"lng":` + lng.text + `}`}
		}
	case 'x':
		if itsType, content, ok := strings.Cut(rest, ":"); ok {
			object := append(assetmodel.AppendString([]byte(`{"type":`), itsType), `,"val":`...)
			return scalar{kind: literal, text: string(assetmodel.AppendString(object, content)) + "}"}
		}
	}
	return scalar{kind: plain, text: text}
}

// parseObject takes a coordinate, an XStr or a kind that it does not know for a dict, which keeps all their parts.
func parseObject(object jsonstream.Value) scalar {
	switch object.Member("_kind").Text() {
	case "marker":
		return marker
	case "na", "remove":
		return scalar{kind: absent}
	case "ref":
		return scalar{kind: reference, text: object.Member("val").Text(), label: object.Member("dis").Text()}
	case "number":
		return parseNumber(object.Member("val").Text(), object.Member("unit").Text())
	case "uri", "symbol", "date", "time", "dateTime":
		return scalar{kind: plain, text: object.Member("val").Text()}
	}
	return scalar{kind: collection}
}

// parseNumber keeps a number as it is written, if JSON allows that. INF, -INF and NaN stay text, since JSON has no such numbers.
func parseNumber(text, unit string) scalar {
	if jsonstream.Value(text).IsNumber() && json.Valid([]byte(text)) {
		return scalar{kind: literal, text: text, unit: unit}
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return scalar{kind: plain, text: text, unit: unit}
	}
	return scalar{kind: literal, text: strconv.FormatFloat(number, 'g', -1, 64), unit: unit}
}
