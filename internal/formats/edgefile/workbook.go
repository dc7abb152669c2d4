package edgefile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

// workbook is an xlsx file. Its sheet list, texts and number formats are held in memory, and its sheets are streamed.
//
// It is read with archive/zip and encoding/xml alone. The usual library, excelize, needs a whole sheet in memory or in
// a temporary file, hides a cell's type as it streams, and takes broken XML for the sheet's end.
type workbook struct {
	source  *source
	parts   archive
	sheets  []sheet
	texts   []richText
	formats *cellFormats
}

type sheet struct {
	name, part string
	hidden     bool
}

// openWorkbook takes the named sheet, or the only visible one that has a header.
func openWorkbook(src *source, named string) (*table, error) {
	parts, err := openArchive(src)
	if err != nil {
		return nil, err
	}
	w := &workbook{source: src, parts: parts}
	if err := w.load(); err != nil {
		return nil, damagedWorkbook(err)
	}
	candidates := slices.DeleteFunc(slices.Clone(w.sheets), func(s sheet) bool {
		return named == "" && s.hidden || named != "" && !strings.EqualFold(trimSpace(s.name), trimSpace(named))
	})
	if named != "" && len(candidates) == 0 {
		return nil, invalidf("the workbook has no sheet %.40q: give --sheet one of %s", named, listSheets(w.sheets))
	}
	return w.chooseTable(candidates)
}

func (w *workbook) chooseTable(candidates []sheet) (*table, error) {
	var (
		search    headerSearch
		found     []sheet
		chosen    *table
		headerErr error
	)
	for _, s := range candidates {
		rows := func(visit func(row) error) error { return w.walkSheet(s, visit) }
		header, err := search.find(rows)
		if header != nil {
			found, chosen, headerErr = append(found, s), &table{rows: rows, header: header}, err
		} else if err != nil {
			return nil, err
		}
	}
	hidden := slices.DeleteFunc(slices.Clone(w.sheets), func(s sheet) bool { return !s.hidden })
	switch {
	case len(found) == 1:
		return chosen, headerErr
	case len(found) > 1:
		return nil, invalidf("the workbook has several sheets to import (%s): choose one with --sheet", listSheets(found))
	case len(hidden) > 0:
		return nil, search.failure("; a hidden sheet (" + listSheets(hidden) + ") is only read if --sheet names it")
	}
	return nil, search.failure("")
}

func listSheets(sheets []sheet) string {
	const shown = 20
	var names []string
	for _, s := range sheets[:min(len(sheets), shown)] {
		names = append(names, fmt.Sprintf("%.40q", s.name))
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
	*t = richText(trimSpace(unescapeText(parts.Text + strings.Join(parts.Runs, ""))))
	return err
}

func (w *workbook) load() error {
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
	w.texts, w.formats = shared.Texts, newCellFormats(styles, book.Properties.Date1904)
	w.sheets, err = sheetsOf(book, relationships)
	return err
}

func sheetsOf(book workbookXML, relationships relationshipsXML) (sheets []sheet, _ error) {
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
		sheets = append(sheets, sheet{name: s.Name, part: part, hidden: s.State != "" && s.State != "visible"})
	}
	return sheets, nil
}
