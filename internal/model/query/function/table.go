package function

import (
	"math"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/query/hint"
	"github.com/armp/armp/internal/model/query/value"
)

// Short names for the table.
const (
	anything     = value.AnyKind
	boolean      = value.Booleans
	integer      = value.Integers
	float        = value.Floats
	number       = value.Numbers
	text         = value.Strings
	list         = value.Lists
	node         = value.Nodes
	relationship = value.Relationships
	path         = value.Paths
	hasKeys      = value.Maps | value.Nodes | value.Relationships
	place        = value.Points | value.Maps
	moment       = value.Strings | value.Maps | value.Dates | value.DateTimes
	amount       = value.Numbers | value.Durations
)

func takes(parameters ...value.Kinds) []value.Kinds { return parameters }

// scalar describes a function that works a row at a time, and needs all of its arguments.
func scalar(name string, parameters []value.Kinds, result value.Kinds, perRow rowFunc) Function {
	return Function{Name: name, Parameters: parameters, Required: len(parameters), Result: result, perRow: perRow}
}

// ofFloat describes a function from a number to a float.
func ofFloat(name string, f func(float64) float64) Function {
	return scalar(name, takes(number), float, func(_ *Env, args []value.Value) (value.Value, error) {
		return value.Float(f(args[0].Number())), nil
	})
}

var functions = []Function{
	// Aggregates.
	{Name: "count", Parameters: takes(anything), Result: integer, newAggregator: newCount},
	{Name: "sum", Parameters: takes(amount), Required: 1, Result: amount, newAggregator: newSum},
	{Name: "avg", Parameters: takes(amount), Required: 1, Result: float | value.Durations, newAggregator: newAverage},
	{Name: "min", Parameters: takes(anything), Required: 1, Result: anything, IgnoresRepeats: true, newAggregator: newMin},
	{Name: "max", Parameters: takes(anything), Required: 1, Result: anything, IgnoresRepeats: true, newAggregator: newMax},
	{Name: "collect", Parameters: takes(anything), Required: 1, Result: list, newAggregator: newCollect},
	{Name: "stDev", Parameters: takes(number), Required: 1, Result: float, newAggregator: newSampleDeviation},
	{Name: "stDevP", Parameters: takes(number), Required: 1, Result: float, newAggregator: newPopulationDeviation},
	{Name: "percentileCont", Parameters: takes(number, number), Required: 2, Result: float, newAggregator: newContinuousPercentile},
	{Name: "percentileDisc", Parameters: takes(number, number), Required: 2, Result: number, newAggregator: newDiscretePercentile},

	// Nulls.
	{Name: "coalesce", Parameters: takes(anything), Required: 1, Variadic: true, Result: anything, perBatch: coalesce},
	{Name: "exists", Parameters: takes(anything), Required: 1, Result: boolean, perBatch: exists},

	// The graph.
	{Name: "labels", Parameters: takes(node), Required: 1, Result: list, ReadsGraph: true, perBatch: labels},
	{Name: "keys", Parameters: takes(hasKeys), Required: 1, Result: list, ReadsGraph: true, perBatch: keys},
	{Name: "properties", Parameters: takes(hasKeys), Required: 1, Result: value.Maps, ReadsGraph: true, perBatch: properties},
	{Name: "inherited", Parameters: takes(node, text), Required: 2, Result: anything, ReadsGraph: true, perBatch: inherited},
	{Name: "length", Parameters: takes(path), Required: 1, Result: integer, perRow: length, advice: ": a list or a string has a size()"},
	scalar("id", takes(node|relationship), text, id),
	scalar("type", takes(relationship), text, typeOf),
	scalar("startNode", takes(relationship), node, startNode),
	scalar("endNode", takes(relationship), node, endNode),
	scalar("nodes", takes(path), list, everyOther(0)),
	scalar("relationships", takes(path), list, everyOther(1)),

	// Lists.
	{Name: "range", Parameters: takes(integer, integer, integer), Required: 2, Result: list, perRow: rangeOf},
	scalar("size", takes(text|list), integer, size),
	scalar("isEmpty", takes(text|list|value.Maps), boolean, isEmpty),
	scalar("head", takes(list), anything, itemAt(0)),
	scalar("last", takes(list), anything, itemAt(-1)),
	scalar("tail", takes(list), list, tail),
	scalar("reverse", takes(text|list), text|list, reverse),

	// Strings.
	{Name: "substring", Parameters: takes(text, integer, integer), Required: 2, Result: text, perRow: substring},
	scalar("left", takes(text, integer), text, left),
	scalar("right", takes(text, integer), text, right),
	scalar("trim", takes(text), text, trimmed(strings.TrimFunc)),
	scalar("lTrim", takes(text), text, trimmed(strings.TrimLeftFunc)),
	scalar("rTrim", takes(text), text, trimmed(strings.TrimRightFunc)),
	scalar("toLower", takes(text), text, recased(strings.ToLower)),
	scalar("toUpper", takes(text), text, recased(strings.ToUpper)),
	scalar("replace", takes(text, text, text), text, replace),
	scalar("split", takes(text, text), list, split),

	// Conversions.
	scalar("toBoolean", takes(boolean|integer|text), boolean, toBoolean),
	scalar("toInteger", takes(boolean|number|text), integer, toInteger),
	scalar("toFloat", takes(number|text), float, toFloat),
	scalar("toString", takes(value.Printable), text, toString),

	// Numbers.
	{Name: "rand", Result: float, Random: true, perRow: random},
	{Name: "round", Parameters: takes(number, integer), Required: 1, Result: float, perRow: round},
	scalar("abs", takes(number), number, abs),
	scalar("sign", takes(number), integer, sign),
	scalar("e", nil, float, constant(math.E)),
	scalar("pi", nil, float, constant(math.Pi)),
	scalar("atan2", takes(number, number), float, atan2),
	ofFloat("ceil", math.Ceil),
	ofFloat("floor", math.Floor),
	ofFloat("sqrt", math.Sqrt),
	ofFloat("exp", math.Exp),
	ofFloat("log", math.Log),
	ofFloat("log10", log10),
	ofFloat("sin", math.Sin),
	ofFloat("cos", math.Cos),
	ofFloat("tan", math.Tan),
	ofFloat("cot", func(x float64) float64 { return 1 / math.Tan(x) }),
	ofFloat("asin", math.Asin),
	ofFloat("acos", math.Acos),
	ofFloat("atan", math.Atan),
	ofFloat("haversin", func(x float64) float64 { return (1 - math.Cos(x)) / 2 }),
	ofFloat("degrees", func(x float64) float64 { return x / math.Pi * 180 }),
	ofFloat("radians", func(x float64) float64 { return x / 180 * math.Pi }),

	// Times and places.
	{Name: "date", Parameters: takes(moment), Result: value.Dates, clock: true, perRow: date},
	{Name: "datetime", Parameters: takes(moment), Result: value.DateTimes, clock: true, perRow: datetime, advice: ": a Unix time is datetime({epochSeconds: n})"},
	{Name: "timestamp", Result: integer, clock: true, perRow: timestamp},
	scalar("duration", takes(text|value.Maps|value.Durations), value.Durations, duration),
	scalar("point", takes(place), value.Points, point),
	scalar("point.distance", takes(place, place), float, distance),
}

