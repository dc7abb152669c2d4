package function

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/query/value"
)

// newItems charges for the items of a list, and then makes them.
func (env *Env) newItems(count int) ([]value.Value, error) {
	if err := value.Reserve(count*value.Bytes, env.Meter); err != nil {
		return nil, err
	}
	return make([]value.Value, count), nil
}

// rangeOf includes its end. It counts in unsigned numbers, since the distance between two integers may not fit one.
//
//nolint:gosec // The conversions are meant to wrap.
func rangeOf(env *Env, args []value.Value) (value.Value, error) {
	start, end, step := args[0].Int(), args[1].Int(), int64(1)
	if len(args) > 2 {
		step = args[2].Int()
	}
	var steps uint64
	switch {
	case step == 0:
		return value.Null(), value.Errorf("the step of a range cannot be 0")
	case step > 0 && start <= end:
		steps = uint64(end-start) / uint64(step)
	case step < 0 && start >= end:
		steps = uint64(start-end) / uint64(-step)
	default:
		return value.List(nil), nil
	}
	items, err := env.newItems(int(min(steps, value.MaxSize)) + 1)
	if err != nil {
		return value.Null(), err
	}
	for i := range items {
		items[i] = value.Int(start + int64(i)*step)
		if err := env.Meter.Tick(1); err != nil {
			return value.Null(), err
		}
	}
	return value.List(items), nil
}

func size(_ *Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() == value.KindString {
		return value.Int(int64(utf8.RuneCountInString(args[0].Text()))), nil
	}
	return value.Int(int64(len(args[0].List()))), nil
}

func isEmpty(_ *Env, args []value.Value) (value.Value, error) {
	switch v := args[0]; v.Kind() {
	case value.KindString:
		return value.Bool(v.Text() == ""), nil
	case value.KindList:
		return value.Bool(len(v.List()) == 0), nil
	default:
		return value.Bool(len(v.Map()) == 0), nil
	}
}

func itemAt(index int64) rowFunc {
	return func(_ *Env, args []value.Value) (value.Value, error) { return value.Index(args[0], value.Int(index)) }
}

func tail(env *Env, args []value.Value) (value.Value, error) {
	return value.Slice(args[0], value.Int(1), value.Int(math.MaxInt64), env.Meter)
}

func reverse(env *Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() == value.KindString {
		return env.reverseString(args[0].Text())
	}
	items, err := env.newItems(len(args[0].List()))
	if err != nil {
		return value.Null(), err
	}
	copy(items, args[0].List())
	slices.Reverse(items)
	return value.List(items), nil
}
