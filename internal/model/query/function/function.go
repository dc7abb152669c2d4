// Package function has the functions and aggregates of the query language, and the operators that need the graph or a cache.
// All work on columns, so that the graph is read once for a batch of rows.
package function

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// Env is what functions need from one run of a query, and what they remember during it. It serves one goroutine.
type Env struct {
	Ctx   context.Context
	Graph graph.Graph
	Meter *budget.Meter
	// Now is the time for the whole run.
	Now  time.Time
	Rand *rand.Rand

	patterns   patternCache
	ancestries map[string]*ancestry
	// row and nodes are reused from one call to the next.
	row   []value.Value
	nodes []value.Node
}

// Function is a function or an aggregate. It never changes.
type Function struct {
	// Name is spelled as the docs spell it.
	Name string
	// Parameters has the kinds that each argument may have, besides null.
	Parameters []value.Kinds
	// Required is how many arguments must be given.
	Required int
	// Variadic is set if the last parameter may be repeated.
	Variadic bool
	// Result has the kinds that it may give.
	Result value.Kinds
	// Random is set if two calls may differ, and ReadsGraph if a call may read records or relations.
	Random, ReadsGraph bool
	// IgnoresRepeats is set for an aggregate that gives the same with or without DISTINCT.
	IgnoresRepeats bool

	// clock is set if a call with no arguments gives the present time.
	clock bool
	// advice is added to the refusal of an argument.
	advice string

	// A function has one of these three.
	perRow        rowFunc
	perBatch      func(env *Env, args [][]value.Value, out []value.Value) error
	newAggregator func(env *Env) Aggregator
}

// rowFunc works out one row. Its arguments have been checked, and none is null, since that gives null without a call.
type rowFunc func(env *Env, args []value.Value) (value.Value, error)

// IsAggregate reports whether the function makes one value of many rows.
func (f *Function) IsAggregate() bool { return f.newAggregator != nil }

// ReadsClock reports whether a call with so many arguments depends on the present time.
func (f *Function) ReadsClock(arguments int) bool { return f.clock && arguments == 0 }

// CheckCount refuses a wrong number of arguments.
func (f *Function) CheckCount(arguments int) error {
	most := len(f.Parameters)
	if arguments >= f.Required && (arguments <= most || f.Variadic) {
		return nil
	}
	wanted := countOfArguments(most)
	switch {
	case f.Variadic:
		wanted = "at least " + countOfArguments(f.Required)
	case f.Required == 0 && most > 0:
		wanted = "at most " + wanted
	case f.Required < most:
		wanted = fmt.Sprintf("%d or %s", f.Required, wanted)
	}
	return value.Errorf("%s takes %s, not %d", f.Name, wanted, arguments)
}

func countOfArguments(n int) string {
	switch n {
	case 0:
		return "no arguments"
	case 1:
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", n)
}

// CheckArgument refuses an argument, counted from 0, if the function takes none of the kinds that it may have. It takes one that can only be null.
func (f *Function) CheckArgument(position int, kinds value.Kinds) error {
	wanted := f.parameter(position)
	if kinds &^= value.Nulls; kinds == 0 || kinds&wanted != 0 {
		return nil
	}
	if len(f.Parameters) == 1 {
		return value.Errorf("%s takes %s, not %s%s", f.Name, wanted, kinds, f.advice)
	}
	return value.Errorf("%s takes %s as argument %d, not %s%s", f.Name, wanted, position+1, kinds, f.advice)
}

func (f *Function) parameter(position int) value.Kinds {
	return f.Parameters[min(position, len(f.Parameters)-1)]
}

func (f *Function) checkColumns(args [][]value.Value, rows int) error {
	for position, column := range args {
		allowed := f.parameter(position) | value.Nulls
		if allowed == value.AnyKind {
			continue
		}
		for _, v := range column[:rows] {
			if !allowed.Has(v.Kind()) {
				return f.CheckArgument(position, value.KindsOf(v.Kind()))
			}
		}
	}
	return nil
}

// Call fills out with the result for each row of some columns of arguments, none of which may be out itself. It is not for an aggregate.
func (f *Function) Call(env *Env, args [][]value.Value, out []value.Value) error {
	if err := f.checkColumns(args, len(out)); err != nil {
		return err
	}
	if err := env.Meter.Tick(len(out)); err != nil {
		return err
	}
	if f.perBatch != nil {
		return f.perBatch(env, args, out)
	}
	env.row = resize(env.row, len(args))
	for i := range out {
		hasNull := false
		for position, column := range args {
			env.row[position] = column[i]
			hasNull = hasNull || column[i].IsNull()
		}
		if hasNull {
			out[i] = value.Null()
			continue
		}
		if err := env.readStrings(env.row); err != nil {
			return err
		}
		var err error
		if out[i], err = f.perRow(env, env.row); err != nil {
			return err
		}
	}
	return nil
}

// readStrings counts the work of reading the strings among some arguments. Functions of lists count their own, since many read only one item.
func (env *Env) readStrings(args []value.Value) error {
	for _, arg := range args {
		if arg.Kind() != value.KindString {
			continue
		}
		if err := env.Meter.Tick(len(arg.Text()) / 8); err != nil {
			return err
		}
	}
	return nil
}

// resize returns a slice of some length, whose content is left over from before if there was room.
func resize[T any](items []T, length int) []T {
	if cap(items) < length {
		return make([]T, length)
	}
	return items[:length]
}
