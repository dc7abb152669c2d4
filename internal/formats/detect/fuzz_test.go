package detect_test

import (
	"testing"

	"github.com/armp/armp/internal/testkit/filetest"
)

func FuzzRead(f *testing.F) {
	f.Add(filetest.EdgeHeader + ",n\r\nA,1,FEEDS,B,\"2\"\"\",1.5\r\n")
	f.Add("sep=;\ntype;id;parentType;parentId;n\nA;\xe9;B;1;1.234,5\n")
	f.Add("\xff\xfei\x00d\x00\t\x00t\x00y\x00p\x00e\x00\r\x001\x00\t\x00A\x00")
	f.Add("type,id\nA,\x89\xef\x8bc\x8e\xba\nA,\xa3\xf3d\x9f")
	f.Add("type,id\nA,KÃ¼che\ufffd")
	f.Add(`{"op":"put","entityType":"A","entityId":"1","properties":{"a":[1]}}`)
	f.Add(filetest.RawWorkbook(f, filetest.RawRow(`<c><v>1</v></c>`), filetest.SomeTexts, ""))
	f.Fuzz(func(t *testing.T, content string) { filetest.RequireReadOrRefused(t, content, filetest.Options{}) })
}

// FuzzWorkbook changes a workbook's XML, which checksums keep FuzzRead away from.
func FuzzWorkbook(f *testing.F) {
	f.Add(filetest.RawRow(`<c s="1"><v>7</v></c><c r="C2" s="2"><f>A1</f><v>4.5</v></c>`), "", filetest.SomeTexts, filetest.SomeStyles)
	f.Add(`<row r="9"><c t="inlineStr"><is><t>_x0041_</t></is></c><c t="b"><v>1</v></c></row>`, "", filetest.SomeTexts, "")
	f.Add(filetest.RawRow(`<c><v>1</v></c><c><v>5</v></c>`)+`<row><c r="B3"><v>2</v></c><c t="e" vm="1"><v>#VALUE!</v></c></row>`,
		`<mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="C2:D9"/></mergeCells>`, filetest.SomeTexts, "")
	f.Fuzz(func(t *testing.T, rows, afterRows, texts, styles string) {
		filetest.RequireReadOrRefused(t, filetest.Zip(t, filetest.RawParts(rows, afterRows, texts, styles)), filetest.Options{})
	})
}
