package function

import "github.com/armp/armp/internal/model/query/value"

// counter is count. With no argument it is count(*), which counts every row.
type counter struct{ grouped[int64] }

func newCount(env *Env) Aggregator { return &counter{grouped[int64]{env: env}} }

func (c *counter) Add(groups []int32, args [][]value.Value) error {
	if err := c.cover(groups); err != nil {
		return err
	}
	for i, group := range groups {
		if len(args) == 0 || !args[0][i].IsNull() {
			c.states[group]++
		}
	}
	return nil
}

func (c *counter) Result(group int) (value.Value, error) { return value.Int(c.state(group)), nil }
