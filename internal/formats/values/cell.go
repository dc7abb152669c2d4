package values

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/relations"
)

// cell is a filled one that is being read.
type cell struct {
	grid.Cell
	column *column
	reader *Reader
	// position is the column's among those of the survey.
	position int
}

func (c *cell) value() value {
	allowed := schema.Allowed{Types: schema.AnyType}
	if c.reader.allowed != nil {
		allowed = c.reader.allowed[c.position]
	}
	if c.once(toldOfCutDigits) {
		c.reader.warnOfCutProperty(c.column, c.column.Kind == relations.ColumnNumber || allowed.Types == schema.Number)
	}
	switch c.column.Kind {
	case relations.ColumnText:
		return stringValue(c.text())
	case relations.ColumnNumber:
		return c.demand(c.number, "is no number")
	case relations.ColumnBoolean:
		return c.demand(c.boolean, "is no boolean, such as true, no or 1")
	case relations.ColumnDate:
		return c.demandDate(false)
	case relations.ColumnSkip:
	}
	return c.valueWithin(allowed)
}

// valueWithin reads the cell as a type that a schema allows. If there is none, the check of the record will say so.
func (c *cell) valueWithin(allowed schema.Allowed) value {
	allows := func(t schema.Types) bool { return allowed.Types&t != 0 }
	selfTyped := c.reader.survey.layout.SelfTyped
	if selfTyped && allows(ownType(c.Cell)) {
		return c.ownValue()
	}
	switch {
	case !allows(schema.String):
		return c.nonString(allowed)
	case !selfTyped && (allowed.Format == "date" || allowed.Format == "date-time"):
		return c.demandDate(allowed.Format == "date-time")
	case c.Kind == grid.Boolean && allows(schema.Boolean):
		return c.ownValue()
	case c.Kind == grid.Boolean:
	case allows(schema.Boolean) && allowed.Types != schema.AnyType && ownType(c.Cell) == schema.Boolean:
		return c.ownValue()
	case allows(schema.Number):
		return c.guess()
	case c.column.isProvenBy(c.reader.line):
		c.noteProof(proofIsText)
	}
	return stringValue(c.text())
}

// nonString is for a schema that allows no strings, or only those that it lists.
func (c *cell) nonString(allowed schema.Allowed) value {
	text := c.text()
	if allowed.Lists(text) {
		return stringValue(text)
	}
	if allowed.Types&schema.Number != 0 {
		if v, ok := c.number(); ok {
			return v
		}
	}
	if allowed.Types&schema.Boolean != 0 {
		if v, ok := c.boolean(); ok {
			return v
		}
	}
	switch {
	case allowed.Types&schema.Array != 0 && strings.HasPrefix(text, "[") && json.Valid([]byte(text)):
		return value{schema.Array, text}
	case allowed.Types&schema.Object != 0 && strings.HasPrefix(text, "{") && json.Valid([]byte(text)):
		return value{schema.Object, text}
	case allowed.Types != 0 && c.skipPlaceholder():
		return value{}
	}
	return stringValue(text)
}

// guess reads the cell as the rest of its column suggests.
func (c *cell) guess() value {
	if c.column.ambiguous && c.Kind == grid.Text && !isMarked(c.Cell) && readingsOf(c.Text).valid != anyNotation {
		return c.refuseAmbiguousMark()
	}
	if c.once(toldOfGuess) {
		c.reader.warnOfGuess(c.column)
	}
	switch {
	case c.column.guessed == 0, c.MarkedText:
		return stringValue(c.text())
	case c.Kind == grid.Number:
		return numberValue(c.Text)
	}
	if number, ok := c.column.guessed.parse(c.Text); ok {
		return numberValue(number)
	}
	return stringValue(strings.TrimPrefix(c.Text, TextMark))
}

// text returns the cell as it is shown.
func (c *cell) text() string {
	switch {
	case c.Shown != "":
		return c.Shown
	case c.reader.survey.layout.SelfTyped:
		return SelfTypedText(c.Cell)
	}
	return Unmark(c.Text, AmbiguousInProperty)
}

func isMarked(c grid.Cell) bool { return c.MarkedText || strings.HasPrefix(c.Text, TextMark) }

// ownType returns the type that a cell has by itself, as an export writes it, or 0 if it says none.
func ownType(c grid.Cell) schema.Types {
	switch {
	case isMarked(c), strings.HasPrefix(c.Text, escapePrefix):
		return schema.String
	case c.Kind == grid.Boolean, strings.EqualFold(c.Text, "true"), strings.EqualFold(c.Text, "false"):
		return schema.Boolean
	case c.Kind == grid.Number, isJSONNumber(c.Text):
		return schema.Number
	}
	return 0
}

func isJSONNumber(text string) bool {
	if plain, ok := splitPlain(text); ok {
		return plain.mark != DecimalComma
	}
	if !mayBeNumber(text) {
		return false
	}
	number, ok := DecimalPoint.parse(text)
	return ok && number == text
}

func (c *cell) ownValue() value {
	switch own := ownType(c.Cell); {
	case c.Kind == grid.Boolean, own == schema.Boolean:
		return booleanValue(strings.EqualFold(c.Text, "true"))
	case own == schema.Number && isPaddedFraction(c.Shown, c.Text):
		return numberValue(c.Shown)
	case own == schema.Number:
		return numberValue(c.Text)
	}
	return stringValue(c.text())
}

// isPaddedFraction reports whether a number is shown as it is, but for zeros at the end of its fraction.
func isPaddedFraction(shown, number string) bool {
	plain, ok := splitPlain(shown)
	return ok && plain.mark == DecimalPoint && strings.TrimSuffix(strings.TrimRight(shown, "0"), ".") == number
}

// once reports whether a message has yet to be given for the column, and counts it as given.
func (c *cell) once(m message) bool {
	told := &c.reader.told[c.position]
	first := *told&m == 0
	*told |= m
	return first
}

func (c *cell) place() string { return c.reader.survey.layout.Place(c.reader.line, c.column.Index) }

func (c *cell) refuse(reason string) value {
	c.reader.refused = true
	c.reader.problems.AddPlaced(c.reader.line, relations.ErrInvalid, fmt.Sprintf("%s: %.40q %s", c.place(), c.Text, reason))
	return value{}
}
