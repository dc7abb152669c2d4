package cli

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

// whenForms ends the usage of a flag that takes a WHEN.
const whenForms = `a revision, a date, a date and time, or a time ago such as 7d`

var errWhen = errors.New(`it is neither a revision nor an RFC 3339 time (2026-12-21T14:30:00Z), nor a date (2026-12-21), ` +
	`a local date and time ("2026-12-21 14:30") or a time ago (90m, 96h, 7d, 2w)`)

func addAtFlag(cmd *cobra.Command, target *relations.At) {
	cmd.Flags().Func("at", "answer as it was `WHEN`: "+whenForms, setWhen(target, time.Now()))
}

func addPeriodFlags(cmd *cobra.Command, target *relations.Period) {
	now := time.Now()
	cmd.Flags().Func("since", "look from `WHEN` on: "+whenForms, setWhen(&target.Since, now))
	cmd.Flags().Func("until", "look up to `WHEN`, and include it", setWhen(&target.Until, now))
}

func setWhen(target *relations.At, now time.Time) func(string) error {
	return func(text string) (err error) {
		*target, err = parseWhen(text, now)
		return err
	}
}

// parseWhen reads a point in the past as people type it. The service only ever gets
// a revision or an exact time, so every page and retry of a command asks about the same one.
func parseWhen(text string, now time.Time) (relations.At, error) {
	if at, err := relations.ParseAt(text); err == nil {
		return at, nil
	}
	t, ok := parseDateTime(text, now.Location())
	if !ok {
		t, ok = parseAgo(text, now)
	}
	// This refuses the times that a request cannot hold.
	at, err := relations.ParseAt(t.Format(time.RFC3339Nano))
	if !ok || err != nil {
		return relations.At{}, errWhen
	}
	return at, nil
}

// A date starts with its year, since 03/04 is another day in another country. Seconds may have a fraction.
var (
	dateLayouts  = []string{"2006-1-2", "2006/1/2"}
	clockLayouts = []string{"", " 15:04", " 15:04:05", "T15:04", "T15:04:05", " 3PM", " 3 PM", " 3:04PM", " 3:04 PM"}
	zoneLayouts  = []string{"Z07:00", " Z07:00", "Z0700", " Z0700", "Z07", " Z07", " UTC"}
)

// parseDateTime reads a date, with or without a time of day. It is in the local zone unless it names another.
func parseDateTime(text string, local *time.Location) (time.Time, bool) {
	text = strings.ToUpper(text)
	for _, date := range dateLayouts {
		for _, clock := range clockLayouts {
			if wall, err := time.Parse(date+clock, text); err == nil {
				return firstMomentAt(wall, local), true
			}
			if clock == "" { // 2026-12-21-05 is more likely a slip than a date with an offset.
				continue
			}
			for _, zone := range zoneLayouts {
				if t, err := time.Parse(date+clock+zone, text); err == nil {
					return t, true
				}
			}
		}
	}
	return time.Time{}, false
}

// firstMomentAt returns when a zone's clocks first showed a time, which is given as if in UTC, or jumped past it.
// For a time that daylight saving skips or repeats, [time.Date] may choose either side, even the day before.
func firstMomentAt(wall time.Time, zone *time.Location) time.Time {
	// No zone is a whole day ahead of UTC. Each turn looks at one stretch with a fixed offset.
	for from := wall.Add(-24 * time.Hour).In(zone); ; {
		_, offset := from.Zone()
		_, end := from.ZoneBounds()
		t := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		switch {
		case t.Before(from):
			return from
		case t.Before(end) || !end.After(from):
			return t
		}
		from = end
	}
}

var (
	// The units are in lower case only, since 1M could be meant as a month.
	agoPart  = regexp.MustCompile(`^(\d+(?:\.\d+)?)(w|d|h|ms|m|s) ?`)
	agoUnits = map[string]time.Duration{
		"w": 7 * 24 * time.Hour, "d": 24 * time.Hour, "h": time.Hour, "m": time.Minute, "s": time.Second, "ms": time.Millisecond,
	}
)

// parseAgo reads a length of time before now, such as 1h30m, which may be followed by "ago".
func parseAgo(text string, now time.Time) (time.Time, bool) {
	var nanoseconds float64
	for rest := strings.TrimSuffix(text, " ago"); ; {
		part := agoPart.FindStringSubmatch(rest)
		if part == nil {
			return time.Time{}, false
		}
		number, _ := strconv.ParseFloat(part[1], 64) // One that is too large is infinite.
		nanoseconds += number * float64(agoUnits[part[2]])
		rest = rest[len(part[0]):]
		if rest == "" {
			return now.Add(-time.Duration(nanoseconds)), nanoseconds < math.MaxInt64
		}
	}
}
