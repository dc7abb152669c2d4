package query

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/hint"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// parameterGrowth is the most bytes that a byte of JSON takes once it is read, as in the list [1,1,1].
const parameterGrowth = 1 + value.Bytes/2

// bind reads the parameters that the query uses.
func (q *Query) bind(given map[string]json.RawMessage, meter *budget.Meter) (map[string]value.Value, error) {
	if len(q.info.Parameters) == 0 {
		return nil, nil
	}
	values := make(map[string]value.Value, len(q.info.Parameters))
	for _, parameter := range q.info.Parameters {
		text, ok := given[parameter.Name]
		if !ok {
			return nil, missing(parameter, given)
		}
		if err := meter.Spend(parameterGrowth * len(text)); err != nil {
			return nil, err
		}
		v, err := value.FromJSON(text)
		if fault, ok := errors.AsType[*value.Error](err); ok {
			return nil, syntax.Errorf(parameter.Span, "the value of %s cannot be used: %s", syntax.Format(parameter), fault)
		} else if err != nil {
			return nil, err
		}
		meter.Release(max(0, parameterGrowth*len(text)-value.Size(v)))
		values[parameter.Name] = v
	}
	return values, nil
}

func missing(parameter *syntax.Parameter, given map[string]json.RawMessage) error {
	if nearest := hint.Nearest(parameter.Name, slices.Sorted(maps.Keys(given))); nearest != "" {
		return syntax.Errorf(parameter.Span, "the parameter %s was given no value, though %s was", syntax.Format(parameter), syntax.Format(&syntax.Parameter{Name: nearest}))
	}
	return syntax.Errorf(parameter.Span, "the parameter %s was given no value", syntax.Format(parameter))
}
