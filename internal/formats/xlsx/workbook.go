// Package xlsx reads the cells of a workbook.
package xlsx

import (
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
)

// Workbook is an xlsx file. Its sheet list, texts and number formats are held in memory, and its sheets are streamed.
//
// The usual library, excelize, is not used for this. It needs a whole sheet in memory or in
// a temporary file, hides a cell's type as it streams, and takes broken XML for the sheet's end.
type Workbook struct {
	Sheets []Sheet

	source  *formats.Source
	memory  *formats.Memory
	archive *archive
	texts   sharedTexts
	numbers *cellFormats
	// hasRichErrors is set if a formula has failed in one of the newer ways, such as #SPILL!, which are stored as pictures are.
	hasRichErrors bool
	// merges are those of the sheets that have been read, by their parts.
	merges map[string][]grid.Merge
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

// Open reads all of a workbook but its sheets' cells, and counts what it holds in memory.
func Open(src *formats.Source, memory *formats.Memory) (*Workbook, error) {
	archive, err := openArchive(src)
	if err != nil {
		return nil, refusalOf(err)
	}
	w := &Workbook{source: src, memory: memory, archive: archive, merges: map[string][]grid.Merge{}}
	if err := w.load(); err != nil {
		return nil, refusalOf(err)
	}
	return w, nil
}

// Rows streams a sheet's. A merged cell's value is in its first column, in each of its rows. A refusal names the sheet.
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

// workbookXML is what matters here of the main part.
type workbookXML struct {
	XMLName    xml.Name
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name           string `xml:"name,attr"`
		State          string `xml:"state,attr"`
		RelationshipID string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

func (w *Workbook) load() error {
	main, book, err := w.readMainPart()
	if err != nil {
		return err
	}
	related, err := w.archive.relationshipsOf(main)
	if err != nil {
		return err
	}
	if w.Sheets, err = sheetsOf(book, related); err != nil {
		return err
	}
	if err := w.loadStyles(related.find("styles", "xl/styles.xml"), book.Properties.Date1904); err != nil {
		return err
	}
	if err := w.loadRichValueTypes(related.find("rdRichValueStructure", "xl/richdata/rdrichvaluestructure.xml")); err != nil {
		return err
	}
	texts := related.find("sharedStrings", "xl/sharedstrings.xml")
	if !w.archive.has(texts) {
		return nil
	}
	return w.scanPart(texts, func(xml *xmlscan.Scanner) { w.texts.read(xml, w.memory) })
}

// readMainPart also explains an archive that is no workbook.
func (w *Workbook) readMainPart() (name string, book workbookXML, _ error) {
	const usual = "xl/workbook.xml"
	related, err := w.archive.relationshipsOf("")
	if err != nil && !w.archive.has(usual) {
		return "", book, err
	}
	if name = related.find("officeDocument", usual); !w.archive.has(name) {
		name = usual
	}
	switch {
	case path.Ext(name) == ".bin", !w.archive.has(name) && w.archive.has("xl/workbook.bin"):
		return "", book, formats.Invalidf("the file is a binary Excel workbook (.xlsb): save it as xlsx or CSV")
	case !w.archive.has(name) && w.archive.has("mimetype"):
		return "", book, formats.Invalidf("the file is an OpenDocument file (.ods): save it as xlsx or CSV")
	}
	if err := w.archive.decode(name, &book); err != nil {
		return "", book, err
	}
	if book.XMLName.Local != "workbook" {
		return "", book, formats.Invalidf("the file is a zip archive, but no xlsx workbook: unpack it, or save it as xlsx or CSV")
	}
	return name, book, nil
}

func (w *Workbook) loadStyles(part string, date1904 bool) error {
	var styles styleSheet
	err := w.archive.decode(part, &styles)
	w.numbers = newCellFormats(styles, date1904)
	return err
}

func (w *Workbook) loadRichValueTypes(part string) error {
	var list struct {
		Structures []struct {
			Type string `xml:"t,attr"`
		} `xml:"s"`
	}
	err := w.archive.decode(part, &list)
	for _, structure := range list.Structures {
		w.hasRichErrors = w.hasRichErrors || structure.Type == "_error"
	}
	return err
}

// scanPart streams a large part, as the progress of the pass.
func (w *Workbook) scanPart(name string, read func(*xmlscan.Scanner)) error {
	part, err := w.archive.open(name)
	if err != nil {
		return err
	}
	defer part.Close()
	content := w.source.Track(part, w.archive.parts[name].FileInfo().Size())
	scanner := xmlscan.New(content)
	read(scanner)
	if err := scanner.Err(); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content) // The checksum is only checked at the end.
	return err
}

func sheetsOf(book workbookXML, related relationships) (sheets []Sheet, _ error) {
	parts := map[string]string{}
	for _, r := range related {
		parts[r.ID] = r.Target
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
