package naive

import (
	"math"
	"math/big"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

var aggregates = []string{"count", "collect", "sum", "avg", "min", "max", "percentiledisc", "percentilecont", "stdev", "stdevp"}

func isAggregate(call *syntax.Call) bool { return slices.Contains(aggregates, call.Name) }

// hasAggregate leaves out those of subqueries, which go over the subquery's own rows.
func hasAggregate(expr syntax.Expr) (found bool) {
	syntax.Inspect(expr, func(node any) bool {
		if call, ok := node.(*syntax.Call); ok && isAggregate(call) {
			found = true
		}
		return !is[*syntax.Subquery](node)
	})
	return found
}

func (e *evaluator) aggregate(call *syntax.Call, at place) any {
	if len(call.Arguments) == 0 {
		return int64(len(at.group))
	}
	var rows []row
	for _, r := range at.group {
		if value := e.eval(call.Arguments[0], r.place); value != nil {
			rows = append(rows, row{rank: r.rank, values: list{value}})
		}
	}
	if call.Distinct && call.Name == "count" {
		keys := mapped(rows, func(r row) string { return e.equivalence(r.values) })
		slices.Sort(keys)
		return int64(len(slices.Compact(keys)))
	} else if call.Distinct {
		rows = e.distinct(rows)
	}

	collected := e.collect(rows)
	values := e.items(collected)
	switch {
	case call.Name == "collect":
		return collected
	case call.Name == "count":
		return int64(len(values))
	case call.Name == "min":
		return e.nth(values, 0)
	case call.Name == "max":
		return e.nth(values, len(values)-1)
	case slices.ContainsFunc(values, func(value any) bool { return !isNumber(value) }):
		return e.fail(call.Name, values...)
	case call.Name == "sum":
		return e.sum(values)
	case call.Name == "stdev" || call.Name == "stdevp":
		return e.leaveOpen("the last digits of a standard deviation")
	case len(values) == 0:
		return nil
	case call.Name == "avg":
		return toFloat(e.sum(values)) / float64(len(values))
	}
	return e.percentile(call.Name, values, e.eval(call.Arguments[1], at.group[0].place))
}

// nth returns the value that has an index once they are sorted, or null if there are none.
func (e *evaluator) nth(values list, index int) any {
	if len(values) == 0 {
		return nil
	}
	e.spend(len(values))
	sorted := slices.SortedFunc(slices.Values(values), e.order)
	chosen := sorted[index]
	if !e.allSame(slices.DeleteFunc(sorted, func(value any) bool { return e.order(value, chosen) != 0 })) {
		e.leaveOpen("which of some equivalent values is chosen")
	}
	return chosen
}

// sum rounds only once, so that the order of the numbers is nothing to it.
func (e *evaluator) sum(numbers list) any {
	const anyFloatsBits = 2200
	total, notFinite := new(big.Float).SetPrec(anyFloatsBits), 0.0
	for _, number := range numbers {
		if float := toFloat(number); math.IsNaN(float) || math.IsInf(float, 0) {
			notFinite += float
		} else {
			total.Add(total, exactly(number))
		}
	}
	if slices.ContainsFunc(numbers, is[float64]) {
		float, _ := total.Float64()
		return float + notFinite
	}
	integer, accuracy := total.Int64()
	if accuracy != big.Exact {
		return e.fail("overflow", total)
	}
	return integer
}

func (e *evaluator) percentile(name string, numbers list, share any) any {
	if !isNumber(share) || !(toFloat(share) >= 0 && toFloat(share) <= 1) {
		return e.fail("not a percentile", share)
	}
	if name == "percentiledisc" {
		return e.nth(numbers, max(int(math.Ceil(toFloat(share)*float64(len(numbers))))-1, 0))
	}
	index, fraction := math.Modf(toFloat(share) * float64(len(numbers)-1))
	floats := mapped(numbers, func(number any) any { return toFloat(number) })
	below := toFloat(e.nth(floats, int(index)))
	if fraction == 0 {
		return below
	}
	return below + fraction*(toFloat(e.nth(floats, int(index)+1))-below)
}
