package exec

import (
	"cmp"
	"math"

	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// makeLists evaluates [a, b]. Each row's list is allocated by itself, since one that is kept would otherwise keep the whole batch's.
func (r *run) makeLists(expr *syntax.List, in *batch, out []value.Value) error {
	columns, err := r.evalAll(expr.Items, in)
	if err != nil {
		return err
	}
	if err := r.meter.Borrow(in.rows * len(columns) * value.Bytes); err != nil {
		return err
	}
	for row := range out {
		items := make([]value.Value, len(columns))
		for i, values := range columns {
			items[i] = values[row]
		}
		out[row] = value.List(items)
		if err := value.Check(out[row]); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) makeMaps(expr *syntax.Map, in *batch, out []value.Value) error {
	columns, err := r.evalAll(expr.Values, in)
	if err != nil {
		return err
	}
	if err := r.meter.Borrow(in.rows * len(columns) * value.EntryBytes); err != nil {
		return err
	}
	for row := range out {
		entries := make([]value.Entry, len(columns))
		for i, values := range columns {
			entries[i] = value.Entry{Key: expr.Keys[i].Text, Value: values[row]}
		}
		out[row] = value.MapOf(entries)
		if err := value.Check(out[row]); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) index(expr *syntax.Index, in *batch, out []value.Value) error {
	operands, err := r.evalAll([]syntax.Expr{expr.Subject, expr.Index}, in)
	if err != nil {
		return err
	}
	return function.Index(r.env, operands[0], operands[1], out)
}

// The bounds of a slice that leaves them out.
var (
	listStart = &syntax.Literal{Value: value.Int(0)}
	listEnd   = &syntax.Literal{Value: value.Int(math.MaxInt64)}
)

func (r *run) slice(expr *syntax.Slice, in *batch, out []value.Value) error {
	operands, err := r.evalAll([]syntax.Expr{expr.Subject, cmp.Or[syntax.Expr](expr.From, listStart), cmp.Or[syntax.Expr](expr.To, listEnd)}, in)
	if err != nil {
		return err
	}
	for row := range out {
		if out[row], err = value.Slice(operands[0][row], operands[1][row], operands[2][row], r.meter); err != nil {
			return err
		}
	}
	return nil
}
