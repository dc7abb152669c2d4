package value

import (
	"math"

	"github.com/go-json-experiment/json/jsontext"
)

// AppendJSON writes a value as an answer shows it. Only the graph knows a node or a relationship, so appendElement writes those.
func AppendJSON(dst []byte, v Value, appendElement func(dst []byte, element Value) []byte) []byte {
	switch v.kind {
	case KindString:
		return appendJSONString(dst, v.Text())
	case KindFloat:
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return append(dst, "null"...)
		}
		return appendFloat(dst, v.Float())
	case KindList:
		return appendJSONArray(dst, v.List(), 0, 1, appendElement)
	case KindMap:
		dst = append(dst, '{')
		for i, entry := range v.Map() {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = AppendJSON(append(appendJSONString(dst, entry.Key), ':'), entry.Value, appendElement)
		}
		return append(dst, '}')
	case KindNode, KindRelationship:
		return appendElement(dst, v)
	case KindPath:
		dst = appendJSONArray(append(dst, `{"entities":`...), v.Path(), 0, 2, appendElement)
		dst = appendJSONArray(append(dst, `,"relations":`...), v.Path(), 1, 2, appendElement)
		return append(dst, '}')
	case KindDate, KindDateTime, KindDuration:
		return append(appendText(append(dst, '"'), v), '"')
	case KindPoint:
		dst = appendFloat(append(dst, `{"latitude":`...), v.Point().Latitude)
		dst = appendFloat(append(dst, `,"longitude":`...), v.Point().Longitude)
		return append(dst, '}')
	default:
		return appendText(dst, v)
	}
}

func appendJSONArray(dst []byte, items []Value, first, step int, appendElement func([]byte, Value) []byte) []byte {
	dst = append(dst, '[')
	for i := first; i < len(items); i += step {
		if i > first {
			dst = append(dst, ',')
		}
		dst = AppendJSON(dst, items[i], appendElement)
	}
	return append(dst, ']')
}

func appendJSONString(dst []byte, text string) []byte {
	dst, _ = jsontext.AppendQuote(dst, text) // The only fault is invalid UTF-8, which it writes as U+FFFD.
	return dst
}

// Elements visits the nodes and relationships in a value, in the order in which [AppendJSON] meets them. So they can be read in one batch beforehand.
func Elements(v Value, visit func(element Value)) {
	switch v.kind {
	case KindNode, KindRelationship:
		visit(v)
	case KindList:
		for _, item := range v.List() {
			Elements(item, visit)
		}
	case KindMap:
		for _, entry := range v.Map() {
			Elements(entry.Value, visit)
		}
	case KindPath:
		for first := range 2 {
			for i := first; i < len(v.Path()); i += 2 {
				visit(v.Path()[i])
			}
		}
	}
}
