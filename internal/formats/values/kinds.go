package values

import (
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
)

// demand reads a cell that must be of one kind. A placeholder such as n/a is no value.
func (c *cell) demand(read func() (value, bool), otherwise string) value {
	if v, ok := read(); ok || c.skipPlaceholder() {
		return v
	}
	return c.refuse(otherwise)
}

func (c *cell) skipPlaceholder() bool {
	if !isPlaceholder(c.unmarked()) {
		return false
	}
	if c.once(toldOfPlaceholder) {
		c.reader.warnings.Addf("%s: %.40q is read as an empty cell, as are others like it in the column", c.place(), c.Text)
	}
	return true
}

func (c *cell) unmarked() string { return strings.TrimPrefix(c.Text, TextMark) }

func (c *cell) boolean() (value, bool) {
	b, ok := parseBoolean(c.unmarked())
	if !ok {
		return value{}, false
	}
	return booleanValue(b), true
}

// number returns false if the cell is none. It may also refuse one that is.
func (c *cell) number() (value, bool) {
	if c.Kind == grid.Number {
		return numberValue(c.Text), true
	}
	q := quantity{number: c.unmarked()}
	r := readingsOf(q.number)
	if r.valid == 0 {
		var ok bool
		// Without their units, 5 kW and 300 W could not be compared.
		if q, ok = parseQuantity(q.number); !ok || q.unit != "" && (c.column.units.varied || q.unit != c.column.units.unit) {
			return value{}, false
		}
		r = readingsOf(q.number)
	}
	notation := c.column.notation
	switch {
	case c.reader.survey.layout.Decimal != 0:
	case r.valid == DecimalPoint|DecimalComma && notation&r.valid == 0:
		return c.refuseAmbiguousMark(), true
	case r.valid == DecimalPoint|DecimalComma:
		c.noteProof(reliedOnProof)
	case r.valid == anyNotation:
		notation = WholeNumbers
	default:
		notation = r.valid
	}
	number, ok := notation.parse(q.number)
	if !ok {
		return value{}, false
	}
	if q.unit != "" && c.once(toldOfUnit) {
		c.reader.warnings.Addf("%s: %.40q is read as %.40s, and so the whole column loses its unit", c.place(), c.Text, number)
	}
	return numberValue(number), true
}

func (c *cell) refuseAmbiguousMark() value {
	c.reader.refused = true
	if c.once(toldOfMark) {
		c.refuse("is ambiguous, as its mark may separate thousands, decimals or items: " +
			"name the decimal mark with `decimal` \".\" or `decimal` \",\", or keep such cells as text with `decimal` none or `columns`")
	}
	return value{}
}

// demandDate leaves out a time of midnight with no zone, as a workbook does, unless times are wanted.
func (c *cell) demandDate(withTime bool) value {
	v := c.demand(c.date, "is no date, such as 2024-12-31, 31/12/2024 or 31 Dec 2024")
	if !withTime {
		v.text = strings.TrimSuffix(v.text, "T00:00:00")
	}
	return v
}

// date returns false if the cell is none. It may also refuse one that is.
func (c *cell) date() (value, bool) {
	d, ok := parseDate(c.unmarked())
	if !ok {
		return value{}, false
	}
	if d.separator != 0 && d.day != d.month && d.orders() == dayFirst|monthFirst {
		c.noteProof(reliedOnProof)
	}
	evidence := &c.column.dates
	if err := evidence.order(&d); err != nil {
		c.reader.refused = true
		if c.once(toldOfOrder) {
			c.refuse(fmt.Sprintf("has a day and a month that cannot be told apart, since %v: write the dates as 2024-12-31, or make the column text with `columns`", err))
		}
		return value{}, true
	}
	iso, ok := d.iso()
	if !ok {
		return value{}, false
	}
	if d.shortYear && c.once(toldOfShortYear) {
		c.reader.warnings.Addf("%s: %.40q is read as %s, since a year of two digits is taken to come last, and to be from 1969 to 2068", c.place(), c.Text, iso)
	}
	// A spreadsheet that expects the other order leaves 13/01/2024 as text, and makes the wrong date of 02/01/2024.
	if d.separator != 0 && d.day > monthsInYear && evidence.swappable.line != 0 && !evidence.settled && c.once(toldOfSwappedCells) {
		c.reader.warnings.Addf("%s: the date %s may have its day and month swapped, since the spreadsheet has not taken %.40q on line %d for a date",
			c.reader.survey.layout.Place(evidence.swappable.line, c.column.Index), evidence.swappable.text, c.Text, c.reader.line)
	}
	return stringValue(iso), true
}

// noteProof warns if a cell such as 1,234 or 03/04/2024 was settled by one that its own row's schema makes text, such as a version.
func (c *cell) noteProof(event message) {
	const both = reliedOnProof | proofIsText
	if c.once(event) && c.reader.told[c.position]&both == both {
		c.reader.warnings.Addf("%s: the column's decimal mark, or its order of day and month, was found from a cell that a schema makes text: "+
			"name the mark with `decimal`, or write the dates as 2024-12-31", c.place())
	}
}
