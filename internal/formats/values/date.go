package values

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/armp/armp/internal/formats"
)

// dateOrder is which of day and month comes first, or a set of those.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
)

const (
	monthsInYear = 12
	// dateSeparators may stand between a day and a month.
	dateSeparators = "/.- "
)

// writtenDate is a date as a cell has it.
type writtenDate struct {
	year, month, day int
	shortYear        bool
	// separator is set if day and month are both numbers before the year, and may be the other way round.
	separator byte
	// clock is the time of day as written, if there is one.
	clock string
}

// parseDate takes a year that comes first in four digits, or last in two or four, and a month's number or name.
func parseDate(text string) (d writtenDate, ok bool) {
	text = formats.TrimSpace(text)
	if colon := strings.IndexByte(text, ':'); colon >= 0 {
		start := len(strings.TrimRight(text[:colon], digits))
		text, d.clock = text[:start], text[start:]
	}
	var buffer [8]string
	parts := dateParts(buffer[:0], text)
	if len(parts) == 4 && isWeekday(parts[0]) {
		parts = parts[1:]
	}
	if len(parts) == 1 && len(parts[0]) == len("20060102") && isDigits(parts[0]) {
		parts = append(buffer[:0], parts[0][:4], parts[0][4:6], parts[0][6:])
	}
	if len(parts) != 3 {
		return d, false
	}
	day, month, year := parts[0], parts[1], parts[2]
	switch {
	case !isDigits(day):
		day, month = month, day
	case len(day) == 4:
		day, year = year, day
	case strings.ContainsAny(text, "年년"): // The year comes first, and two digits may count an era's years.
		return d, false
	case isDigits(month):
		_, rest, _ := strings.Cut(text, day)
		d.separator = rest[0]
	}
	if !isDigits(day) || len(day) > 2 || !isDigits(year) || len(year) != 2 && len(year) != 4 {
		return d, false
	}
	d.day, _ = strconv.Atoi(day)
	d.year, _ = strconv.Atoi(year)
	d.month = monthOf(month)
	if len(year) == 2 {
		d.year, d.shortYear = withCentury(d.year), true
	}
	return d, true
}

// withCentury follows POSIX, whose years run to 2068. A spreadsheet's end at 2029, which is too soon for a warranty.
func withCentury(year int) int {
	const firstYear = 1969
	return firstYear + (year+100-firstYear%100)%100
}

// dateFillers are words that say nothing, as in "1st of May" and "1 de mayo de 2024".
var dateFillers = setOf("st nd rd th er º of de del at um à t r г года 年 月 日 년 월 일")

// dateParts appends a text's runs of digits and of letters, as far as there is room. It returns nil for a text that has anything else.
func dateParts(parts []string, text string) []string {
	for {
		text = strings.TrimLeftFunc(text, func(r rune) bool { return r == ',' || strings.ContainsRune(dateSeparators, r) || formats.IsSpace(r) })
		if text == "" {
			return parts
		}
		part, rest := cutDigits(text)
		filler := false
		if part == "" {
			rest = strings.TrimLeftFunc(text, unicode.IsLetter)
			part = text[:len(text)-len(rest)]
			_, filler = lookUp(dateFillers, part)
		}
		if part == "" || len(parts) == cap(parts) {
			return nil
		}
		if !filler {
			parts = append(parts, part)
		}
		text = rest
	}
}

// orders returns those in which a date with a separator has a month.
func (d writtenDate) orders() (possible dateOrder) {
	if d.month <= monthsInYear {
		possible |= dayFirst
	}
	if d.day <= monthsInYear {
		possible |= monthFirst
	}
	return possible
}

// iso returns the date in ISO 8601, and false if there is no such day or time.
func (d writtenDate) iso() (string, bool) {
	date := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	if d.year == 0 || int(date.Month()) != d.month || date.Day() != d.day {
		return "", false
	}
	if d.clock == "" {
		return date.Format(time.DateOnly), true
	}
	clock, ok := isoClock(d.clock)
	return date.Format(time.DateOnly) + "T" + clock, ok
}

var clockPattern = regexp.MustCompile(`^(?i)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?[\s\pZ]*(?:([ap])\.?[\s\pZ]?m\.?|uhr)?[\s\pZ]*` +
	`(?:(z|utc|gmt)|(?:utc|gmt)?([-+](?:0\d|1[0-4]))(?::?([0-5]\d))?)?$`)

// isoClock keeps a time's zone, and adds none.
func isoClock(text string) (string, bool) {
	match := clockPattern.FindStringSubmatch(text)
	if match == nil {
		return "", false
	}
	hour, _ := strconv.Atoi(match[1])
	minute, second, fraction, half, utc, zoneHour, zoneMinute := match[2], match[3], match[4], match[5], match[6], match[7], match[8]
	if hour > 23 || half != "" && hour > 12 {
		return "", false
	}
	if half != "" {
		hour %= 12
	}
	if strings.EqualFold(half, "p") {
		hour += 12
	}
	clock := fmt.Sprintf("%02d:%s:%s", hour, minute, cmp.Or(second, "00"))
	if fraction != "" {
		clock += "." + fraction
	}
	switch {
	case utc != "":
		clock += "Z"
	case zoneHour != "":
		clock += zoneHour + ":" + cmp.Or(zoneMinute, "00")
	}
	return clock, true
}
