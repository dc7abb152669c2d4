package filetest

import (
	"archive/zip"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// Saved returns the file of a workbook.
func Saved(t *testing.T, book *excelize.File) string {
	t.Helper()
	content, err := book.WriteToBuffer()
	require.NoError(t, err)
	return content.String()
}

// Zip returns an archive of some parts, by their names.
func Zip(t testing.TB, parts map[string]string) string {
	t.Helper()
	var packed strings.Builder
	writer := zip.NewWriter(&packed)
	for name, content := range parts {
		part, err := writer.CreateHeader(&zip.FileHeader{Name: name})
		require.NoError(t, err)
		_, err = io.WriteString(part, content)
		require.NoError(t, err)
	}
	require.NoError(t, writer.Close())
	return packed.String()
}

// These are XML for [RawWorkbook].
const (
	sheetNamespace = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	SomeTexts      = `<si><t>type</t></si><si><r><t>i</t></r><r><t>d</t></r></si><si><t>v</t></si><si><t>A</t></si>`
	SomeStyles     = `<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>`
)

// RawWorkbook has the header "type, id, v" and then rows, which are XML.
func RawWorkbook(t testing.TB, rows, texts, styles string) string {
	t.Helper()
	return Zip(t, RawParts(rows, "", texts, styles))
}

// RawParts are those of a [RawWorkbook], with some more XML after its sheet's rows.
func RawParts(rows, afterRows, texts, styles string) map[string]string {
	return map[string]string{
		"xl/workbook.xml": `<workbook` + sheetNamespace + ` xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">` +
			`<workbookPr date1904="1"/><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="a" Target="/xl/worksheets/sheet1.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst` + sheetNamespace + `>` + texts + `</sst>`,
		"xl/styles.xml":        `<styleSheet` + sheetNamespace + `>` + styles + `</styleSheet>`,
		"xl/worksheets/sheet1.xml": `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>` +
			rows + `</sheetData>` + afterRows + `</worksheet>`,
	}
}

// RawRow has the type A, and then some cells.
func RawRow(cells string) string { return `<row><c t="s"><v>3</v></c>` + cells + `</row>` }
