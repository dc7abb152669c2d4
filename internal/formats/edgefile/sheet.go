package edgefile

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// maxRowMarkupBytes limits the XML of one row, and what comes before the first.
const maxRowMarkupBytes = 4 * maxLineBytes

// The size of a sheet in Excel.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// sheetReader streams a sheet's XML.
type sheetReader struct {
	*workbook
	decoder *xml.Decoder
	limited io.LimitedReader
	row     row
}

func (w *workbook) walkSheet(s sheet, visit func(row) error) error {
	part, err := w.parts.open(s.part)
	if err != nil {
		return damagedWorkbook(err)
	}
	defer part.Close()
	content := w.source.track(part, w.parts[s.part].FileInfo().Size())
	r := &sheetReader{workbook: w, limited: io.LimitedReader{R: content}}
	r.decoder = xml.NewDecoder(bufio.NewReader(&r.limited))
	for {
		found, err := r.nextRow()
		switch {
		case err != nil && r.limited.N == 0:
			return tooLargef("the row after line %d is longer than the limit of %d MiB", r.row.line, maxLineBytes>>20)
		case err != nil:
			return damagedWorkbook(err)
		case !found:
			// The checksum is only checked at the end.
			if _, err := io.Copy(io.Discard, content); err != nil {
				return damagedWorkbook(err)
			}
			return nil
		}
		if err := w.source.err(); err != nil {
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
				if r.row.line > 0 {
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
	line := r.row.line + 1
	if number := attribute(start, "r"); number != "" {
		line, _ = strconv.Atoi(number)
	}
	if line <= r.row.line || line > maxSheetRows {
		return fmt.Errorf("the row after line %d has a bad number", r.row.line)
	}
	r.row.reset(line)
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
		textBytes += len(c.text)
		if textBytes > maxLineBytes {
			return tooLargef("line %d is longer than the limit of %d MiB", line, maxLineBytes>>20)
		}
		if c.text != "" {
			r.row.set(column-1, c)
		}
		return err
	})
}

func (r *sheetReader) readCell(start xml.StartElement) (cell, error) {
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
		return cell{}, err
	}
	kind := attribute(start, "t")
	isText := kind == "str" || kind == "inlineStr"
	value = trimSpace(value)
	switch {
	case inline != "":
		return cell{text: string(inline)}, nil
	case hasFormula && (!hasValue || value == "" && !isText):
		return cell{kind: badCell, text: "is a formula with no saved result: open the workbook in a spreadsheet, and save it"}, nil
	case isText || value == "":
		return cell{text: trimSpace(unescapeText(value))}, nil
	case kind == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(r.texts) {
			return cell{}, fmt.Errorf("line %d refers to a text that it does not have", r.row.line)
		}
		return cell{text: string(r.texts[index])}, nil
	case kind == "e":
		return cell{kind: badCell, text: fmt.Sprintf("is the error %.20q", value)}, nil
	case kind == "b" && (value == "0" || value == "false"):
		return cell{text: "FALSE"}, nil
	case kind == "b":
		return cell{text: "TRUE"}, nil
	case kind == "d":
		return cell{kind: dateCell, text: strings.TrimSuffix(value, "T00:00:00")}, nil
	}
	style, _ := strconv.Atoi(attribute(start, "s"))
	return r.formats.cell(value, style), nil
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
