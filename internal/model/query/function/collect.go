package function

import "github.com/armp/armp/internal/model/query/value"

// collector is collect. The aggregates that need all of a group's values at once are built on it.
type collector struct{ grouped[[]value.Value] }

func newCollector(env *Env) collector { return collector{grouped[[]value.Value]{env: env}} }

func newCollect(env *Env) Aggregator { return new(newCollector(env)) }

func (c *collector) Add(groups []int32, args [][]value.Value) error {
	if err := c.cover(groups); err != nil {
		return err
	}
	for i, group := range groups {
		v, items := args[0][i], c.states[group]
		if v.IsNull() {
			continue
		}
		more := 0
		if len(items) == cap(items) {
			more = 2 + len(items)/2
		}
		if err := c.spend(more*value.Bytes + value.Size(v) - value.Bytes); err != nil {
			return err
		}
		if more > 0 {
			items = append(make([]value.Value, 0, len(items)+more), items...)
		}
		c.states[group] = append(items, v)
	}
	return nil
}

func (c *collector) Result(group int) (value.Value, error) {
	collected := value.List(c.state(group))
	return collected, value.Check(collected)
}
