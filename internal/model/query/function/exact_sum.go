package function

import (
	"math"
	"math/big"

	"github.com/armp/armp/internal/model/query/value"
)

const (
	// hugeFloat is the least that is kept apart. No number of smaller floats that a run can add will overflow.
	hugeFloat = 0x1p900
	// exactBits is enough for a sum of any floats, from the least to the greatest.
	exactBits = 2200
)

// exactSum adds numbers with no rounding until the end, so its result does not depend on their order. The zero exactSum is the integer 0.
type exactSum struct {
	// The integers' sum is wrapped + wraps * 2^64.
	wrapped, wraps int64
	// partials add up to the floats' sum. They rise in size, and no two have a binary digit in the same place, as in Shewchuk's expansions.
	partials []float64
	huge     *big.Float
	// nonFinite is the sum of any infinities and NaNs.
	nonFinite float64
	hasFloat  bool
}

func (s *exactSum) addInt(n int64) {
	before := s.wrapped
	s.wrapped += n
	switch {
	case n > 0 && s.wrapped < before:
		s.wraps++
	case n < 0 && s.wrapped > before:
		s.wraps--
	}
}

func (s *exactSum) addFloat(x float64) {
	s.hasFloat = true
	switch {
	case math.Abs(x) < hugeFloat:
		s.addPartial(x)
	case math.IsNaN(x) || math.IsInf(x, 0):
		s.nonFinite += x
	case s.huge == nil:
		s.huge = new(big.Float).SetPrec(exactBits).SetFloat64(x)
	default:
		s.huge.Add(s.huge, big.NewFloat(x))
	}
}

func (s *exactSum) addPartial(x float64) {
	kept := s.partials[:0]
	for _, partial := range s.partials {
		// This is Knuth's two-sum: rounded + lost is exactly x + partial.
		rounded := x + partial
		taken := rounded - x
		if lost := (x - (rounded - taken)) + (partial - taken); lost != 0 {
			kept = append(kept, lost)
		}
		x = rounded
	}
	if x != 0 {
		kept = append(kept, x)
	}
	s.partials = kept
}

func (s *exactSum) heapBytes() int {
	bytes := 8 * cap(s.partials)
	if s.huge != nil {
		bytes += exactBits / 4
	}
	return bytes
}

// value returns the sum as an integer if all its numbers were, and otherwise as a float.
func (s *exactSum) value() (value.Value, error) {
	switch {
	case s.hasFloat:
		return value.Float(s.float()), nil
	case s.wraps != 0:
		return value.Null(), value.Errorf("the sum does not fit a 64-bit integer: use toFloat")
	}
	return value.Int(s.wrapped), nil
}

// float returns the float that is nearest to the sum.
func (s *exactSum) float() float64 {
	switch fits := s.huge == nil && s.wraps == 0; {
	case s.nonFinite != 0:
		return s.nonFinite
	case fits && len(s.partials) == 0:
		return float64(s.wrapped)
	case fits && s.wrapped == 0 && len(s.partials) == 1:
		return s.partials[0]
	case fits && s.wrapped == 0 && len(s.partials) == 2:
		return s.partials[0] + s.partials[1]
	}
	sum := new(big.Float).SetPrec(exactBits).SetInt64(s.wrapped)
	sum.Add(sum, big.NewFloat(math.Ldexp(float64(s.wraps), 64)))
	for _, partial := range s.partials {
		sum.Add(sum, big.NewFloat(partial))
	}
	if s.huge != nil {
		sum.Add(sum, s.huge)
	}
	nearest, _ := sum.Float64()
	return nearest
}
