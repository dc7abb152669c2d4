package value

import (
	"math"

	"github.com/armp/armp/internal/model/query/budget"
)

// calculationOf returns the one kind that an arithmetic operator gives for two kinds, or none. It is the only statement of which go together.
func calculationOf(op Operator, a, b Kind) Kinds {
	both := KindsOf(a, b)
	switch {
	case both.Has(KindNull):
		return Nulls
	case both == Integers && op != Power:
		return Integers
	case both&^Numbers == 0:
		return Floats
	case op == Add && both.Has(KindList):
		return Lists
	case op == Add && both&^Numbers == Strings:
		return Strings
	case op == Add && (both == Dates|Durations || both == DateTimes|Durations):
		return both &^ Durations
	case op == Subtract && (Dates | DateTimes).Has(a) && b == KindDuration:
		return KindsOf(a)
	case op == Subtract && (both == Dates || both == DateTimes),
		(op == Add || op == Subtract) && both == Durations,
		op == Multiply && both&^Numbers == Durations && a != b,
		op == Divide && a == KindDuration && Numbers.Has(b):
		return Durations
	}
	return 0
}

func calculate(op Operator, a, b Value, meter *budget.Meter) (Value, error) {
	switch calculationOf(op, a.kind, b.kind) {
	case Nulls:
		return Null(), nil
	case Integers:
		return calculateInts(op, a.Int(), b.Int())
	case Floats:
		return Float(calculateFloats(op, a.Number(), b.Number())), nil
	case Lists:
		return joinLists(a, b, meter)
	case Strings:
		return joinStrings(ToText(a), ToText(b), meter)
	case Dates, DateTimes:
		if a.kind == KindDuration {
			a, b = b, a
		}
		if op == Subtract {
			return shift(a, b.Duration().negated())
		}
		return shift(a, b.Duration())
	case Durations:
		if op == Multiply || op == Divide {
			if err := meter.Tick(ScalingWork); err != nil {
				return Null(), err
			}
		}
		d, err := calculateDuration(op, a, b)
		return OfDuration(d), err
	default:
		return Null(), errOperands(op, a, b)
	}
}

func calculateInts(op Operator, a, b int64) (Value, error) {
	var result int64
	var overflows bool
	switch {
	case op == Add:
		result = a + b
		overflows = (result > a) != (b > 0)
	case op == Subtract:
		result = a - b
		overflows = (result < a) != (b > 0)
	case op == Multiply:
		result = a * b
		overflows = a != 0 && (result/a != b || a == -1 && b == math.MinInt64)
	case b == 0:
		return Null(), Errorf("%d %s 0 is a division by zero", a, op)
	case op == Divide:
		result = a / b
		overflows = a == math.MinInt64 && b == -1
	default:
		result = a % b
	}
	if overflows {
		return Null(), Errorf("%d %s %d does not fit a 64-bit integer: use toFloat", a, op, b)
	}
	return Int(result), nil
}

func calculateFloats(op Operator, a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Subtract:
		return a - b
	case Multiply:
		return a * b
	case Divide:
		return a / b
	case Modulo:
		return math.Mod(a, b)
	default:
		return math.Pow(a, b)
	}
}

func calculateDuration(op Operator, a, b Value) (Duration, error) {
	switch {
	case a.IsNumber():
		return b.Duration().scaled(a.Number(), 1)
	case a.kind != KindDuration:
		return between(b, a)
	case op == Add:
		return a.Duration().Plus(b.Duration())
	case op == Subtract:
		return a.Duration().Plus(b.Duration().negated())
	case op == Multiply:
		return a.Duration().scaled(b.Number(), 1)
	default:
		return a.Duration().scaled(1, b.Number())
	}
}

func joinStrings(a, b string, meter *budget.Meter) (Value, error) {
	if err := Reserve(len(a)+len(b), meter); err != nil {
		return Null(), err
	}
	return String(a + b), nil
}
