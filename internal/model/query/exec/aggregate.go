package exec

import (
	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

type aggregateStage struct {
	run   *run
	step  *planner.Aggregate
	start *batch
	out   output

	// groups is nil if there are no keys. Each origin is then a group, whether or not it has rows.
	groups      *rowSet
	aggregators []function.Aggregator
}

func (r *run) newAggregate(step *planner.Aggregate, start *batch, out output) (stage, error) {
	s := &aggregateStage{run: r, step: step, start: start, out: out}
	if len(step.Keys) > 0 {
		s.groups = r.newRowSet(len(step.Keys), start)
	}
	for _, aggregate := range step.Aggregates {
		call := aggregate.Expr.(*syntax.Call)
		called, err := function.Lookup(call.Name)
		if err != nil {
			return nil, err
		}
		s.aggregators = append(s.aggregators, called.NewAggregator(r.env, call.Distinct))
	}
	return s, nil
}

func (s *aggregateStage) push(in *batch) error {
	groups, err := s.group(in)
	if err != nil {
		return err
	}
	for i, aggregate := range s.step.Aggregates {
		arguments, err := s.run.evalAll(aggregate.Expr.(*syntax.Call).Arguments, in)
		if err != nil {
			return err
		}
		if err := s.aggregators[i].Add(groups, arguments); err != nil {
			return locate(err, aggregate.Expr)
		}
	}
	return nil
}

// group returns the number of each row's group.
func (s *aggregateStage) group(in *batch) ([]int32, error) {
	if s.groups == nil {
		return in.origins(), nil
	}
	keys := s.groups.columns[:0]
	for _, key := range s.step.Keys {
		values, err := s.run.eval(key.Expr, in)
		if err != nil {
			return nil, err
		}
		keys = append(keys, values)
	}
	s.groups.columns = keys
	return s.groups.number(in, keys)
}

func (s *aggregateStage) finish() error {
	defer s.release()
	count := s.start.rows
	if s.groups != nil {
		count = s.groups.table.Len()
	}
	rows := s.start.extend(s.out.push, append(syntax.SlotsOf(s.step.Keys), syntax.SlotsOf(s.step.Aggregates)...)...)
	var values []value.Value
	for group := range count {
		origin, keys := group, []value.Value(nil)
		if s.groups != nil {
			origin, keys = s.groups.row(group)
		}
		values = append(values[:0], keys...)
		for i, aggregator := range s.aggregators {
			result, err := aggregator.Result(group)
			if err != nil {
				return locate(err, s.step.Aggregates[i].Expr)
			}
			values = append(values, result)
		}
		if err := rows.add(origin, values...); err != nil {
			return err
		}
	}
	return rows.flush()
}

func (s *aggregateStage) release() {
	if s.groups != nil {
		s.groups.release()
	}
	for _, aggregator := range s.aggregators {
		aggregator.Release()
	}
}
