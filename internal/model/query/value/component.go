package value

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// The components of each kind that has some, such as the year of a date.
var (
	dateComponents = map[string]func(time.Time) int{
		"year":       time.Time.Year,
		"quarter":    func(t time.Time) int { return (int(t.Month()) + 2) / 3 },
		"month":      func(t time.Time) int { return int(t.Month()) },
		"day":        time.Time.Day,
		"dayOfWeek":  dayOfWeek,
		"ordinalDay": time.Time.YearDay,
		"week":       func(t time.Time) int { _, week := t.ISOWeek(); return week },
		"weekYear":   func(t time.Time) int { year, _ := t.ISOWeek(); return year },
	}
	clockComponents = map[string]func(time.Time) int{
		"hour":          time.Time.Hour,
		"minute":        time.Time.Minute,
		"second":        time.Time.Second,
		"millisecond":   func(t time.Time) int { return t.Nanosecond() / 1_000_000 },
		"microsecond":   func(t time.Time) int { return t.Nanosecond() / 1_000 },
		"nanosecond":    time.Time.Nanosecond,
		"offsetSeconds": func(t time.Time) int { _, offset := t.Zone(); return offset },
		"epochSeconds":  func(t time.Time) int { return int(t.Unix()) },
		"epochMillis":   func(t time.Time) int { return int(t.UnixMilli()) },
	}
	// A duration's are totals: of its months, or else of its days and time together. So the hours between two datetimes are all of them.
	durationComponents = map[string]func(Duration) int64{
		"years":        func(d Duration) int64 { return d.months / 12 },
		"months":       func(d Duration) int64 { return d.months },
		"weeks":        func(d Duration) int64 { return d.milliseconds() / (7 * secondsPerDay * 1000) },
		"days":         func(d Duration) int64 { return d.milliseconds() / (secondsPerDay * 1000) },
		"hours":        func(d Duration) int64 { return d.milliseconds() / (secondsPerHour * 1000) },
		"minutes":      func(d Duration) int64 { return d.milliseconds() / (secondsPerMinute * 1000) },
		"seconds":      func(d Duration) int64 { return d.milliseconds() / 1000 },
		"milliseconds": Duration.milliseconds,
	}
)

func (d Duration) milliseconds() int64 {
	d.seconds += d.days * secondsPerDay
	seconds, nanos := d.clock()
	return seconds*1000 + nanos/1_000_000
}

// Property is subject.key for all but a node or a relationship: a map's value, or a component of a date, a datetime, a duration or a point.
func Property(subject Value, key string) (Value, error) {
	var known []string
	switch subject.kind {
	case KindNull:
		return Null(), nil
	case KindMap:
		return subject.Get(key), nil
	case KindDate, KindDateTime:
		if component, ok := dateComponents[key]; ok {
			return Int(int64(component(subject.Time()))), nil
		}
		if component, ok := clockComponents[key]; ok && subject.kind == KindDateTime {
			return Int(int64(component(subject.Time()))), nil
		}
		known = slices.Sorted(maps.Keys(dateComponents))
		if subject.kind == KindDateTime {
			known = append(known, slices.Sorted(maps.Keys(clockComponents))...)
		}
	case KindDuration:
		if component, ok := durationComponents[key]; ok {
			return Int(component(subject.Duration())), nil
		}
		known = slices.Sorted(maps.Keys(durationComponents))
	case KindPoint:
		switch key {
		case "latitude":
			return Float(subject.Point().Latitude), nil
		case "longitude":
			return Float(subject.Point().Longitude), nil
		}
		known = []string{"latitude", "longitude"}
	default:
		return Null(), Errorf("%s has no properties, so it has no %s", subject.kind, String(key))
	}
	return Null(), Errorf("%s has no %s, only %s", subject.kind, String(key), strings.Join(known, ", "))
}
