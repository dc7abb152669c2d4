package value

import (
	"cmp"
	"strings"

	"github.com/armp/armp/internal/model/query/budget"
)

// Apply applies an operator with two operands. For [Matches], which needs somewhere to keep its patterns, see package function.
func Apply(op Operator, a, b Value, meter *budget.Meter) (Value, error) {
	switch op {
	case Add, Subtract, Multiply, Divide, Modulo, Power:
		return calculate(op, a, b, meter)
	case And, Or, Xor:
		return connect(op, a, b)
	case In:
		return in(a, b, meter)
	case StartsWith, EndsWith, Contains:
		return search(op, a, b), meter.TickBytes(Size(a))
	case Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual:
		return Compare(op, a, b), meter.TickBytes(min(Size(a), Size(b)))
	default:
		return Null(), errOperands(op, a, b)
	}
}

// ApplyColumns is [Apply] for each row of two columns. Either of them may be out itself.
func ApplyColumns(op Operator, a, b, out []Value, meter *budget.Meter) (err error) {
	a, b = a[:len(out)], b[:len(out)]
	if wanted := op.holdsFor(); wanted != 0 {
		return compareColumns(op, wanted, a, b, out, meter)
	}
	for i := range out {
		if out[i], err = Apply(op, a[i], b[i], meter); err != nil {
			return err
		}
	}
	return meter.Tick(len(out))
}

// compareColumns has a short way for numbers, since comparing them is most of what filters do.
func compareColumns(op Operator, wanted outcome, a, b, out []Value, meter *budget.Meter) error {
	for i, x := range a {
		switch y := b[i]; {
		case x.kind == KindInt && y.kind == KindInt:
			out[i] = Bool(outcomeOf(cmp.Compare(x.Int(), y.Int()))&wanted != 0)
		case x.IsNumber() && y.IsNumber():
			out[i] = Bool(compareNumbers(x, y)&wanted != 0)
		case x.IsNull() || y.IsNull():
			out[i] = Null()
		default:
			out[i] = Compare(op, x, y)
			if err := meter.TickBytes(min(Size(x), Size(y))); err != nil {
				return err
			}
		}
	}
	return meter.Tick(len(out))
}

// ApplyUnary applies an operator with one operand.
func ApplyUnary(op Operator, v Value) (Value, error) {
	switch {
	case op == IsNull:
		return Bool(v.IsNull()), nil
	case op == IsNotNull:
		return Bool(!v.IsNull()), nil
	case v.IsNull():
		return v, nil
	case op == Not && v.kind == KindBool:
		return not(v), nil
	case op == Not:
		return Null(), Errorf("NOT takes a boolean, not %s", v.kind)
	case !(Numbers | Durations).Has(v.kind):
		return Null(), Errorf("the sign %s takes a number or a duration, not %s", op, v.kind)
	case op == Add:
		return v, nil
	case v.kind == KindFloat:
		return Float(-v.Float()), nil
	case v.kind == KindDuration:
		return OfDuration(v.Duration().negated()), nil
	default:
		return calculateInts(Subtract, 0, v.Int())
	}
}

func connect(op Operator, a, b Value) (Value, error) {
	switch {
	case KindsOf(a.kind, b.kind)&^(Booleans|Nulls) != 0:
		return Null(), Errorf("%s takes booleans, not %s and %s", op, a.kind, b.kind)
	case op == And:
		return and(a, b), nil
	case op == Or:
		return or(a, b), nil
	default:
		return xor(a, b), nil
	}
}

func search(op Operator, text, part Value) Value {
	switch {
	case text.kind != KindString || part.kind != KindString:
		return Null()
	case op == StartsWith:
		return Bool(strings.HasPrefix(text.Text(), part.Text()))
	case op == EndsWith:
		return Bool(strings.HasSuffix(text.Text(), part.Text()))
	default:
		return Bool(strings.Contains(text.Text(), part.Text()))
	}
}

func errOperands(op Operator, a, b Value) error {
	return Errorf("%s cannot be applied to %s and %s", op, a.kind, b.kind)
}

// ResultKinds returns the kinds that an operator with two operands may give, which are none if it must fail.
// Null counts only for an operand that can be nothing else, so that 'a' % 2 is refused although a string may be null.
func ResultKinds(op Operator, left, right Kinds) (result Kinds) {
	for a := range left.unlessOnlyNull().all() {
		for b := range right.unlessOnlyNull().all() {
			result |= resultKinds(op, a, b)
		}
	}
	if result != 0 && (left | right).Has(KindNull) {
		result |= Nulls
	}
	return result
}

func (s Kinds) unlessOnlyNull() Kinds {
	if s == Nulls {
		return s
	}
	return s &^ Nulls
}

func resultKinds(op Operator, a, b Kind) Kinds {
	switch op {
	case Add, Subtract, Multiply, Divide, Modulo, Power:
		return calculationOf(op, a, b)
	case And, Or, Xor:
		if KindsOf(a, b)&^(Booleans|Nulls) != 0 {
			return 0
		}
	case In:
		if !(Lists | Nulls).Has(b) {
			return 0
		}
	}
	return Booleans | Nulls
}
