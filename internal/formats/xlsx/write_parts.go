package xlsx

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	xmlDeclaration        = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	spreadsheetNamespace  = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationshipNamespace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageNamespace      = "http://schemas.openxmlformats.org/package/2006"
	contentTypePrefix     = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// ContentType is a workbook's media type.
const ContentType = contentTypePrefix + "sheet"

type writtenPart struct{ name, content string }

// parts returns the files of the archive. The last is the sheet, as far as its first row.
func (w *Writer) parts() []writtenPart {
	const relationships = xmlDeclaration + `<Relationships xmlns="` + packageNamespace + `/relationships">`
	return []writtenPart{
		{"[Content_Types].xml", xmlDeclaration + `<Types xmlns="` + packageNamespace + `/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + contentTypePrefix + `sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + contentTypePrefix + `styles+xml"/>` +
			`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentTypePrefix + `worksheet+xml"/></Types>`},
		{"_rels/.rels", relationships +
			`<Relationship Id="rId1" Type="` + relationshipNamespace + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", xmlDeclaration + w.workbookMarkup()},
		{"xl/_rels/workbook.xml.rels", relationships +
			`<Relationship Id="rId1" Type="` + relationshipNamespace + `/worksheet" Target="worksheets/sheet1.xml"/>` +
			`<Relationship Id="rId2" Type="` + relationshipNamespace + `/styles" Target="styles.xml"/></Relationships>`},
		{"xl/styles.xml", xmlDeclaration + stylesMarkup()},
		{"xl/worksheets/sheet1.xml", xmlDeclaration + w.sheetStart()},
	}
}

// workbookMarkup names the range that the header's buttons sort and filter, and the row to print on each page.
func (w *Writer) workbookMarkup() string {
	return fmt.Sprintf(`<workbook xmlns="`+spreadsheetNamespace+`" xmlns:r="`+relationshipNamespace+`">`+
		`<bookViews><workbookView/></bookViews><sheets><sheet name="%[1]s" sheetId="1" r:id="rId1"/></sheets><definedNames>`+
		`<definedName name="_xlnm._FilterDatabase" localSheetId="0" hidden="1">'%[1]s'!$A$1:$%[2]s$%[3]d</definedName>`+
		`<definedName name="_xlnm.Print_Titles" localSheetId="0">'%[1]s'!$1:$1</definedName>`+
		`</definedNames></workbook>`, w.layout.Name, columnLetters(len(w.letters)), w.layout.Rows+1)
}

// sheetStart keeps the header in view, and so the first two columns, which say what a row is about.
func (w *Writer) sheetStart() string {
	var columns strings.Builder
	for i, column := range w.layout.Columns {
		style := generalStyle
		if column.Text {
			style = textStyle
		}
		fmt.Fprintf(&columns, `<col min="%[1]d" max="%[1]d" width="%d" style="%d" customWidth="1"/>`, i+1, column.width(), style)
	}
	return `<worksheet xmlns="` + spreadsheetNamespace + `"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>` +
		`<dimension ref="` + w.cellRange() + `"/><sheetViews><sheetView tabSelected="1" workbookViewId="0">` +
		`<pane xSplit="2" ySplit="1" topLeftCell="C2" activePane="bottomRight" state="frozen"/></sheetView></sheetViews>` +
		`<cols>` + columns.String() + `</cols><sheetData>`
}

// sheetEnd turns off the mark by which Excel invites people to make a number of 007.
func (w *Writer) sheetEnd() string {
	return `</sheetData><autoFilter ref="` + w.cellRange() + `"/><pageSetup orientation="landscape" fitToHeight="0"/>` +
		`<ignoredErrors><ignoredError sqref="` + w.cellRange() + `" numberStoredAsText="1"/></ignoredErrors></worksheet>`
}

func (w *Writer) cellRange() string {
	return fmt.Sprintf("A1:%s%d", columnLetters(len(w.letters)), w.layout.Rows+1)
}

// width is in digits. Capitals are wider than those, and the header has a button beside its name.
func (c Column) width() int {
	const narrowest, widest, margin, button = 10, 48, 2, 4
	return min(max(c.Longest+c.Longest/5+margin, utf8.RuneCountInString(c.Name)+button, narrowest), widest)
}
