package value

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Printable is the kinds that [ToText] takes.
const Printable = Booleans | Numbers | Strings | Dates | DateTimes | Durations | Points

// ToText returns a [Printable] value as toString does.
func ToText(v Value) string {
	if v.kind == KindString {
		return v.Text()
	}
	var room [40]byte
	return string(appendText(room[:0], v))
}

// appendText writes null, or a [Printable] value that is not a string.
func appendText(dst []byte, v Value) []byte {
	switch v.kind {
	case KindBool:
		return strconv.AppendBool(dst, v.IsTrue())
	case KindInt:
		return strconv.AppendInt(dst, v.Int(), 10)
	case KindFloat:
		return appendFloat(dst, v.Float())
	case KindDate:
		return v.Time().AppendFormat(dst, time.DateOnly)
	case KindDateTime:
		return v.Time().AppendFormat(dst, time.RFC3339Nano)
	case KindDuration:
		return v.Duration().appendText(dst)
	case KindPoint:
		dst = appendFloat(append(dst, "point({latitude: "...), v.Point().Latitude)
		dst = appendFloat(append(dst, ", longitude: "...), v.Point().Longitude)
		return append(dst, "})"...)
	default:
		return append(dst, "null"...)
	}
}

// appendFloat writes the fewest digits that read back as the float, and always a fraction or an exponent, so that it is not taken for an integer.
func appendFloat(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	}
	start := len(dst)
	dst = strconv.AppendFloat(dst, f, 'f', -1, 64)
	if bytes.IndexByte(dst[start:], '.') < 0 {
		dst = append(dst, ".0"...)
	}
	return dst
}

// briefBytes is about where [Value.String] cuts a value short.
const briefBytes = 80

// String writes the value for a message, much as a query would. It cuts a long one short, and escapes what a terminal would not print.
func (v Value) String() string { return string(appendBrief(nil, v)) }

func appendBrief(dst []byte, v Value) []byte {
	switch v.kind {
	case KindString:
		return appendBriefString(dst, v.Text())
	case KindList:
		return appendBriefParts(dst, "[]", v.List(), appendBrief)
	case KindMap:
		return appendBriefParts(dst, "{}", v.Map(), func(dst []byte, e Entry) []byte {
			return appendBrief(append(appendBriefString(dst, e.Key), ": "...), e.Value)
		})
	case KindNode, KindRelationship, KindPath:
		return append(dst, v.kind.String()...)
	case KindDate, KindDateTime, KindDuration:
		dst = append(dst, strings.TrimPrefix(v.kind.String(), "a ")...)
		return append(appendText(append(dst, "('"...), v), "')"...)
	default:
		return appendText(dst, v)
	}
}

func appendBriefParts[T any](dst []byte, brackets string, parts []T, appendPart func([]byte, T) []byte) []byte {
	dst = append(dst, brackets[0])
	for i, part := range parts {
		if i > 0 {
			dst = append(dst, ", "...)
		}
		if len(dst) > briefBytes {
			dst = append(dst, "…"...)
			break
		}
		dst = appendPart(dst, part)
	}
	return append(dst, brackets[1])
}

func appendBriefString(dst []byte, text string) []byte {
	dst = append(dst, '\'')
	for i, r := range text {
		switch {
		case i >= briefBytes:
			return append(dst, "…'"...)
		case r == '\'' || r == '\\' || !strconv.IsPrint(r):
			quoted := strconv.QuoteRune(r)
			dst = append(dst, quoted[1:len(quoted)-1]...)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '\'')
}