// insteadOf has what to write for the functions of other languages whose names are like none of ours.
var insteadOf = map[string]string{
	"now":              "datetime()",
	"localdatetime":    "datetime()",
	"localtime":        "datetime()",
	"time":             "datetime()",
	"today":            "date()",
	"duration.between": "later - earlier",
	"concat":           "a + b",
	"ifnull":           "coalesce(a, b)",
	"len":              "size(x)",
	"median":           "percentileCont(x, 0.5)",
	"pow":              "a ^ b",
	"power":            "a ^ b",
}

var byLowerName = func() map[string]*Function {
	byName := make(map[string]*Function, len(functions))
	for i := range functions {
		f := &functions[i]
		f.Result |= value.Nulls
		byName[strings.ToLower(f.Name)] = f
	}
	return byName
}()

// Lookup returns the function of a name in any letter case, or an error that suggests another.
func Lookup(name string) (*Function, error) {
	lower := strings.ToLower(name)
	if f, ok := byLowerName[lower]; ok {
		return f, nil
	}
	if instead, ok := insteadOf[lower]; ok {
		return nil, value.Errorf("there is no function %s: write %s", value.String(name), instead)
	}
	if nearest := hint.Nearest(name, Names()); nearest != "" {
		return nil, value.Errorf("there is no function %s: did you mean %s?", value.String(name), nearest)
	}
	return nil, value.Errorf("there is no function %s", value.String(name))
}

// Names returns the names of all functions and aggregates, sorted.
func Names() []string {
	names := make([]string, len(functions))
	for i := range functions {
		names[i] = functions[i].Name
	}
	slices.Sort(names)
	return names
}
