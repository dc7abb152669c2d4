package function

import (
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// Aggregator works out one aggregate for many groups at once. The caller numbers the groups from 0. Rows whose first argument is null are left out.
type Aggregator interface {
	// Add takes some rows, each with its group.
	Add(groups []int32, args [][]value.Value) error
	// Result returns a group's aggregate, once all rows have been added. The group need have none.
	Result(group int) (value.Value, error)
	// Release gives the memory back to the meter, after which the aggregator is not to be used.
	Release()
}

// NewAggregator starts an aggregate. If distinct is set, it takes each value once in each group.
func (f *Function) NewAggregator(env *Env, distinct bool) Aggregator {
	a := f.newAggregator(env)
	if distinct && !f.IgnoresRepeats {
		a = &distinctAggregator{inner: a, firstGroup: value.NewTable(1, env.Meter), otherGroups: value.NewTable(2, env.Meter)}
	}
	return checkedAggregator{a, f, env}
}

// checkedAggregator refuses arguments of the wrong kinds, so that the aggregator inside need not.
type checkedAggregator struct {
	Aggregator
	function *Function
	env      *Env
}

func (c checkedAggregator) Add(groups []int32, args [][]value.Value) error {
	if err := c.function.checkColumns(args, len(groups)); err != nil {
		return err
	}
	if err := c.env.Meter.Tick(len(groups)); err != nil {
		return err
	}
	return c.Aggregator.Add(groups, args)
}

// distinctAggregator puts null in place of each value that its group has had before.
type distinctAggregator struct {
	inner Aggregator
	// Many queries have only one group, so its values are kept without its number, in half the room.
	firstGroup, otherGroups *value.Table
	// fresh and args are reused for each batch.
	fresh []value.Value
	args  [][]value.Value
}

func (d *distinctAggregator) Add(groups []int32, args [][]value.Value) error {
	d.fresh = resize(d.fresh, len(groups))
	clear(d.fresh)
	for i, group := range groups {
		var added bool
		var err error
		switch v := args[0][i]; {
		case v.IsNull():
		case group == 0:
			_, added, err = d.firstGroup.Add(v)
		default:
			_, added, err = d.otherGroups.Add(value.Int(int64(group)), v)
		}
		if err != nil {
			return err
		}
		if added {
			d.fresh[i] = args[0][i]
		}
	}
	d.args = append(append(d.args[:0], d.fresh), args[1:]...)
	return d.inner.Add(groups, d.args)
}

func (d *distinctAggregator) Result(group int) (value.Value, error) { return d.inner.Result(group) }

func (d *distinctAggregator) Release() {
	d.firstGroup.Release()
	d.otherGroups.Release()
	d.inner.Release()
}

// grouped is an aggregate's state for each group, and the account of its memory. The zero state is that of a group with no rows.
type grouped[State any] struct {
	env    *Env
	states []State
	spent  int
}

// cover makes sure that each of some groups has a state.
func (g *grouped[State]) cover(groups []int32) error {
	if len(groups) == 0 {
		return nil
	}
	needed := int(slices.Max(groups)) + 1
	if needed <= len(g.states) {
		return nil
	}
	length := max(needed, 2*len(g.states))
	if err := g.spend((length - len(g.states)) * int(reflect.TypeFor[State]().Size())); err != nil {
		return err
	}
	states := make([]State, length)
	copy(states, g.states)
	g.states = states
	return nil
}

func (g *grouped[State]) state(group int) (state State) {
	if group < len(g.states) {
		return g.states[group]
	}
	return state
}

// spend charges for more memory, or for less if the bytes are negative.
func (g *grouped[State]) spend(bytes int) error {
	if bytes <= 0 {
		g.env.Meter.Release(-bytes)
	} else if err := g.env.Meter.Spend(bytes); err != nil {
		return err
	}
	g.spent += bytes
	return nil
}

func (g *grouped[State]) Release() {
	g.env.Meter.Release(g.spent)
	g.states, g.spent = nil, 0
}
