package function

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/armp/armp/internal/model/query/value"
)

// deviation is stDev or stDevP. It reads the values twice, since the ways that read them once lose digits, or depend on their order.
type deviation struct {
	collector
	// lostDegrees is 1 for a sample, and 0 for a whole population.
	lostDegrees int
}

func newSampleDeviation(env *Env) Aggregator     { return &deviation{newCollector(env), 1} }
func newPopulationDeviation(env *Env) Aggregator { return &deviation{newCollector(env), 0} }

func (d *deviation) Result(group int) (value.Value, error) {
	values := d.state(group)
	if len(values) < 2 {
		return value.Float(0), nil
	}
	var sum, squares exactSum
	for _, v := range values {
		sum.addFloat(v.Number())
		if err := d.env.Meter.Tick(1); err != nil {
			return value.Null(), err
		}
	}
	mean := sum.float() / float64(len(values))
	for _, v := range values {
		difference := v.Number() - mean
		squares.addFloat(float64(difference * difference)) // The conversion keeps some processors from fusing this with an addition.
		if err := d.env.Meter.Tick(1); err != nil {
			return value.Null(), err
		}
	}
	return value.Float(math.Sqrt(squares.float() / float64(len(values)-d.lostDegrees))), nil
}

// percentile is percentileCont or percentileDisc.
type percentile struct {
	collector
	// fractions has each group's second argument.
	fractions grouped[value.Value]
	pick      func(sorted []value.Value, fraction float64) value.Value
}

func newContinuousPercentile(env *Env) Aggregator {
	return &percentile{newCollector(env), grouped[value.Value]{env: env}, interpolate}
}

func newDiscretePercentile(env *Env) Aggregator {
	return &percentile{newCollector(env), grouped[value.Value]{env: env}, nearestRank}
}

func (p *percentile) Add(groups []int32, args [][]value.Value) error {
	if err := p.fractions.cover(groups); err != nil {
		return err
	}
	for i, group := range groups {
		fraction, earlier := args[1][i], p.fractions.states[group]
		if inRange := fraction.IsNumber() && fraction.Number() >= 0 && fraction.Number() <= 1; !inRange {
			return value.Errorf("a percentile is from 0.0 to 1.0, not %s", fraction)
		}
		if !earlier.IsNull() && earlier.Number() != fraction.Number() {
			return value.Errorf("a percentile must be the same for all rows of a group, but is both %s and %s", earlier, fraction)
		}
		p.fractions.states[group] = fraction
	}
	return p.collector.Add(groups, args)
}

func (p *percentile) Result(group int) (value.Value, error) {
	values := p.state(group)
	if len(values) == 0 {
		return value.Null(), nil
	}
	var err error
	slices.SortFunc(values, func(a, b value.Value) int {
		if err != nil {
			return 0 // Once all seem equal, the sort ends soon.
		}
		err = p.env.Meter.Tick(1)
		return cmp.Or(value.Order(a, b, nil), cmp.Compare(a.Kind(), b.Kind()))
	})
	return p.pick(values, p.fractions.state(group).Number()), err
}

func (p *percentile) Release() {
	p.fractions.Release()
	p.collector.Release()
}

// nearestRank returns the least value at or below which a fraction of them are.
func nearestRank(sorted []value.Value, fraction float64) value.Value {
	// Dividing, unlike multiplying, finds that 7 of 100 are 0.07.
	count := float64(len(sorted))
	return sorted[sort.Search(len(sorted)-1, func(i int) bool { return float64(i+1)/count >= fraction })]
}

func interpolate(sorted []value.Value, fraction float64) value.Value {
	index, part := math.Modf(fraction * float64(len(sorted)-1))
	below := sorted[int(index)].Number()
	if part == 0 {
		return value.Float(below)
	}
	above := sorted[int(index)+1].Number()
	return value.Float(below + float64(part*(above-below))) // The conversion keeps some processors from fusing the two steps.
}
