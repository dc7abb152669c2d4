package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// maxRowMarkupBytes limits the XML of one row, and what comes before the first.
const maxRowMarkupBytes = 4 * formats.MaxLineBytes

// The size of a sheet in Excel.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// sheetReader streams a sheet's XML.
type sheetReader struct {
	*Workbook
	decoder *xml.Decoder
	limited io.LimitedReader
	row     grid.Row
}

func (w *Workbook) walkSheet(s Sheet, visit func(grid.Row) error) error {
	part, err := w.parts.open(s.part)
	if err != nil {
		return damagedWorkbook(err)
	}
	defer part.Close()
	content := w.source.Track(part, w.parts[s.part].FileInfo().Size())
	r := &sheetReader{Workbook: w, limited: io.LimitedReader{R: content}}
	r.decoder = xml.NewDecoder(bufio.NewReader(&r.limited))
	for {
		found, err := r.nextRow()
		switch {
		case err != nil && r.limited.N == 0:
			return formats.TooLargef("the row after line %d is longer than the limit of %d MiB", r.row.Line, formats.MaxLineBytes>>20)
		case err != nil:
			return damagedWorkbook(err)
		case !found:
			// The checksum is only checked at the end.
			if _, err := io.Copy(io.Discard, content); err != nil {
				return damagedWorkbook(err)
			}
			return nil
		}
		if err := w.source.Err(); err != nil {
			return err
		}
		if err := visit(r.row); err != nil {
			return err
		}
	}
}

func (r *sheetReader) nextRow() (found bool, _ error) {
	r.limited.N = maxRowMarkupBytes
	for {
		token, err := r.decoder.Token()
		if err != nil {
			return false, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "row":
				return true, r.readRow(token)
			case "chartsheet", "dialogsheet":
				return false, nil
			case "worksheet", "sheetData":
				if r.row.Line > 0 {
					return false, errors.New("a sheet is inside another")
				}
			default:
				if err := r.decoder.Skip(); err != nil {
					return false, err
				}
			}
		case xml.EndElement:
			return false, nil
		}
	}
}

// children calls read for each element in the current one. It must read the element to its end.
func (r *sheetReader) children(read func(xml.StartElement) error) error {
	for {
		token, err := r.decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := read(token); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

func (r *sheetReader) readRow(start xml.StartElement) error {
	line := r.row.Line + 1
	if number := attribute(start, "r"); number != "" {
		line, _ = strconv.Atoi(number)
	}
	if line <= r.row.Line || line > maxSheetRows {
		return fmt.Errorf("the row after line %d has a bad number", r.row.Line)
	}
	r.row.Reset(line)
	column, textBytes := 0, 0
	return r.children(func(start xml.StartElement) error {
		if start.Name.Local != "c" {
			return r.decoder.Skip()
		}
		previous := column
		column++
		if address := attribute(start, "r"); address != "" {
			column = columnOf(address)
		}
		if column <= previous {
			return fmt.Errorf("line %d has a cell with a bad address", line)
		}
		c, err := r.readCell(start)
		textBytes += len(c.Text)
		if textBytes > formats.MaxLineBytes {
			return formats.TooLargef("line %d is longer than the limit of %d MiB", line, formats.MaxLineBytes>>20)
		}
		if c.Text != "" {
			style, _ := strconv.Atoi(attribute(start, "s"))
			c.MarkedText = (c.Kind == grid.Text || c.Kind == grid.Number) && r.numbers.marksText(style)
			r.row.Set(column-1, c)
		}
		return err
	})
}

func (r *sheetReader) readCell(start xml.StartElement) (grid.Cell, error) {
	var value string
	var inline richText
	var hasValue, hasFormula bool
	err := r.children(func(child xml.StartElement) error {
		switch child.Name.Local {
		case "v":
			hasValue = true
			return r.decoder.DecodeElement(&value, &child)
		case "is":
			hasValue = true
			return r.decoder.DecodeElement(&inline, &child)
		case "f":
			hasFormula = true
		}
		return r.decoder.Skip()
	})
	if err != nil {
		return grid.Cell{}, err
	}
	kind := attribute(start, "t")
	isText := kind == "str" || kind == "inlineStr"
	value = formats.TrimSpace(value)
	switch {
	case inline != "":
		return grid.Cell{Text: string(inline)}, nil
	case hasFormula && (!hasValue || value == "" && !isText):
		return grid.Cell{Kind: grid.Bad, Text: "is a formula with no saved result: open the workbook in a spreadsheet, and save it"}, nil
	case isText || value == "":
		return grid.Cell{Text: formats.TrimSpace(unescapeText(value))}, nil
	case kind == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(r.texts) {
			return grid.Cell{}, fmt.Errorf("line %d refers to a text that it does not have", r.row.Line)
		}
		return grid.Cell{Text: string(r.texts[index])}, nil
	case kind == "e":
		return grid.Cell{Kind: grid.Bad, Text: fmt.Sprintf("is the error %.20q", value)}, nil
	case kind == "b" && (value == "0" || value == "false"):
		return grid.Cell{Kind: grid.Boolean, Text: "FALSE"}, nil
	case kind == "b":
		return grid.Cell{Kind: grid.Boolean, Text: "TRUE"}, nil
	case kind == "d":
		return grid.Cell{Kind: grid.Date, Text: strings.TrimSuffix(value, "T00:00:00")}, nil
	}
	style, _ := strconv.Atoi(attribute(start, "s"))
	return r.numbers.cell(value, style), nil
}

// columnOf returns the column of an address such as AB12, counting from 1, or 0 if the address is malformed.
func columnOf(address string) int {
	letters := strings.TrimRight(address, "0123456789")
	if row, err := strconv.Atoi(address[len(letters):]); err != nil || row < 1 || row > maxSheetRows {
		return 0
	}
	column := 0
	for _, letter := range strings.ToUpper(strings.ReplaceAll(letters, "$", "")) {
		column = 26*column + int(letter-'A') + 1
		if letter < 'A' || letter > 'Z' || column > maxSheetColumns {
			return 0
		}
	}
	return column
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// escapedCharacter is how a workbook writes what XML cannot hold.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescapeText(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		character, _ := strconv.Unquote(`"\u` + escape[2:6] + `"`)
		if character == "" {
			return escape
		}
		return character
	})
}
