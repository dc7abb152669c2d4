package function

import "github.com/armp/armp/internal/model/query/value"

// adder is sum or avg, of numbers or of durations.
type adder struct {
	grouped[total]
	average bool
}

type total struct {
	numbers exactSum
	// durations is nil until there is one.
	durations *value.Duration
	count     int64
}

var errMixedSum = value.Errorf("numbers and durations cannot be added together")

func newSum(env *Env) Aggregator     { return &adder{grouped[total]{env: env}, false} }
func newAverage(env *Env) Aggregator { return &adder{grouped[total]{env: env}, true} }

func (a *adder) Add(groups []int32, args [][]value.Value) error {
	if err := a.cover(groups); err != nil {
		return err
	}
	grown := 0
	for i, group := range groups {
		v, t := args[0][i], &a.states[group]
		switch {
		case v.IsNull():
			continue
		case t.count > 0 && v.IsNumber() != (t.durations == nil):
			return errMixedSum
		case v.Kind() == value.KindInt:
			t.numbers.addInt(v.Int())
		case v.Kind() == value.KindFloat:
			grown -= t.numbers.heapBytes()
			t.numbers.addFloat(v.Float())
			grown += t.numbers.heapBytes()
		case t.durations == nil:
			t.durations = new(v.Duration())
			grown += value.Size(v)
		default:
			var err error
			if *t.durations, err = t.durations.Plus(v.Duration()); err != nil {
				return err
			}
		}
		t.count++
	}
	return a.spend(grown) // This comes after the fact, but a row adds a few hundred bytes at most.
}

func (a *adder) Result(group int) (value.Value, error) {
	switch t := a.state(group); {
	case t.durations != nil && a.average:
		return value.Apply(value.Divide, value.OfDuration(*t.durations), value.Int(t.count), a.env.Meter)
	case t.durations != nil:
		return value.OfDuration(*t.durations), nil
	case !a.average:
		return t.numbers.value()
	case t.count == 0:
		return value.Null(), nil
	default:
		return value.Float(t.numbers.float() / float64(t.count)), nil
	}
}
