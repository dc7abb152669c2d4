package values

import (
	"errors"
	"fmt"
	"strings"
)

// dateEvidence is what a column's cells say of the order of day and month.
type dateEvidence struct {
	// proofs has, for each separator, the first date that must have its day first, and the first that must have its month first.
	// Dates with another separator may have come from another country.
	proofs [len(dateSeparators)]struct{ dayFirst, monthFirst sample }
	// swappable is the first date cell whose day could be its month, and settled is set by one whose day could not.
	swappable sample
	settled   bool
}

// mayLearnFrom is a quick way to rule out most texts: those that are no dates, and those that would prove nothing new.
func (e *dateEvidence) mayLearnFrom(text string) bool {
	first, rest := cutDigits(text)
	if first == "" || len(first) > 2 || len(rest) < len("/1/24") {
		return false
	}
	at := strings.IndexByte(dateSeparators, rest[0])
	second, _ := cutDigits(strings.TrimPrefix(rest[1:], " "))
	isDay := func(number string) bool { return len(number) == 2 && number > "12" }
	return at >= 0 && (isDay(first) && e.proofs[at].dayFirst.line == 0 || isDay(second) && e.proofs[at].monthFirst.line == 0)
}

func (e *dateEvidence) addText(line int, text string, ofDates bool) {
	// A column of dates may have weekdays, which hide a date from the quick look.
	if !e.mayLearnFrom(text) && (!ofDates || text == "" || isDigit(text[0])) {
		return
	}
	d, ok := parseDate(text)
	at := strings.IndexByte(dateSeparators, d.separator)
	const longestMonth = 31
	if !ok || at < 0 || min(d.day, d.month) == 0 || max(d.day, d.month) > longestMonth {
		return
	}
	switch d.orders() {
	case dayFirst:
		e.proofs[at].dayFirst.note(line, text)
	case monthFirst:
		e.proofs[at].monthFirst.note(line, text)
	}
}

// addCell takes a workbook's date.
func (e *dateEvidence) addCell(line int, iso string) {
	if e.settled {
		return
	}
	switch d, ok := parseDate(iso); {
	case !ok:
	case d.day > monthsInYear:
		e.settled = true
	case d.day != d.month:
		e.swappable.note(line, iso)
	}
}

// order puts a date's day and month in their places. Its error says why they cannot be told apart.
func (e *dateEvidence) order(d *writtenDate) error {
	if d.separator == 0 || d.day == d.month {
		return nil
	}
	possible := d.orders()
	if at := strings.IndexByte(dateSeparators, d.separator); at >= 0 {
		switch day, month := e.proofs[at].dayFirst, e.proofs[at].monthFirst; {
		case day.line != 0 && month.line != 0:
			return fmt.Errorf("line %d has the day first (%.40q), and line %d the month (%.40q)", day.line, day.text, month.line, month.text)
		case day.line != 0:
			possible &= dayFirst
		case month.line != 0:
			possible &= monthFirst
		}
	}
	if possible == dayFirst|monthFirst {
		return errors.New("no date like it in the column has a day past 12")
	}
	if possible == monthFirst {
		d.day, d.month = d.month, d.day
	}
	return nil
}
