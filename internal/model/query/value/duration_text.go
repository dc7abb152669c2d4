package value

import (
	"bytes"
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// durationLetters are the letters that end the parts of a duration, in their order, before and after its T.
var durationLetters = [...]struct {
	letter, unit string
	afterT       bool
}{
	{"Y", "years", false},
	{"M", "months", false},
	{"W", "weeks", false},
	{"D", "days", false},
	{"H", "hours", true},
	{"M", "minutes", true},
	{"S", "seconds", true},
}

// ParseDuration reads an ISO 8601 duration, such as P1Y2M10DT2H30M. The whole and each part may have a sign, and each part a fraction.
func ParseDuration(text string) (Value, error) {
	r := timeReader{rest: text}
	negative := r.sign() < 0
	r.failed = !r.accept("P") || r.rest == "" || strings.HasSuffix(r.rest, "T")
	var total Duration
	afterT := false
	for _, part := range durationLetters {
		afterT = afterT || part.afterT && r.accept("T")
		ahead := r
		whole, billionths := ahead.amount()
		if afterT != part.afterT || ahead.failed || !ahead.accept(part.letter) {
			continue
		}
		r = ahead
		var err error
		if total, err = total.plusUnits(durationUnits[part.unit], whole, billionths); err != nil {
			return Null(), err
		}
	}
	if !r.done() {
		return Null(), Errorf("%s is not a duration such as 'P7D' or 'PT1H30M'", String(text))
	}
	if negative {
		total = total.negated()
	}
	return OfDuration(total), nil
}

func (r *timeReader) sign() int64 {
	if r.accept("-") {
		return -1
	}
	r.accept("+")
	return 1
}

// amount reads a number with any sign and fraction. Both results have its sign.
func (r *timeReader) amount() (whole, billionths int64) {
	const maxDigits = 18
	sign := r.sign()
	whole = int64(r.number(max(1, min(r.digits(), maxDigits)), 0, 1e18))
	return sign * whole, sign * r.billionths()
}

func (d Duration) plusUnits(unit Duration, whole, billionths int64) (Duration, error) {
	part, err := unit.times(whole)
	if err == nil {
		d, err = d.Plus(part)
	}
	if err != nil || billionths == 0 {
		return d, err
	}
	if part, err = unit.timesFraction(big.NewRat(billionths, nanosPerSecond)); err != nil {
		return d, err
	}
	return d.Plus(part)
}

// appendText writes the duration as [ParseDuration] reads it. Each part has its own sign.
func (d Duration) appendText(dst []byte) []byte {
	if d == (Duration{}) {
		return append(dst, "PT0S"...)
	}
	appendPart := func(n int64, letter byte) {
		if n != 0 {
			dst = append(strconv.AppendInt(dst, n, 10), letter)
		}
	}
	dst = append(dst, 'P')
	appendPart(d.months/12, 'Y')
	appendPart(d.months%12, 'M')
	appendPart(d.days, 'D')
	seconds, nanos := d.clock()
	if seconds == 0 && nanos == 0 {
		return dst
	}
	dst = append(dst, 'T')
	appendPart(seconds/secondsPerHour, 'H')
	appendPart(seconds%secondsPerHour/secondsPerMinute, 'M')
	seconds %= secondsPerMinute
	if nanos == 0 {
		appendPart(seconds, 'S')
		return dst
	}
	if nanos < 0 {
		dst, seconds, nanos = append(dst, '-'), -seconds, -nanos
	}
	return append(bytes.TrimRight(fmt.Appendf(dst, "%d.%09d", seconds, nanos), "0"), 'S')
}
