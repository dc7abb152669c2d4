package edgefile

import (
	"encoding/xml"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// workbook is an xlsx file. excelize reads its sheet list, texts and number formats.
type workbook struct {
	source  *source
	parts   archive
	sheets  []sheet
	texts   []string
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
		return named == "" && s.hidden || named != "" && !strings.EqualFold(trimPadding(s.name), trimPadding(named))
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

func (w *workbook) load() (err error) {
	defer recoverAsError(&err)
	packed, err := w.parts.withoutSheets()
	if err != nil {
		return err
	}
	// With equal limits, excelize never spills a part into a temporary file.
	book, err := excelize.OpenReader(packed, excelize.Options{UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return err
	}
	if err := w.loadSheets(book); err != nil {
		return err
	}
	if w.formats, err = loadCellFormats(book); err != nil {
		return err
	}
	// excelize loads the texts when a cell is first read, so it needs a sheet that has one.
	const scratch = "armp scratch 6f1d0c"
	if _, err := book.NewSheet(scratch); err != nil {
		return err
	}
	if err := book.SetCellInt(scratch, "A1", 0); err != nil {
		return err
	}
	if _, err := book.GetCellValue(scratch, "A1"); err != nil {
		return err
	}
	w.texts = make([]string, len(book.SharedStrings.SI))
	for i, item := range book.SharedStrings.SI {
		w.texts[i] = trimPadding(item.String())
	}
	return nil
}

func (w *workbook) loadSheets(book *excelize.File) error {
	content, err := w.parts.read(sheetListPart)
	if err != nil {
		return err
	}
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if err := xml.Unmarshal(content, &list); err != nil {
		return err
	}
	parts := map[string]string{}
	for _, entry := range list.Relationship {
		target := strings.ToLower(strings.ReplaceAll(entry.Target, `\`, "/"))
		if !path.IsAbs(target) {
			target = path.Join("/xl", target)
		}
		parts[entry.ID] = target[1:]
	}
	taken := map[string]bool{}
	for _, s := range book.WorkBook.Sheets.Sheet {
		if parts[s.ID] == "" && s.State == "veryHidden" {
			continue // A macro module, which has no cells.
		}
		// Sheets that shared a part would get round the limit on unpacked size.
		if taken[parts[s.ID]] {
			return fmt.Errorf("sheet %.40q has no cells of its own", s.Name)
		}
		taken[parts[s.ID]] = true
		w.sheets = append(w.sheets, sheet{name: s.Name, part: parts[s.ID], hidden: s.State != "" && s.State != "visible"})
	}
	return nil
}

// recoverAsError is deferred round excelize, which trusts the indexes and optional parts of a file.
func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}
