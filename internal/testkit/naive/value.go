package naive

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/armp/armp/relations"
)

// A value is nil, a bool, an int64, a float64, a string, a [relations.Entity], a [relations.Link], or one of these.
type (
	list   = []any
	object = map[string]any
	// bag is a list whose order is open.
	bag []any
	// date is in the form 2006-01-02.
	date string
	path struct {
		nodes, links list
		// arbitrary is set for one of several shortest paths. Only its length is settled.
		arbitrary bool
	}
)

func fromJSON(text []byte) any {
	value, err := parseJSON(text)
	if err != nil {
		panic(err)
	}
	return value
}

func parseJSON(text []byte) (value any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return withNumbers(value), err
}

func withNumbers(value any) any {
	switch value := value.(type) {
	case json.Number:
		if integer, err := value.Int64(); err == nil {
			return integer
		}
		float, _ := value.Float64()
		return float
	case list:
		return mapped(value, withNumbers)
	case object:
		return mappedValues(value, withNumbers)
	}
	return value
}

func mapped[From, To any](items []From, convert func(From) To) []To {
	results := make([]To, len(items))
	for i, item := range items {
		results[i] = convert(item)
	}
	return results
}

func mappedValues(members object, convert func(any) any) object {
	results := object{}
	for key, member := range members {
		results[key] = convert(member)
	}
	return results
}

func sortedKeys(members object) []string { return slices.Sorted(maps.Keys(members)) }

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

func isList(value any) bool { return is[list](value) || is[bag](value) }

func isNumber(value any) bool { return is[int64](value) || is[float64](value) }

func isNaN(value any) bool { return is[float64](value) && math.IsNaN(value.(float64)) }

func toFloat(number any) float64 {
	if integer, ok := number.(int64); ok {
		return float64(integer)
	}
	return number.(float64)
}

// items is for a use of a list to which the order is nothing.
func (e *evaluator) items(value any) list {
	switch value := value.(type) {
	case list:
		return value
	case bag:
		return value
	}
	e.fail("not a list", value)
	return nil
}

// itemsInOrder is for a use of a list that depends on the order.
func (e *evaluator) itemsInOrder(value any) list {
	if items, ok := value.(bag); ok && !e.allSame(items) {
		e.leaveOpen("the order of a list")
	}
	return e.items(value)
}

// like returns some items as a list whose order is open if that of a source is.
func like(items list, sources ...any) any {
	if slices.ContainsFunc(sources, is[bag]) {
		return bag(items)
	}
	return items
}

// route is for a use of a path that depends on more than its length.
func (e *evaluator) route(p path) path {
	if p.arbitrary {
		e.leaveOpen("which of the shortest paths")
	}
	return p
}

func (e *evaluator) allSame(values list) bool {
	return len(values) < 2 || len(slices.Compact(mapped(values, e.identity))) == 1
}

// identity is the same for values that nothing tells apart.
func (e *evaluator) identity(value any) string { return e.spell(value, floatText) }

// equivalence is the same for values that DISTINCT takes as one, such as 1 and 1.0.
func (e *evaluator) equivalence(value any) string {
	return e.spell(value, func(float float64) string {
		if float == math.Trunc(float) && float >= math.MinInt64 && float < math.MaxInt64 {
			return strconv.FormatInt(int64(float), 10)
		}
		return floatText(float)
	})
}

// floatText is never the text of an integer.
func floatText(float float64) string { return strconv.FormatFloat(float, 'e', -1, 64) }

func (e *evaluator) spell(value any, spellFloat func(float64) string) string {
	e.spend(1)
	inner := func(value any) string { return e.spell(value, spellFloat) }
	switch value := value.(type) {
	case float64:
		return spellFloat(value)
	case list, bag:
		return "[" + strings.Join(mapped(e.itemsInOrder(value), inner), ",") + "]"
	case object:
		return "{" + strings.Join(mapped(sortedKeys(value), func(key string) string { return inner(key) + ":" + inner(value[key]) }), ",") + "}"
	case path:
		return "path" + inner(e.route(value).elements())
	case string, date, relations.Entity, relations.Link:
		return fmt.Sprintf("%T %[1]q", value)
	}
	return fmt.Sprint(value)
}

// elements returns the nodes and links in turn.
func (p path) elements() list {
	elements := list{p.nodes[0]}
	for i, link := range p.links {
		elements = append(elements, link, p.nodes[i+1])
	}
	return elements
}

func (p path) end() relations.Entity { return p.nodes[len(p.nodes)-1].(relations.Entity) }

func (p path) extended(link any, to relations.Entity) path {
	return path{nodes: append(slices.Clip(p.nodes), to), links: append(slices.Clip(p.links), link)}
}
