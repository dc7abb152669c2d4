package value

import "time"

const (
	secondsPerMinute = 60
	secondsPerHour   = 60 * secondsPerMinute
	secondsPerDay    = 24 * secondsPerHour
	nanosPerSecond   = 1_000_000_000

	// maxYear is the last that ISO 8601 writes with no sign.
	maxYear = 9999
	// offsetBits is how many of a datetime's bits hold its offset from UTC in minutes. The others hold its Unix time.
	offsetBits = 16
)

var errYear = Errorf("a date must be in the years 0 to %d", maxYear)

// Date returns the date that a time shows in its own zone.
func Date(t time.Time) (Value, error) {
	year, month, day := t.Date()
	if year < 0 || year > maxYear {
		return Null(), errYear
	}
	days := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay
	return Value{kind: KindDate, bits: uint64(days)}, nil
}

// DateTime returns an instant, with the offset from UTC that a time has. It has no named zone, so each of its days has 24 hours.
func DateTime(t time.Time) (Value, error) {
	if year := t.Year(); year < 0 || year > maxYear {
		return Null(), errYear
	}
	_, offset := t.Zone()
	bits := uint64(t.Unix())<<offsetBits | uint64(uint16(offset/secondsPerMinute))
	return Value{kind: KindDateTime, bits: bits, length: uint32(t.Nanosecond())}, nil
}

// Time returns a datetime, or the start of a date in UTC.
func (v Value) Time() time.Time {
	if v.kind == KindDate {
		return time.Unix(v.Int()*secondsPerDay, 0).UTC()
	}
	return time.Unix(v.unixSeconds(), int64(v.length)).In(zoneOf(int(int16(v.bits)) * secondsPerMinute))
}

func (v Value) unixSeconds() int64 { return v.Int() >> offsetBits }

func zoneOf(offsetSeconds int) *time.Location {
	if offsetSeconds == 0 {
		return time.UTC
	}
	return time.FixedZone("", offsetSeconds)
}

// shift adds a duration to a date or a datetime, months first. A date takes only the whole days of the duration's time.
func shift(v Value, d Duration) (Value, error) {
	t := addMonths(v.Time(), int(d.months)).AddDate(0, 0, int(d.days))
	if v.kind == KindDate {
		seconds, _ := d.clock()
		return Date(t.AddDate(0, 0, int(seconds/secondsPerDay)))
	}
	return DateTime(time.Unix(t.Unix()+d.seconds, int64(t.Nanosecond())+d.nanos).In(t.Location()))
}

// addMonths stops at the end of a month that is too short, where [time.Time.AddDate] would run on into the next.
func addMonths(t time.Time, months int) time.Time {
	shifted := t.AddDate(0, months, 0)
	if shifted.Day() != t.Day() {
		return shifted.AddDate(0, 0, -shifted.Day())
	}
	return shifted
}

// between returns the days and the time from one date or datetime to another.
func between(from, to Value) (Duration, error) {
	start, end := from.Time(), to.Time()
	elapsed, err := newDuration(0, 0, end.Unix()-start.Unix(), int64(end.Nanosecond()-start.Nanosecond()))
	if err != nil {
		return Duration{}, err
	}
	seconds, nanos := elapsed.clock()
	return newDuration(0, seconds/secondsPerDay, seconds%secondsPerDay, nanos)
}
