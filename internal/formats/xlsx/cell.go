package xlsx

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// storedCell is a cell as its XML has it.
type storedCell struct {
	kind          string
	style         int
	value, inline string

	hasValue, hasFormula bool
	// hasRichValue is set if the real value is in another part, and the cell has a stand-in for older programs.
	hasRichValue bool
}

func (r *sheetReader) readCell(column int) grid.Cell {
	stored := storedCell{kind: r.xml.Attribute("t"), hasRichValue: r.xml.Attribute("vm") != ""}
	if style := r.xml.Attribute("s"); style != "" {
		stored.style, _ = strconv.Atoi(style)
	}
	for r.xml.Child() {
		switch r.xml.Name() {
		case "v":
			stored.hasValue, stored.value = true, formats.TrimSpace(r.xml.Text())
		case "is":
			stored.hasValue, stored.inline = true, readRichText(r.xml)
		case "f":
			stored.hasFormula = true
			r.xml.Skip()
		default:
			r.xml.Skip()
		}
	}
	if r.isPicture(&stored) {
		if column < grid.MaxColumns {
			r.row.Pictures = append(r.row.Pictures, column)
		}
		return grid.Cell{}
	}
	c := r.cellOf(&stored)
	c.MarkedText = (c.Kind == grid.Text || c.Kind == grid.Number) && r.numbers.marksText(stored.style)
	return c
}

// isPicture knows the ways of Excel and of WPS Office. Excel stores linked data, such as a stock, as it does a picture.
func (r *sheetReader) isPicture(c *storedCell) bool {
	if c.hasRichValue && c.kind == "e" && c.value == "#VALUE!" {
		return !c.hasFormula || !r.hasRichErrors
	}
	return c.hasFormula && strings.HasPrefix(c.value, "=DISPIMG(")
}

// cellOf copies what it takes from the XML, so that a cell that is kept does not keep a block of that.
func (r *sheetReader) cellOf(c *storedCell) grid.Cell {
	isText := c.kind == "str" || c.kind == "inlineStr"
	switch {
	case c.inline != "":
		return grid.Cell{Text: strings.Clone(c.inline)}
	case c.hasFormula && (!c.hasValue || c.value == "" && !isText):
		return badCell("is a formula with no saved result: open the workbook in a spreadsheet, and save it")
	case isText || c.value == "":
		return grid.Cell{Text: strings.Clone(cleanText(c.value))}
	case c.kind == "s":
		index, err := strconv.Atoi(c.value)
		text, ok := r.texts.at(index)
		if err != nil || !ok {
			r.xml.Fail(fmt.Errorf("line %d refers to a text that it does not have", r.row.Line))
		}
		return grid.Cell{Text: text}
	case c.kind == "e":
		return badCell("is the error %.20q", c.value)
	case c.kind == "b":
		return booleanCell(c.value)
	case c.kind == "d":
		return grid.Cell{Kind: grid.Date, Text: strings.Clone(strings.TrimSuffix(c.value, "T00:00:00"))}
	}
	return r.numbers.cell(strings.Clone(c.value), c.style)
}

func booleanCell(stored string) grid.Cell {
	value, err := strconv.ParseBool(stored)
	switch {
	case err != nil:
		return badCell("is stored as a boolean, but %.40q is none", stored)
	case value:
		return grid.Cell{Kind: grid.Boolean, Text: "TRUE"}
	}
	return grid.Cell{Kind: grid.Boolean, Text: "FALSE"}
}

func badCell(format string, args ...any) grid.Cell {
	return grid.Cell{Kind: grid.Bad, Text: fmt.Sprintf(format, args...)}
}
