package value

import (
	"cmp"
	"math"
	"math/big"
)

const (
	// secondsPerMonth is the mean month of the Gregorian calendar. It serves to compare durations, and for fractions of a month.
	secondsPerMonth = 2_629_746
	// maxDurationYears is enough to reach any date from any other, and keeps all sums of seconds far from overflow.
	maxDurationYears   = 100_000
	maxDurationSeconds = maxDurationYears * 12 * secondsPerMonth
)

// ScalingWork is what to count for a duration that may involve fractions, which are worked out exactly, and so slowly.
const ScalingWork = 200

var errDurationTooLong = Errorf("a duration must be within %d years", maxDurationYears)

// Duration is an amount of months, of days and of time. Months are apart because they differ in length, and days so that P1D is written as it was read.
type Duration struct {
	months, days, seconds int64
	// nanos is never negative, and less than a second.
	nanos int64
}

// durationUnits has each unit by the name that duration({days: 3}) gives it.
var durationUnits = map[string]Duration{
	"years":        {months: 12},
	"quarters":     {months: 3},
	"months":       {months: 1},
	"weeks":        {days: 7},
	"days":         {days: 1},
	"hours":        {seconds: secondsPerHour},
	"minutes":      {seconds: secondsPerMinute},
	"seconds":      {seconds: 1},
	"milliseconds": {nanos: 1_000_000},
	"microseconds": {nanos: 1_000},
	"nanoseconds":  {nanos: 1},
}

// OfDuration returns a duration.
func OfDuration(d Duration) Value { return Value{kind: KindDuration, reference: referenceTo(&d)} }

// Duration returns the duration.
func (v Value) Duration() Duration { return *(*Duration)(v.data) }

// DurationOf returns a number of some unit, such as "days".
func DurationOf(amount Value, unit string) (Duration, error) {
	d, known := durationUnits[unit]
	switch {
	case !known:
		return Duration{}, Errorf("a duration has years, months, weeks, days, hours, minutes, seconds and their fractions such as milliseconds, but no %s", String(unit))
	case !amount.IsNumber():
		return Duration{}, Errorf("the %s of a duration are a number, not %s", unit, amount.kind)
	case amount.kind == KindInt:
		return d.times(amount.Int())
	default:
		return d.scaled(amount.Float(), 1)
	}
}

func newDuration(months, days, seconds, nanos int64) (Duration, error) {
	seconds, nanos = seconds+nanos/nanosPerSecond, nanos%nanosPerSecond
	if nanos < 0 {
		seconds, nanos = seconds-1, nanos+nanosPerSecond
	}
	within := func(n, limit int64) bool { return -limit <= n && n <= limit }
	if !within(months, maxDurationSeconds/secondsPerMonth) || !within(days, maxDurationSeconds/secondsPerDay) || !within(seconds, maxDurationSeconds) {
		return Duration{}, errDurationTooLong
	}
	return Duration{months, days, seconds, nanos}, nil
}

// Plus returns the sum of two durations.
func (d Duration) Plus(e Duration) (Duration, error) {
	return newDuration(d.months+e.months, d.days+e.days, d.seconds+e.seconds, d.nanos+e.nanos)
}

func (d Duration) negated() Duration {
	if d.nanos == 0 {
		return Duration{-d.months, -d.days, -d.seconds, 0}
	}
	return Duration{-d.months, -d.days, -d.seconds - 1, nanosPerSecond - d.nanos}
}

// clock returns the time, in two parts that have the same sign.
func (d Duration) clock() (seconds, nanos int64) {
	if d.seconds < 0 && d.nanos > 0 {
		return d.seconds + 1, d.nanos - nanosPerSecond
	}
	return d.seconds, d.nanos
}

// length returns the whole seconds, with months of the mean length.
func (d Duration) length() int64 { return d.months*secondsPerMonth + d.days*secondsPerDay + d.seconds }

// compare orders by length. So P1D is PT24H, but a month is equal to no number of days, since adding them gives different dates.
func (d Duration) compare(e Duration) int {
	return cmp.Or(cmp.Compare(d.length(), e.length()), cmp.Compare(d.nanos, e.nanos), cmp.Compare(d.months, e.months))
}

func (d Duration) times(n int64) (Duration, error) {
	const safeFactor = 1 << 20 // No part of a duration has over 42 bits.
	if -safeFactor < n && n < safeFactor {
		return newDuration(d.months*n, d.days*n, d.seconds*n, d.nanos*n)
	}
	return d.timesFraction(new(big.Rat).SetInt64(n))
}

// scaled returns the duration times one number and divided by another.
func (d Duration) scaled(factor, divisor float64) (Duration, error) {
	if n, fits := Truncate(factor); fits && float64(n) == factor && divisor == 1 {
		return d.times(n)
	}
	if divisor == 0 {
		return Duration{}, Errorf("a duration cannot be divided by zero")
	}
	if math.IsNaN(factor) || math.IsNaN(divisor) || math.IsInf(factor, 0) || math.IsInf(divisor, 0) {
		return Duration{}, Errorf("a duration can be multiplied or divided only by a finite number")
	}
	return d.timesFraction(new(big.Rat).Quo(decimalOf(factor), decimalOf(divisor)))
}

// decimalOf returns a finite float as it is written, so that 0.1 days is 2 h 24 min to the nanosecond.
func decimalOf(f float64) *big.Rat {
	r, _ := new(big.Rat).SetString(ToText(Float(f)))
	return r
}

// timesFraction carries a fraction of a month over to the days, and one of a day to the time. It drops a fraction of a nanosecond.
func (d Duration) timesFraction(factor *big.Rat) (Duration, error) {
	parts := [...]int64{d.months, d.days, d.seconds, d.nanos}
	if d.seconds < 0 {
		parts[2], parts[3] = d.clock()
	}
	nextPerUnit := [...]*big.Rat{big.NewRat(secondsPerMonth, secondsPerDay), big.NewRat(secondsPerDay, 1), big.NewRat(nanosPerSecond, 1), new(big.Rat)}
	carried := new(big.Rat)
	for i, part := range parts {
		exact := new(big.Rat).SetInt64(part)
		exact.Mul(exact, factor).Add(exact, carried)
		whole := new(big.Int).Quo(exact.Num(), exact.Denom())
		if whole.BitLen() > 63 {
			return Duration{}, errDurationTooLong
		}
		parts[i] = whole.Int64()
		carried.Sub(exact, new(big.Rat).SetInt(whole)).Mul(carried, nextPerUnit[i])
	}
	return newDuration(parts[0], parts[1], parts[2], parts[3])
}
