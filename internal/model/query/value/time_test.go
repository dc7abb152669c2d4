package value

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReadingTimes(t *testing.T) {
	for text, want := range map[string]string{
		"2020-02-29":                          "2020-02-29T00:00:00Z",
		"20200229":                            "2020-02-29T00:00:00Z",
		"2020-02":                             "2020-02-01T00:00:00Z",
		"2020":                                "2020-01-01T00:00:00Z",
		"2020-366":                            "2020-12-31T00:00:00Z",
		"2020-W01-1":                          "2019-12-30T00:00:00Z",
		"2020W537":                            "2021-01-03T00:00:00Z",
		"2021-W01":                            "2021-01-04T00:00:00Z",
		"2020-02-29T08":                       "2020-02-29T08:00:00Z",
		"2020-02-29 08:30":                    "2020-02-29T08:30:00Z",
		"20200229T083015,25-0330":             "2020-02-29T08:30:15.25-03:30",
		"2020-02-29T08:30:15.1234567891+01":   "2020-02-29T08:30:15.123456789+01:00",
		"0000-01-01T00:00:00+23:59":           "0000-01-01T00:00:00+23:59",
		"9999-12-31t23:59:59.999999999-12:00": "9999-12-31T23:59:59.999999999-12:00",
	} {
		assert.Equal(t, want, show(ParseDateTime(text)), text)
		assert.Equal(t, want[:len(time.DateOnly)], show(ParseDate(text)), text)
	}
	for _, text := range []string{
		"", "today", "20", "2021-02-29", "2020-13-01", "2020-00-10", "2020-1-5", "2020-", "2020-01-", "2021-366", "2021-W53", "2020-W01-8", "31/01/2020", "1700000000",
		"2020-01-01T", "2020-01-01T24:00", "2020-01-01T08:60", "2020-01-01T08:30:15.", "2020-01-01T08:30+1", "2020-01-01T08:30Z[Europe/Oslo]", "2020-01-01 ",
	} {
		checkResult(t, "!is not a date and time", show(ParseDateTime(text)), text)
		checkResult(t, "!is not a date", show(ParseDate(text)), text)
	}
}

func TestReadingDurations(t *testing.T) {
	for text, want := range map[string]string{
		"P1Y2M3W4DT5H6M7.5S":      "P1Y2M25DT5H6M7.5S",
		"P14M":                    "P1Y2M",
		"PT14M":                   "PT14M",
		"PT36H":                   "PT36H",
		"PT90M":                   "PT1H30M",
		"P0D":                     "PT0S",
		"P1.5D":                   "P1DT12H",
		"P0.5Y":                   "P6M",
		"-P1DT-1H":                "P-1DT1H",
		"PT-0,5S":                 "PT-0.5S",
		"PT-61.000000001S":        "PT-1M-1.000000001S",
		"P100001Y":                "!within 100000 years",
		"PT999999999999999999S":   "!within 100000 years",
		"PT99999999999999999999S": "!is not a duration",
	} {
		checkResult(t, want, show(ParseDuration(text)), text)
	}
	for _, text := range []string{"", "P", "PT", "P1DT", "1D", "7d", "P1H", "PT1D", "P1D1Y", "P1D1D", "P1", "PD", "P1.D", "P1D "} {
		checkResult(t, "!is not a duration", show(ParseDuration(text)), text)
	}
}

func TestComponents(t *testing.T) {
	for subject, components := range map[string]map[string]string{
		"2021-01-03": {
			"year": "2021", "quarter": "1", "month": "1", "day": "3", "dayOfWeek": "7", "ordinalDay": "3", "week": "53", "weekYear": "2020",
			"hour": "!a date has no 'hour', only day, dayOfWeek,",
		},
		"1969-12-31T23:30:15.123456789-01:00": {
			"year": "1969", "quarter": "4", "hour": "23", "minute": "30", "second": "15", "millisecond": "123", "microsecond": "123456",
			"nanosecond": "123456789", "offsetSeconds": "-3600", "epochSeconds": "1815", "epochMillis": "1815123", "Hour": "!hour, microsecond",
		},
		"P14M13DT25H0.5S": {
			"years": "1", "months": "14", "weeks": "2", "days": "14", "hours": "337", "minutes": "20220", "seconds": "1213200",
			"milliseconds": "1213200500", "day": "!only days,",
		},
		"-PT1.5S": {"seconds": "-1", "milliseconds": "-1500"},
		`{"a":1}`: {"a": "1", "b": "null"},
		"null":    {"a": "null"},
		`"text"`:  {"year": "!a string has no properties"},
	} {
		for key, want := range components {
			checkResult(t, want, show(Property(parse(subject), key)), subject+"."+key)
		}
	}
	oslo := must(OfPoint(Point{Latitude: 59.9, Longitude: 10.75}))
	for key, want := range map[string]string{"latitude": "59.9", "longitude": "10.75", "x": "!only latitude, longitude"} {
		checkResult(t, want, show(Property(oslo, key)), key)
	}
}

// Whatever is read is written so that it reads back the same, and RFC 3339 means what it means to the standard library.
func FuzzTimes(f *testing.F) {
	for _, seed := range []string{"2020-02-29T08:30:15.25-03:30", "2020-W53-7", "1969-365T23", "-P1Y2M3W4.5DT5H-6M7.5S"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, read := range []func(string) (Value, error){ParseDate, ParseDateTime, ParseDuration} {
			v, err := read(text)
			if err != nil {
				continue
			}
			again, err := read(ToText(v))
			require.NoError(t, err)
			require.True(t, Equivalent(v, again), "%s and %s", v, again)
			if want, err := time.Parse(time.RFC3339Nano, text); err == nil && v.kind == KindDateTime {
				require.True(t, want.Equal(v.Time()), "%s and %s", want, v)
			}
		}
	})
}
