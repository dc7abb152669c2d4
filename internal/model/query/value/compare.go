package value

import (
	"cmp"
	"math"
	"strings"
)

// Equals is a = b. It is null if the answer depends on a null, as in [1, null] = [1, 2].
func Equals(a, b Value) Value {
	switch {
	case a.kind == KindNull || b.kind == KindNull:
		return Null()
	case a.IsNumber() && b.IsNumber():
		return Bool(compareNumbers(a, b) == same)
	case a.kind != b.kind:
		return Bool(false)
	case a.kind == KindList:
		return equalLists(a.List(), b.List())
	case a.kind == KindMap:
		return equalMaps(a.Map(), b.Map())
	default:
		return Bool(Equivalent(a, b))
	}
}

func equalLists(a, b []Value) Value {
	result := Bool(len(a) == len(b))
	for i := 0; i < len(a) && !result.isFalse(); i++ {
		result = and(result, Equals(a[i], b[i]))
	}
	return result
}

func equalMaps(a, b []Entry) Value {
	result := Bool(len(a) == len(b))
	for i := 0; i < len(a) && !result.isFalse(); i++ {
		if a[i].Key != b[i].Key {
			return Bool(false)
		}
		result = and(result, Equals(a[i].Value, b[i].Value))
	}
	return result
}

// outcome is how one value stands to another. Each is a bit, so that an operator is the set of those for which it is true.
type outcome uint8

const (
	less outcome = 1 << iota
	same
	greater
	// unordered is how NaN stands to a number. It makes a comparison false.
	unordered
	// unknown is how null stands to anything, and a string to a number. It makes a comparison null.
	unknown
)

func outcomeOf(order int) outcome {
	switch {
	case order < 0:
		return less
	case order > 0:
		return greater
	}
	return same
}

// holdsFor returns the outcomes that make a comparison true, or none for another operator.
func (op Operator) holdsFor() outcome {
	switch op {
	case Equal:
		return same
	case NotEqual:
		return less | greater | unordered
	case Less:
		return less
	case LessOrEqual:
		return less | same
	case Greater:
		return greater
	case GreaterOrEqual:
		return greater | same
	default:
		return 0
	}
}

// Compare applies one of the six comparisons. Values that have no order between them, such as a string and a number, give null for <, <=, > and >=.
func Compare(op Operator, a, b Value) Value {
	switch op {
	case Equal:
		return Equals(a, b)
	case NotEqual:
		return not(Equals(a, b))
	default:
		return compare(a, b).among(op.holdsFor())
	}
}

func (o outcome) among(wanted outcome) Value {
	if o == unknown {
		return Null()
	}
	return Bool(o&wanted != 0)
}

func compare(a, b Value) outcome {
	switch {
	case a.IsNumber() && b.IsNumber():
		return compareNumbers(a, b)
	case a.kind != b.kind:
		return unknown
	case a.kind == KindList:
		return compareLists(a.List(), b.List())
	case (Booleans | Strings | Dates | DateTimes | Durations).Has(a.kind):
		return outcomeOf(orderScalars(a, b))
	default:
		return unknown
	}
}

func compareLists(a, b []Value) outcome {
	for i := range min(len(a), len(b)) {
		if o := compare(a[i], b[i]); o != same {
			return o
		}
	}
	return outcomeOf(len(a) - len(b))
}

// compareNumbers is exact, also for an integer that no float can hold.
func compareNumbers(a, b Value) outcome {
	switch {
	case a.kind == KindInt && b.kind == KindInt:
		return outcomeOf(cmp.Compare(a.Int(), b.Int()))
	case a.isNaN() || b.isNaN():
		return unordered
	case a.kind == KindInt:
		return outcomeOf(compareIntWithFloat(a.Int(), b.Float()))
	case b.kind == KindInt:
		return outcomeOf(-compareIntWithFloat(b.Int(), a.Float()))
	default:
		return outcomeOf(cmp.Compare(a.Float(), b.Float()))
	}
}

func compareIntWithFloat(n int64, f float64) int {
	whole, fits := Truncate(f)
	if !fits {
		return cmp.Compare(0, f)
	}
	return cmp.Or(cmp.Compare(n, whole), cmp.Compare(float64(whole), f))
}

// Truncate returns a float without its fraction, and reports whether that fits an integer.
func Truncate(f float64) (n int64, fits bool) {
	if f >= -(1<<63) && f < 1<<63 {
		return int64(f), true
	}
	return 0, false
}

func (v Value) isNaN() bool { return v.kind == KindFloat && math.IsNaN(v.Float()) }

// orderScalars orders two values of one kind that is not a number, holds no other values, and needs no graph.
func orderScalars(a, b Value) int {
	switch a.kind {
	case KindString:
		return strings.Compare(a.Text(), b.Text())
	case KindDateTime:
		return cmp.Or(cmp.Compare(a.unixSeconds(), b.unixSeconds()), cmp.Compare(a.length, b.length))
	case KindDuration:
		return a.Duration().compare(b.Duration())
	case KindPoint:
		return a.Point().compare(b.Point())
	default:
		return cmp.Compare(a.Int(), b.Int())
	}
}
