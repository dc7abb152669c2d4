package filetest

import (
	"fmt"
	"html"
	"strings"
	"testing"
)

// Sheets returns a workbook from a sketch. A line such as [Floor] starts a sheet, and any other is a row with | between
// its cells. A cell is text, unless it starts with < and so is its own XML. Styles are [SomeStyles].
func Sheets(t testing.TB, sketch string) string {
	t.Helper()
	var list, targets strings.Builder
	parts := map[string]string{"xl/styles.xml": `<styleSheet` + sheetNamespace + `>` + SomeStyles + `</styleSheet>`}
	for i, sheet := range strings.Split("\n"+strings.TrimSpace(sketch), "\n[")[1:] {
		name, rows, _ := strings.Cut(sheet+"\n", "]\n")
		fmt.Fprintf(&list, `<sheet name="%s" sheetId="%d" r:id="s%[2]d"/>`, html.EscapeString(name), i+1)
		fmt.Fprintf(&targets, `<Relationship Id="s%d" Target="worksheets/sheet%[1]d.xml"/>`, i+1)
		parts[fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)] = `<worksheet><sheetData>` + sketchedRows(rows) + `</sheetData></worksheet>`
	}
	parts["xl/workbook.xml"] = `<workbook` + sheetNamespace + ` xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">` +
		`<sheets>` + list.String() + `</sheets></workbook>`
	parts["xl/_rels/workbook.xml.rels"] = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + targets.String() + `</Relationships>`
	return Zip(t, parts)
}

func sketchedRows(rows string) string {
	var xml strings.Builder
	for row := range strings.Lines(rows) {
		xml.WriteString("<row>")
		for cell := range strings.SplitSeq(strings.TrimSuffix(row, "\n"), "|") {
			if !strings.HasPrefix(cell, "<") {
				cell = `<c t="inlineStr"><is><t>` + html.EscapeString(cell) + `</t></is></c>`
			}
			xml.WriteString(cell)
		}
		xml.WriteString("</row>")
	}
	return xml.String()
}
