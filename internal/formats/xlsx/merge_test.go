package xlsx_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// merged returns a workbook of some rows, which are separated by | and their cells by commas. An empty row is left out of the XML.
func merged(t *testing.T, rows, ranges string) string {
	t.Helper()
	var sheet strings.Builder
	sheet.WriteString("<worksheet><sheetData>")
	for i, row := range strings.Split(rows, "|") {
		if row != "" {
			fmt.Fprintf(&sheet, `<row r="%d"><c t="str"><v>%s</v></c></row>`, i+1, strings.ReplaceAll(row, ",", `</v></c><c t="str"><v>`))
		}
	}
	sheet.WriteString("</sheetData><mergeCells>")
	for merge := range strings.FieldsSeq(ranges) {
		fmt.Fprintf(&sheet, `<mergeCell ref="%s"/>`, merge)
	}
	parts := filetest.RawParts("", "", "", "")
	parts["xl/worksheets/sheet1.xml"] = sheet.String() + "</mergeCells></worksheet>"
	return filetest.Zip(t, parts)
}

func TestMergedCellsReadAsIfUnmerged(t *testing.T) {
	const header = "type,id,parentType,parentId,note|"
	const plain = header + "R,a,F,1,x|R,b,F,1,x|R,c,F,2,x"
	want := filetest.MustRead(t, merged(t, plain, ""), filetest.Options{})
	require.Len(t, want, 6)
	for name, c := range map[string]struct{ rows, ranges string }{
		"in any column":            {header + "R,a,F,1,x|,b|,c,,2", "E2:E4 D2:D3 A2:A4 C2:C4"},
		"over blank rows":          {header + "R,a,F,1,x||,,|R,b,F|R,c,F,2|,", "D2:D5 E2:E1048576"},
		"rows of two lines":        {header + "R,a,F,1,x||R,b,F,1,x|,|R,c,F,2,x", "A2:A3 B2:B3 A4:A5 B4:B5"},
		"with their values hidden": {plain, "A2:A4 D2:D3"},
		"odd ranges":               {header + "R,a,F,1,x|R,b,F,,x|R,c,F,2,x", "$D$3:d2 D2:D3 B2 B3:B3 XFC1:XFD9 G1:H9"},
		"into unnamed columns":     {header + "R,a,F,1,x|R,b,F,1|R,c,F,2", "E1:G1 E2:XFD4"},
		"a title":                  {"Estate|,|" + plain, "A1:XFD2"},
		"a tall header":            {header + "|R,a,F,1,x|R,b,F,1,x|R,c,F,2,x", "A1:A2 B1:B2 E1:E2"},
		"a header of two rows":     {"type,id,Where,,note|,,parentType,parentId|R,a,F,1,x|R,b,F,1,x|R,c,F,2,x", "A1:A2 B1:B2 C1:D1 E1:E2"},
	} {
		t.Run(name, func(t *testing.T) {
			reading, err := filetest.Read(t.Context(), merged(t, c.rows, c.ranges), filetest.Options{})
			require.NoError(t, err)
			assert.Equal(t, want, reading.Described())
			assert.Empty(t, reading.Warnings)
		})
	}
}

func TestAMergeAcrossPropertiesIsWarnedOf(t *testing.T) {
	reading, err := filetest.Read(t.Context(), merged(t, "type,id,a,b|R,1,x|R,2", "C2:D3"), filetest.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{`merge R/1 {"a":"x"}`, `merge R/2 {"a":"x"}`}, reading.Described())
	assert.Equal(t, []string{"a cell that is merged across columns counts only for the first of them (2 in all), as at line 2, column 4 (b), in C2:D3"}, reading.Warnings)
}

func TestRefusalsNameTheMerge(t *testing.T) {
	for _, c := range []struct{ rows, ranges, want string }{
		{"type,id,a|First floor|R,1", "A2:C2", "line 2, column 2 (id), in the merged cell A2:C2: has no value of its own"},
		{"id,type,a|First floor|1,R", "A2:C2", "line 2, column 2 (type), in the merged cell A2:C2: is missing"},
		{"type,id,a|,,m²|R,1,5", "A1:A2 B1:B2", "line 2, column 1 (type), in the merged cell A1:A2: is part of the header"},
		{"type,id,a|R,1,x,y", "C1:D1", "line 2, column 4: is filled, but its column has no name in the header, in the merged cell C1:D1"},
		{"type,id,a|R,1,x|R,2,y", "C2:C3", `holds "y", which the merged cell C2:C3 hides`},
		{"type,id,a|R,1|R,2,y", "C2:C3", `holds "y", which the merged cell C2:C3 hides`},
		{"type,id,a|R,1,x|R,2|R,3", "C2:C3 C3:C4", "C3:C4, which overlaps C2:C3"},
		{"type,id|R,1", "A2:A1048577", `sheet "S": the workbook is damaged or cut short: a merged cell has the bad range "A2:A1048577"`},
		{"type,id|R,1", "A:A", "bad range"},
		{"type,id|R,1", `A2:A3"/><broken`, "damaged"},
	} {
		assert.Contains(t, filetest.Refusal(t, merged(t, c.rows, c.ranges), filetest.Options{}, relations.ErrInvalid), c.want)
	}
}

func TestMergesAreJudgedInRowsThatWaitForTheirSchemas(t *testing.T) {
	tenant := filetest.TenantOf(t, relations.NewDeclare(relations.Declaration{AssetType: "R", Schema: []byte(`{"properties":{"a":{"type":"string"}}}`)}))
	assert.Contains(t, filetest.Refusal(t, merged(t, "type,id,a|Floor|R,1,x|R,2", "A2:C2 C3:C4"), filetest.Options{Tenant: tenant}, relations.ErrInvalid),
		"line 2, column 2 (id), in the merged cell A2:C2")
}
