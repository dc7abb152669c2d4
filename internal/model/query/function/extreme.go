package function

import "github.com/armp/armp/internal/model/query/value"

// extreme is min or max, in the order of ORDER BY. Of equivalent values, such as 1 and 1.0, it keeps the first.
type extreme struct {
	grouped[value.Value]
	// direction is 1 if greater values win, and -1 if lesser ones do.
	direction int
}

func newMin(env *Env) Aggregator { return &extreme{grouped[value.Value]{env: env}, -1} }
func newMax(env *Env) Aggregator { return &extreme{grouped[value.Value]{env: env}, 1} }

func (e *extreme) Add(groups []int32, args [][]value.Value) error {
	if err := e.cover(groups); err != nil {
		return err
	}
	var names value.Names = e.env.Graph
	for i, group := range groups {
		v, best := args[0][i], &e.states[group]
		if v.IsNull() {
			continue
		}
		if err := e.env.Meter.TickBytes(value.Size(v)); err != nil {
			return err
		}
		if !best.IsNull() && e.direction*value.Order(v, *best, names) <= 0 {
			continue
		}
		if err := e.spend(value.Size(v) - value.Size(*best)); err != nil {
			return err
		}
		*best = v
	}
	return nil
}

func (e *extreme) Result(group int) (value.Value, error) { return e.state(group), nil }
