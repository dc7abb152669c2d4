package function

import (
	"bytes"
	"math"
	"strconv"

	"github.com/armp/armp/internal/model/query/value"
)

func constant(f float64) rowFunc {
	return func(*Env, []value.Value) (value.Value, error) { return value.Float(f), nil }
}

func random(env *Env, _ []value.Value) (value.Value, error) {
	return value.Float(env.Rand.Float64()), nil
}

func abs(_ *Env, args []value.Value) (value.Value, error) {
	switch v := args[0]; {
	case v.Kind() == value.KindFloat:
		return value.Float(math.Abs(v.Float())), nil
	case v.Int() < 0:
		return value.ApplyUnary(value.Subtract, v)
	default:
		return v, nil
	}
}

func sign(_ *Env, args []value.Value) (value.Value, error) {
	switch x := args[0].Number(); {
	case x > 0:
		return value.Int(1), nil
	case x < 0:
		return value.Int(-1), nil
	default:
		return value.Int(0), nil
	}
}

func atan2(_ *Env, args []value.Value) (value.Value, error) {
	return value.Float(math.Atan2(args[0].Number(), args[1].Number())), nil
}

// log10 is exact for a power of ten, where [math.Log10] may fall just short, and floor would then be out by one.
func log10(x float64) float64 {
	logarithm := math.Log10(x)
	if whole := math.Round(logarithm); math.Abs(whole) < 309 && math.Pow10(int(whole)) == x {
		return whole
	}
	return logarithm
}

// round rounds to some decimal places, or to none. As in openCypher, a half goes up, so -2.5 becomes -2.
func round(_ *Env, args []value.Value) (value.Value, error) {
	x := args[0].Number()
	if len(args) == 1 {
		return value.Float(roundHalfUp(x)), nil
	}
	const pastAnyFloat = 400
	places := int(max(-pastAnyFloat, min(args[1].Int(), pastAnyFloat)))
	shifted := shiftPoint(x, places)
	if math.Abs(shifted) >= 1<<52 { // It has no digits left to round away.
		return value.Float(x), nil
	}
	return value.Float(shiftPoint(roundHalfUp(shifted), -places)), nil
}

func roundHalfUp(x float64) float64 {
	below := math.Floor(x)
	if x-below >= 0.5 {
		return below + 1
	}
	return below
}

// shiftPoint moves the decimal point of a float as it is written. Multiplying would not do, since 1.005 * 100 is just under 100.5.
func shiftPoint(x float64, places int) float64 {
	var room [32]byte
	digits, exponent, finite := bytes.Cut(strconv.AppendFloat(room[:0], x, 'e', -1, 64), []byte("e"))
	if !finite {
		return x
	}
	power, _ := strconv.Atoi(string(exponent))
	// The only fault can be a number too large, which reads as an infinity.
	shifted, _ := strconv.ParseFloat(string(strconv.AppendInt(append(digits, 'e'), int64(power+places), 10)), 64)
	return shifted
}
