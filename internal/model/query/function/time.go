package function

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/armp/armp/internal/model/query/value"
)

func timestamp(env *Env, _ []value.Value) (value.Value, error) {
	return value.Int(env.Now.UnixMilli()), nil
}

func date(env *Env, args []value.Value) (value.Value, error) {
	return env.moment(args, value.ParseDate, value.Date)
}

func datetime(env *Env, args []value.Value) (value.Value, error) {
	return env.moment(args, value.ParseDateTime, value.DateTime)
}

// moment is date or datetime. The present is in UTC, so that it does not depend on the replica's zone.
func (env *Env) moment(args []value.Value, parse func(string) (value.Value, error), of func(time.Time) (value.Value, error)) (value.Value, error) {
	switch {
	case len(args) == 0:
		return of(env.Now.UTC())
	case args[0].Kind() == value.KindString:
		return parse(args[0].Text())
	case args[0].Kind() != value.KindMap:
		return of(args[0].Time())
	case hasNull(args[0].Map()):
		return value.Null(), nil
	}
	t, err := timeOf(args[0])
	if err != nil {
		return value.Null(), err
	}
	return of(t)
}

func hasNull(entries []value.Entry) bool {
	return slices.ContainsFunc(entries, func(e value.Entry) bool { return e.Value.IsNull() })
}

// timeFields has the bounds of each integer in a map such as {year: 2020, month: 1}.
var timeFields = map[string]struct{ least, most int64 }{
	"year":         {0, 9999},
	"month":        {1, 12},
	"day":          {1, 31},
	"hour":         {0, 23},
	"minute":       {0, 59},
	"second":       {0, 59},
	"millisecond":  {0, 999},
	"microsecond":  {0, 999_999},
	"nanosecond":   {0, 999_999_999},
	"epochSeconds": {-62_167_219_200, 253_402_300_799},
	"epochMillis":  {-62_167_219_200_000, 253_402_300_799_999},
}

// timeOf reads a map that has a Unix time, or else a year and any smaller fields. Either may come with a timezone.
func timeOf(fields value.Value) (time.Time, error) {
	zone, numbers := time.UTC, 0
	for _, field := range fields.Map() {
		var err error
		if field.Key == "timezone" {
			zone, err = zoneOf(field.Value)
		} else {
			err = checkTimeField(field)
			numbers++
		}
		if err != nil {
			return time.Time{}, err
		}
	}
	seconds, millis := fields.Get("epochSeconds"), fields.Get("epochMillis")
	switch {
	case numbers == 1 && !seconds.IsNull():
		return time.Unix(seconds.Int(), 0).In(zone), nil
	case numbers == 1 && !millis.IsNull():
		return time.UnixMilli(millis.Int()).In(zone), nil
	case !seconds.IsNull() || !millis.IsNull() || fields.Get("year").IsNull():
		return time.Time{}, value.Errorf("a date takes either a year and smaller fields, or only epochSeconds or epochMillis")
	}
	get := func(key string) int {
		if field := fields.Get(key); !field.IsNull() {
			return int(field.Int())
		}
		return int(timeFields[key].least)
	}
	nanos := get("millisecond")*1_000_000 + get("microsecond")*1_000 + get("nanosecond")
	t := time.Date(get("year"), time.Month(get("month")), get("day"), get("hour"), get("minute"), get("second"), nanos, zone)
	if t.Day() != get("day") || t.Nanosecond() != nanos {
		return time.Time{}, value.Errorf("there is no such date or time as %s", fields)
	}
	return t, nil
}

func zoneOf(v value.Value) (*time.Location, error) {
	if v.Kind() != value.KindString {
		return nil, value.Errorf("a timezone is a string such as '+01:00', not %s", v.Kind())
	}
	return value.ParseOffset(v.Text())
}

func checkTimeField(field value.Entry) error {
	bounds, known := timeFields[field.Key]
	if !known {
		return value.Errorf("a date has no field %s, only timezone, %s", value.String(field.Key), strings.Join(slices.Sorted(maps.Keys(timeFields)), ", "))
	}
	if n := field.Value; n.Kind() != value.KindInt || n.Int() < bounds.least || n.Int() > bounds.most {
		return value.Errorf("%s is an integer from %d to %d, not %s", field.Key, bounds.least, bounds.most, n)
	}
	return nil
}

func duration(env *Env, args []value.Value) (value.Value, error) {
	if err := env.Meter.Tick(value.ScalingWork); err != nil {
		return value.Null(), err
	}
	switch v := args[0]; {
	case v.Kind() == value.KindString:
		return value.ParseDuration(v.Text())
	case v.Kind() == value.KindDuration:
		return v, nil
	case hasNull(v.Map()):
		return value.Null(), nil
	}
	var total value.Duration
	for _, field := range args[0].Map() {
		part, err := value.DurationOf(field.Value, field.Key)
		if err != nil {
			return value.Null(), err
		}
		if total, err = total.Plus(part); err != nil {
			return value.Null(), err
		}
	}
	return value.OfDuration(total), nil
}
