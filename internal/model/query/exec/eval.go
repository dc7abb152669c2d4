package exec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// eval returns an expression's value in each row. The column lasts as long as the batch, and must not be changed.
func (r *run) eval(expr syntax.Expr, in *batch) ([]value.Value, error) {
	if err := r.tick(in.rows); err != nil || in.rows == 0 {
		return nil, err
	}
	switch expr := expr.(type) {
	case *syntax.Variable:
		return in.column(expr.Slot), nil
	case *syntax.Literal:
		return in.repeat(expr.Value), nil
	case *syntax.Parameter:
		return in.repeat(r.inputs.Parameters[expr.Name]), nil
	}
	if _, ok := r.program.Constants[expr]; ok {
		v, err := r.constant(expr)
		return in.repeat(v), err
	}
	out := in.newColumn()
	return out, r.compute(expr, in, out)
}

func (r *run) evalAll(exprs []syntax.Expr, in *batch) ([][]value.Value, error) {
	columns := make([][]value.Value, len(exprs))
	for i, expr := range exprs {
		var err error
		if columns[i], err = r.eval(expr, in); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// evalAt evaluates an expression only for some rows, which rise, and puts the results at their places in a column.
func (r *run) evalAt(expr syntax.Expr, in *batch, rows []int32, out []value.Value) error {
	some := in.subset(rows)
	defer some.release()
	values, err := r.eval(expr, some)
	if err != nil {
		return err
	}
	for i, row := range rows {
		out[row] = values[i]
	}
	return nil
}

// constant is the value of one of a program's constants. It is computed when a row first needs it, so one that none needs cannot fail.
type constant struct {
	value value.Value
	known bool
}

// constant returns the value of an expression that reads no variable.
func (r *run) constant(expr syntax.Expr) (value.Value, error) {
	number, numbered := r.program.Constants[expr]
	if r.constants == nil {
		r.constants = make([]constant, len(r.program.Constants))
	}
	if numbered && r.constants[number].known {
		return r.constants[number].value, nil
	}
	row := r.pool.newBatch(1)
	defer row.release()
	if !numbered {
		values, err := r.eval(expr, row)
		if err != nil {
			return value.Null(), err
		}
		return values[0], nil
	}
	out, mark := row.newColumn(), r.meter.Mark()
	if err := r.compute(expr, row, out); err != nil {
		return value.Null(), err
	}
	// It stays to the end of the run. What it shares with a parameter or with another constant has been charged already.
	borrowed := r.meter.Mark() - mark
	r.meter.Rewind(mark)
	r.constants[number] = constant{out[0], true}
	return out[0], r.meter.Spend(min(borrowed, value.Size(out[0])))
}

// compute fills a column of nulls with the values of an expression that has parts.
func (r *run) compute(expr syntax.Expr, in *batch, out []value.Value) error {
	var err error
	switch expr := expr.(type) {
	case *syntax.Property:
		err = r.property(expr, in, out)
	case *syntax.Binary:
		err = r.binary(expr, in, out)
	case *syntax.Unary:
		err = r.unary(expr, in, out)
	case *syntax.Call:
		err = r.call(expr, in, out)
	case *syntax.HasLabels:
		err = r.hasLabels(expr, in, out)
	case *syntax.Case:
		err = r.choose(expr, in, out)
	case *syntax.List:
		err = r.makeLists(expr, in, out)
	case *syntax.Map:
		err = r.makeMaps(expr, in, out)
	case *syntax.Index:
		err = r.index(expr, in, out)
	case *syntax.Slice:
		err = r.slice(expr, in, out)
	case *syntax.Comprehension:
		err = r.comprehend(expr, in, out)
	case *syntax.Quantifier:
		err = r.quantify(expr, in, out)
	case *syntax.Reduce:
		err = r.reduce(expr, in, out)
	case *syntax.Subquery:
		err = r.subquery(expr, in, out)
	default:
		err = fmt.Errorf("nothing evaluates a %T", expr)
	}
	return locate(err, expr)
}

// locate gives a fault in a value the place of the expression that met it. It returns any other error as it is.
func locate(err error, expr syntax.Expr) error {
	if fault, ok := errors.AsType[*value.Error](err); ok {
		return syntax.Errorf(expr.At(), "%s", fault.Error())
	}
	return err
}

func (r *run) property(expr *syntax.Property, in *batch, out []value.Value) error {
	subjects, err := r.eval(expr.Subject, in)
	if err != nil {
		return err
	}
	return function.Property(r.env, subjects, expr.Key.Text, out)
}

func (r *run) call(expr *syntax.Call, in *batch, out []value.Value) error {
	called, err := function.Lookup(expr.Name)
	if err != nil {
		return err
	}
	if expr.Name == "coalesce" {
		return r.coalesce(expr.Arguments, in, out)
	}
	arguments, err := r.evalAll(expr.Arguments, in)
	if err != nil {
		return err
	}
	if called.Random {
		r.env.Rand = r.generator(expr)
	}
	return called.Call(r.env, arguments, out)
}

// generator returns a call's own source of random numbers. If calls shared one, which got which number would depend on the sizes of batches.
func (r *run) generator(call *syntax.Call) *rand.Rand {
	if r.generators == nil {
		r.generators = map[*syntax.Call]*rand.Rand{}
	}
	if r.generators[call] == nil {
		var seed [32]byte
		binary.LittleEndian.PutUint64(seed[:], r.inputs.Seed)
		binary.LittleEndian.PutUint64(seed[8:], uint64(call.Start)) //nolint:gosec // A place in the text is not negative.
		r.generators[call] = rand.New(rand.NewChaCha8(seed))        //nolint:gosec // The pages of an answer must be able to repeat it.
	}
	return r.generators[call]
}

func (r *run) unary(expr *syntax.Unary, in *batch, out []value.Value) error {
	operands, err := r.eval(expr.Operand, in)
	if err != nil {
		return err
	}
	for row, operand := range operands {
		if out[row], err = value.ApplyUnary(expr.Operator, operand); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) binary(expr *syntax.Binary, in *batch, out []value.Value) error {
	left, err := r.eval(expr.Left, in)
	if err != nil {
		return err
	}
	if expr.Operator == value.And || expr.Operator == value.Or {
		return r.shortCircuit(expr, left, in, out)
	}
	right, err := r.eval(expr.Right, in)
	switch {
	case err != nil:
		return err
	case expr.Operator == value.Matches:
		return function.Match(r.env, left, right, out)
	case expr.Operator == value.In:
		return r.contains(expr, left, right, out)
	}
	return value.ApplyColumns(expr.Operator, left, right, out, r.meter)
}

// hasLabels evaluates :A:B, which one missing label decides, and :A|B, which one present label does.
func (r *run) hasLabels(expr *syntax.HasLabels, in *batch, out []value.Value) error {
	subjects, err := r.eval(expr.Subject, in)
	if err != nil {
		return err
	}
	nodes, rows := r.nodes[:0], in.newIndexes()[:0]
	for row, subject := range subjects {
		switch kind := subject.Kind(); kind {
		case value.KindNode:
			nodes, rows = append(nodes, subject.Node()), append(rows, int32(row))
			out[row] = value.Bool(!expr.AnyLabel)
		case value.KindRelationship:
			decides := func(label syntax.Name) bool { return (label.Text == subject.Relationship().Type) == expr.AnyLabel }
			out[row] = value.Bool(slices.ContainsFunc(expr.Labels, decides) == expr.AnyLabel)
		case value.KindNull:
			out[row] = subject
		default:
			return value.Errorf("only a node or a relationship can be tested for a label, but this is %s", kind)
		}
	}
	r.nodes, r.flags = nodes, slices.Grow(r.flags[:0], len(nodes))[:len(nodes)]
	for _, label := range expr.Labels {
		if err := r.graph.HasLabel(r.ctx, nodes, label.Text, r.flags); err != nil {
			return err
		}
		for i, has := range r.flags {
			if has == expr.AnyLabel {
				out[rows[i]] = value.Bool(has)
			}
		}
	}
	return nil
}
