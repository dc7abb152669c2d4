package cli

import (
	"testing"
	"time"
	_ "time/tzdata" // The machine may have no zones.

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func nowIn(t *testing.T, zone string) time.Time {
	location, err := time.LoadLocation(zone)
	require.NoError(t, err)
	return time.Date(2026, 3, 30, 12, 0, 0, 0, time.UTC).In(location)
}

func TestWhenIsReadAsPeopleTypeIt(t *testing.T) {
	for _, c := range []struct{ zone, text, want string }{
		{"Europe/Berlin", "2026-12-21", "2026-12-20T23:00:00Z"},
		{"Europe/Berlin", "2026/7/1", "2026-06-30T22:00:00Z"},
		{"Europe/Berlin", "2026-12-21 14:30", "2026-12-21T13:30:00Z"},
		{"Europe/Berlin", "2026-12-21 9:05", "2026-12-21T08:05:00Z"},
		{"Europe/Berlin", "2026-12-21t14:30", "2026-12-21T13:30:00Z"},
		{"Europe/Berlin", "2026-12-21T14:30:15.25", "2026-12-21T13:30:15.25Z"},
		{"Europe/Berlin", "2026-12-21 2:30 pm", "2026-12-21T13:30:00Z"},
		{"Europe/Berlin", "2026-12-21 12am", "2026-12-20T23:00:00Z"},
		{"Europe/Berlin", "2026-12-21T14:30:00-05:00", "2026-12-21T19:30:00Z"},
		{"Europe/Berlin", "2026-12-21T14:30Z", "2026-12-21T14:30:00Z"},
		{"Europe/Berlin", "2026-12-21 14:30 UTC", "2026-12-21T14:30:00Z"},
		{"Europe/Berlin", "2026-12-21 14:30:00 +0530", "2026-12-21T09:00:00Z"},
		{"Europe/Berlin", "2026-12-21 14:30:00.000001+02", "2026-12-21T12:30:00.000001Z"},
		{"Pacific/Kiritimati", "2026-12-21", "2026-12-20T10:00:00Z"},
		{"Europe/Berlin", "2041-01-01", "2040-12-31T23:00:00Z"}, // Go ends a leap year's last offset a day early.

		// The clocks skip these.
		{"Europe/Berlin", "2026-03-29 02:30", "2026-03-29T01:00:00Z"},
		{"America/New_York", "2026-03-08 02:30", "2026-03-08T07:00:00Z"},
		{"America/Santiago", "2026-09-06", "2026-09-06T04:00:00Z"},
		// They show these twice.
		{"Europe/Berlin", "2026-10-25 02:30", "2026-10-25T00:30:00Z"},
		{"America/Havana", "2026-11-01", "2026-11-01T04:00:00Z"},
		{"Europe/Berlin", "2026-10-25 03:00", "2026-10-25T02:00:00Z"},

		// A day is 24 hours, even though the clocks went forward on the 29th.
		{"Europe/Berlin", "96h", "2026-03-26T12:00:00Z"},
		{"Europe/Berlin", "4d", "2026-03-26T12:00:00Z"},
		{"Europe/Berlin", "2w", "2026-03-16T12:00:00Z"},
		{"Europe/Berlin", "1h30m", "2026-03-30T10:30:00Z"},
		{"Europe/Berlin", "1.5d", "2026-03-29T00:00:00Z"},
		{"Europe/Berlin", "1d 30s ago", "2026-03-29T11:59:30Z"},
		{"Europe/Berlin", "250ms", "2026-03-30T11:59:59.75Z"},
	} {
		at, err := parseWhen(c.text, nowIn(t, c.zone))
		require.NoError(t, err, c.text)
		assert.Nil(t, at.Revision, c.text)
		assert.Equal(t, c.want, at.Time.UTC().Format(time.RFC3339Nano), "%s in %s", c.text, c.zone)
	}
}

func TestBareNumberIsARevision(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, "2026": 2026, "20261221": 20261221} {
		at, err := parseWhen(text, time.Now())
		require.NoError(t, err)
		assert.Equal(t, &want, at.Revision)
	}
}

func TestWhenThatIsUnclearIsRefused(t *testing.T) {
	for _, text := range []string{
		"", " ago", "d", "-7d", "7d3", "7 days", "1M", "1y", "1.5", "-1", "99999999w", "03/04/2026", "14:30", "2026-12", "2026-02-30",
		"2026-12-21-05", "2026-12-21 24:00", "2026-12-21 14:30 CET", "2026-12-21 14:30+24:00", "0001-01-01", "99999999999999999999",
	} {
		_, err := parseWhen(text, nowIn(t, "UTC"))
		assert.ErrorIs(t, err, errWhen, "%q", text)
	}
}
