package value

import (
	"strings"
	"time"
)

// ParseDate reads an ISO 8601 date, such as 2020-01-31. Of a date with a time, it takes the date as it is written.
func ParseDate(text string) (Value, error) {
	t, ok := parseTime(text)
	if !ok {
		return Null(), Errorf("%s is not a date such as '2020-01-31'", String(text))
	}
	return Date(t)
}

// ParseDateTime reads an ISO 8601 date and time, such as 2020-01-31T08:30:00+01:00. The time is midnight, and the offset 0, unless they are given.
func ParseDateTime(text string) (Value, error) {
	t, ok := parseTime(text)
	if !ok {
		return Null(), Errorf("%s is not a date and time such as '2020-01-31T08:30:00Z'", String(text))
	}
	return DateTime(t)
}

// ParseOffset reads an offset from UTC, such as Z or +01:00.
func ParseOffset(text string) (*time.Location, error) {
	r := timeReader{rest: text}
	offset := r.offset()
	if text != "UTC" && !r.done() {
		return nil, Errorf("%s is not an offset from UTC such as '+01:00'", String(text))
	}
	return zoneOf(offset), nil
}

// parseTime is written out because the layouts of [time.Parse] have no weeks, and trying a dozen of them for each row would be slow.
func parseTime(text string) (time.Time, bool) {
	r := timeReader{rest: text}
	date := r.date()
	if !r.accept("Tt ") {
		return date, r.done()
	}
	clock := r.clock()
	offset := r.offset()
	return date.Add(clock - time.Duration(offset)*time.Second).In(zoneOf(offset)), r.done()
}

// timeReader reads ISO 8601 text, with or without its separators. It remembers a fault, so that only the end need check.
type timeReader struct {
	rest   string
	failed bool
}

func (r *timeReader) done() bool { return !r.failed && r.rest == "" }

// accept passes the next byte if it is one of some.
func (r *timeReader) accept(anyOf string) bool {
	if r.rest == "" || strings.IndexByte(anyOf, r.rest[0]) < 0 {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

// digits returns how many digits come next.
func (r *timeReader) digits() int {
	n := 0
	for n < len(r.rest) && '0' <= r.rest[n] && r.rest[n] <= '9' {
		n++
	}
	return n
}

// number reads a number of so many digits, which must be within some bounds.
func (r *timeReader) number(digits, least, most int) (n int) {
	if r.digits() < digits {
		r.failed = true
		return least
	}
	for _, digit := range []byte(r.rest[:digits]) {
		n = 10*n + int(digit-'0')
	}
	r.rest = r.rest[digits:]
	r.failed = r.failed || n < least || n > most
	return n
}

// continues passes a separator if there is one, and reports whether another number is due.
func (r *timeReader) continues(separator string) bool { return r.accept(separator) || r.digits() > 0 }

// date reads 2020-01-31, 2020-01, 2020, the week date 2020-W05-5, or the ordinal date 2020-031.
func (r *timeReader) date() time.Time {
	year, month, day := r.number(4, 0, maxYear), 1, 1
	more := r.continues("-")
	switch {
	case r.accept("W"):
		return r.weekDate(year)
	case r.digits() == 3:
		date := time.Date(year, time.January, r.number(3, 1, 366), 0, 0, 0, 0, time.UTC)
		r.failed = r.failed || date.Year() != year
		return date
	case more:
		month = r.number(2, 1, 12)
		if r.continues("-") {
			day = r.number(2, 1, 31)
		}
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	r.failed = r.failed || date.Day() != day
	return date
}

func (r *timeReader) weekDate(year int) time.Time {
	week, day := r.number(2, 1, 53), 1
	if r.continues("-") {
		day = r.number(1, 1, 7)
	}
	inFirstWeek := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC)
	date := inFirstWeek.AddDate(0, 0, 7*(week-1)+day-dayOfWeek(inFirstWeek))
	_, actualWeek := date.ISOWeek()
	r.failed = r.failed || actualWeek != week
	return date
}

// dayOfWeek counts from 1 for Monday, as ISO 8601 does.
func dayOfWeek(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

// clock reads 08:30:15.25, 08:30 or 08.
func (r *timeReader) clock() time.Duration {
	clock := time.Duration(r.number(2, 0, 23)) * time.Hour
	if !r.continues(":") {
		return clock
	}
	clock += time.Duration(r.number(2, 0, 59)) * time.Minute
	if !r.continues(":") {
		return clock
	}
	return clock + time.Duration(r.number(2, 0, 59))*time.Second + time.Duration(r.billionths())
}

// billionths reads a decimal fraction, if one comes next. It drops any digits after the ninth.
func (r *timeReader) billionths() (n int64) {
	if !r.accept(".,") {
		return 0
	}
	digits := r.digits()
	r.failed = r.failed || digits == 0
	for i := range 9 {
		n *= 10
		if i < digits {
			n += int64(r.rest[i] - '0')
		}
	}
	r.rest = r.rest[digits:]
	return n
}

// offset reads Z, +01:00, +01 or nothing, and returns seconds.
func (r *timeReader) offset() int {
	sign := 1
	if r.accept("-") {
		sign = -1
	} else if !r.accept("+") {
		r.accept("Zz")
		return 0
	}
	offset := r.number(2, 0, 23) * secondsPerHour
	if r.continues(":") {
		offset += r.number(2, 0, 59) * secondsPerMinute
	}
	return sign * offset
}
