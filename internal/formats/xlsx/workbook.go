// Package xlsx reads the cells of a workbook.
package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// Workbook is an xlsx file. Its sheet list, texts and number formats are held in memory, and its sheets are streamed.
//
// It is read with archive/zip and encoding/xml alone. The usual library, excelize, needs a whole sheet in memory or in
// a temporary file, hides a cell's type as it streams, and takes broken XML for the sheet's end.
type Workbook struct {
	Sheets []Sheet

	source  *formats.Source
	parts   archive
	texts   []richText
	numbers *cellFormats
}

// Sheet is one of a workbook's.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// IsZip reports whether a file that starts so is a zip archive, as a workbook is.
func IsZip(head string) bool {
	return strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "PK\x05\x06")
}

// Open reads all of a workbook but its sheets' cells.
func Open(src *formats.Source) (*Workbook, error) {
	parts, err := openArchive(src)
	if err != nil {
		return nil, err
	}
	w := &Workbook{source: src, parts: parts}
	if err := w.load(); err != nil {
		return nil, damagedWorkbook(err)
	}
	return w, nil
}

// Rows streams a sheet's.
func (w *Workbook) Rows(s Sheet) grid.Rows {
	return func(visit func(grid.Row) error) error { return w.walkSheet(s, visit) }
}

// ListSheets names the first few, for a message.
func ListSheets(sheets []Sheet) string {
	const shown = 20
	var names []string
	for _, s := range sheets[:min(len(sheets), shown)] {
		names = append(names, fmt.Sprintf("%.40q", s.Name))
	}
	if len(sheets) > shown {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// workbookXML is what matters here of xl/workbook.xml.
type workbookXML struct {
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name           string `xml:"name,attr"`
		State          string `xml:"state,attr"`
		RelationshipID string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

// relationshipsXML says which part holds each sheet.
type relationshipsXML struct {
	Relationship []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	}
}

// richText is a text in one piece or in runs of different fonts. Its phonetic guides are left out.
type richText string

func (t *richText) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) error {
	var parts struct {
		Text string   `xml:"t"`
		Runs []string `xml:"r>t"`
	}
	err := decoder.DecodeElement(&parts, &start)
	*t = richText(formats.TrimSpace(unescapeText(parts.Text + strings.Join(parts.Runs, ""))))
	return err
}

func (w *Workbook) load() error {
	var (
		book          workbookXML
		relationships relationshipsXML
		styles        styleSheet
		shared        struct {
			Texts []richText `xml:"si"`
		}
	)
	if w.parts[sheetListPart] == nil {
		return errors.New("it has no " + sheetListPart)
	}
	err := w.parts.decodeParts(map[string]any{workbookPart: &book, sheetListPart: &relationships, stylesPart: &styles, textsPart: &shared})
	if err != nil {
		return err
	}
	w.texts, w.numbers = shared.Texts, newCellFormats(styles, book.Properties.Date1904)
	w.Sheets, err = sheetsOf(book, relationships)
	return err
}

func sheetsOf(book workbookXML, relationships relationshipsXML) (sheets []Sheet, _ error) {
	parts := map[string]string{}
	for _, entry := range relationships.Relationship {
		target := strings.ToLower(strings.ReplaceAll(entry.Target, `\`, "/"))
		if !path.IsAbs(target) {
			target = path.Join("/xl", target)
		}
		parts[entry.ID] = target[1:]
	}
	taken := map[string]bool{}
	for _, s := range book.Sheets {
		part := parts[s.RelationshipID]
		if part == "" && s.State == "veryHidden" {
			continue // A macro module, which has no cells.
		}
		// Sheets that shared a part would get round the limit on unpacked size.
		if taken[part] {
			return nil, fmt.Errorf("sheet %.40q has no cells of its own", s.Name)
		}
		taken[part] = true
		sheets = append(sheets, Sheet{Name: s.Name, part: part, Hidden: s.State != "" && s.State != "visible"})
	}
	return sheets, nil
}
