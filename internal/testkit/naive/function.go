package naive

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/relations"
)

// call is for a function that is no aggregate.
func (e *evaluator) call(name string, arguments list) any {
	switch {
	case len(arguments) == 0:
		return e.leaveOpen(name + "()")
	case name == "coalesce":
		return append(slices.DeleteFunc(arguments, func(value any) bool { return value == nil }), nil)[0]
	case name == "exists":
		return arguments[0] != nil
	case slices.ContainsFunc(arguments, func(value any) bool { return value == nil }):
		return nil
	case name == "tointeger":
		return e.toInteger(arguments[0])
	case name == "toboolean" && is[bool](arguments[0]):
		return arguments[0]
	case name == "tostring":
		return e.toString(arguments[0])
	}
	switch first := arguments[0].(type) {
	case relations.Entity:
		return e.nodeFunction(name, first, arguments[len(arguments)-1])
	case relations.Link:
		return e.linkFunction(name, first)
	case object:
		return e.mapFunction(name, first)
	case path:
		return e.pathFunction(name, first)
	case list, bag:
		return e.listFunction(name, first)
	case string:
		return e.stringFunction(name, first, arguments[1:])
	case int64, float64:
		return e.numberFunction(name, arguments)
	}
	return e.fail(name, arguments...)
}

func asList(texts []string) list { return mapped(texts, func(text string) any { return text }) }

func (e *evaluator) nodeFunction(name string, entity relations.Entity, lastArgument any) any {
	properties := e.properties[entity]
	switch name {
	case "labels":
		if assetType := e.tenant.Records[entity].AssetType; assetType != "" && assetType != entity.Type {
			return list{entity.Type, assetType}
		}
		return list{entity.Type}
	case "id":
		return entity.Type + "/" + entity.ID
	case "inherited":
		if key, ok := lastArgument.(string); ok {
			return e.inherited(entity, key)
		}
	case "keys":
		properties = maps.Clone(properties)
		maps.DeleteFunc(properties, func(key string, _ any) bool { return key == "entityType" || key == "entityId" || key == "assetType" })
	}
	return e.mapFunction(name, properties)
}

func (e *evaluator) linkFunction(name string, link relations.Link) any {
	switch name {
	case "type":
		return link.Type
	case "startnode":
		return link.Source
	case "endnode":
		return link.Target
	}
	return e.mapFunction(name, e.properties[link])
}

func (e *evaluator) mapFunction(name string, members object) any {
	switch name {
	case "keys":
		return asList(sortedKeys(members))
	case "properties":
		return members
	}
	return e.fail(name, members)
}

func (e *evaluator) pathFunction(name string, p path) any {
	switch name {
	case "length":
		return int64(len(p.links))
	case "nodes":
		return e.route(p).nodes
	case "relationships":
		return e.route(p).links
	}
	return e.fail(name, p)
}

func (e *evaluator) listFunction(name string, items any) any {
	switch name {
	case "size":
		return int64(len(e.items(items)))
	case "head":
		return e.index(items, int64(0))
	case "last":
		return e.index(items, int64(-1))
	case "tail":
		all := e.itemsInOrder(items)
		return all[min(1, len(all)):]
	case "reverse":
		return like(reversed(e.items(items)), items)
	}
	return e.fail(name, items)
}

func reversed[T any](items []T) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}

func (e *evaluator) stringFunction(name, text string, rest list) any {
	runes := []rune(text)
	count := func(i int) int {
		number, ok := rest[i].(int64)
		if !ok || number < 0 {
			e.fail(name, rest...)
		}
		return int(min(max(number, 0), int64(len(runes))))
	}
	other := func(i int) string {
		other, _ := rest[i].(string)
		if other == "" && i == 0 || !is[string](rest[i]) {
			e.fail(name, rest...)
		}
		return other
	}
	switch name {
	case "size":
		return int64(len(runes))
	case "reverse":
		return string(reversed(runes))
	case "toupper":
		return strings.ToUpper(text)
	case "tolower":
		return strings.ToLower(text)
	case "trim":
		return strings.TrimSpace(text)
	case "left":
		return string(runes[:count(0)])
	case "right":
		return string(runes[len(runes)-count(0):])
	case "substring":
		if runes = runes[count(0):]; len(rest) > 1 {
			runes = runes[:count(1)]
		}
		return string(runes)
	case "replace":
		return strings.ReplaceAll(text, other(0), other(1))
	case "split":
		return asList(strings.Split(text, other(0)))
	case "toboolean":
		return object{"true": true, "false": false}[strings.ToLower(text)]
	case "tofloat":
		return e.call(name, list{e.toInteger(text)})
	case "date":
		if _, err := time.Parse(time.DateOnly, text); err == nil {
			return date(text)
		}
	}
	return e.fail(name, text)
}

var floatFunctions = map[string]func(float64) float64{
	"abs": math.Abs, "ceil": math.Ceil, "floor": math.Floor, "sqrt": math.Sqrt, "tofloat": func(float float64) float64 { return float },
}

func (e *evaluator) numberFunction(name string, numbers list) any {
	switch number := numbers[0]; {
	case name == "range":
		return e.integerRange(append(numbers, int64(1))[:3])
	case name == "sign" && !isNaN(number):
		return int64(e.order(number, int64(0)))
	case name == "abs" && is[int64](number):
		return e.arithmetic("*", number, e.call("sign", numbers))
	case floatFunctions[name] != nil:
		return floatFunctions[name](toFloat(number))
	}
	return e.fail(name, numbers...)
}

func (e *evaluator) integerRange(arguments list) any {
	if !is[int64](arguments[0]) || !is[int64](arguments[1]) || !is[int64](arguments[2]) || arguments[2] == int64(0) {
		return e.fail("range", arguments...)
	}
	items, end, step := list{}, arguments[1].(int64), arguments[2].(int64)
	for i := arguments[0].(int64); step > 0 && i <= end || step < 0 && i >= end; i += step {
		e.spend(1)
		items = append(items, i)
	}
	return items
}

func (e *evaluator) toInteger(value any) any {
	switch value := value.(type) {
	case int64:
		return value
	case float64:
		if math.Abs(value) < math.MaxInt64 {
			return int64(value)
		}
	case string:
		if integer, err := strconv.ParseInt(value, 10, 64); err == nil {
			return integer
		}
		if strings.ContainsAny(value, "0123456789") {
			return e.leaveOpen("which other texts are numbers")
		}
		return nil
	}
	return e.fail("toInteger", value)
}

func (e *evaluator) toString(value any) any {
	switch value := value.(type) {
	case string:
		return value
	case date:
		return string(value)
	case bool:
		return strconv.FormatBool(value)
	case int64:
		return strconv.FormatInt(value, 10)
	case float64:
		return e.leaveOpen("how a float is spelled")
	}
	return e.fail("toString", value)
}
