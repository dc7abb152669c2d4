package xlsx_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// cellsOf returns those below the header of a workbook's first sheet.
func cellsOf(t *testing.T, content string, memory *formats.Memory) (cells []grid.Cell, _ error) {
	t.Helper()
	source := formats.NewSource(strings.NewReader(content), int64(len(content)))
	err := source.Pass(t.Context(), func() error {
		book, err := xlsx.Open(source, memory)
		if err != nil {
			return err
		}
		return book.Rows(book.Sheets[0])(func(row grid.Row) error {
			if row.Line > 1 {
				cells = append(cells, row.Cells...)
			}
			return nil
		})
	})
	return cells, err
}

func TestPartsAreFoundByTheirRelationships(t *testing.T) {
	for _, namespace := range []string{"http://schemas.openxmlformats.org/officeDocument/2006/relationships/", "http://purl.oclc.org/ooxml/officeDocument/relationships/"} {
		relationship := func(id, partType, target string) string {
			return fmt.Sprintf(`<Relationship Id=%q Type="%s%s" Target=%q/>`, id, namespace, partType, target)
		}
		usual := filetest.RawParts(filetest.RawRow(`<c s="1"><v>7</v></c>`), "", filetest.SomeTexts, filetest.SomeStyles)
		content := filetest.Zip(t, map[string]string{
			"_rels/.rels":   "<Relationships>" + relationship("1", "officeDocument", "./Book/Main.xml") + "</Relationships>",
			"book/main.xml": usual["xl/workbook.xml"],
			"book/_rels/main.xml.rels": "<Relationships>" + relationship("a", "worksheet", "../my%20sheet.xml") +
				relationship("b", "styles", "/looks.xml") + relationship("c", "sharedStrings", `more\words.xml`) + "</Relationships>",
			"my sheet.xml":         usual["xl/worksheets/sheet1.xml"],
			"looks.xml":            usual["xl/styles.xml"],
			"book/more/words.xml":  usual["xl/sharedStrings.xml"],
			"xl/sharedStrings.xml": "<sst><si><t>left over</t></si></sst>",
		})
		assert.Equal(t, []string{"merge A/007 {}"}, filetest.MustRead(t, content, filetest.Options{}))
	}
	document := filetest.Zip(t, map[string]string{
		"_rels/.rels":       `<Relationships><Relationship Type="x/officeDocument" Target="word/document.xml"/></Relationships>`,
		"word/document.xml": "<document/>",
	})
	assert.Contains(t, filetest.Refusal(t, document, filetest.Options{}, relations.ErrInvalid), "no xlsx workbook")
}

func TestKindsOfCell(t *testing.T) {
	const styles = `<numFmts><numFmt numFmtId="165" formatCode="@"/></numFmts><cellXfs><xf/><xf numFmtId="49"/><xf quotePrefix="1"/><xf numFmtId="165"/></cellXfs>`
	const row = `<row><c t="b"><v>1</v></c><c t="b"><v>false</v></c><c t="b"><v>2</v></c><c t="s"><v>3</v></c><c t="s" s="1"><v>3</v></c>` +
		`<c t="s" s="2"><v>3</v></c><c s="3"><v>1.5</v></c><c><v>1.50</v></c><c><v>0.1000000000000001</v></c></row>`
	cells, err := cellsOf(t, filetest.RawWorkbook(t, row, filetest.SomeTexts, styles), new(formats.Memory))
	require.NoError(t, err)
	assert.Equal(t, []grid.Cell{
		{Kind: grid.Boolean, Text: "TRUE"},
		{Kind: grid.Boolean, Text: "FALSE"},
		{Kind: grid.Bad, Text: `is stored as a boolean, but "2" is none`},
		{Text: "A"},
		{Text: "A", MarkedText: true},
		{Text: "A", MarkedText: true},
		{Kind: grid.Number, Text: "1.5", MarkedText: true},
		{Kind: grid.Number, Text: "1.5"},
		{Kind: grid.Number, Text: "0.1"},
	}, cells)
}

func TestAPictureIsAnEmptyCell(t *testing.T) {
	parts := filetest.RawParts(filetest.RawRow(`<c><v>1</v></c><c t="e" vm="1"><v>#VALUE!</v></c>`)+
		filetest.RawRow(`<c><v>2</v></c><c t="e" vm="2"><f>_xlfn.IMAGE("x")</f><v>#VALUE!</v></c>`)+
		filetest.RawRow(`<c><v>3</v></c><c t="str"><f>_xlfn.DISPIMG("ID_1",1)</f><v>=DISPIMG("ID_1",1)</v></c>`), "", filetest.SomeTexts, "")
	reading, err := filetest.Read(t.Context(), filetest.Zip(t, parts), filetest.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"merge A/1 {}", "merge A/2 {}", "merge A/3 {}"}, reading.Described())
	assert.Equal(t, []string{grid.PictureWarning + " (3 in all), as at line 2, column 3 (v)"}, reading.Warnings)

	parts["xl/richData/rdrichvaluestructure.xml"] = `<rvStructures><s t="_localImage"/><s t="_error"/></rvStructures>`
	assert.Equal(t, "the file has 1 problem in sheet \"S\":\nline 3, column 3 (v): is the error \"#VALUE!\"",
		filetest.Refusal(t, filetest.Zip(t, parts), filetest.Options{}, relations.ErrInvalid), "the formula may have spilled")
}

func TestSharedTextsAcrossPages(t *testing.T) {
	var texts, rows strings.Builder
	var want []grid.Cell
	for i, size := range []int{0, 5, 1<<20 - 5, 0, 1, 1 << 20, 700_000, 700_000, 0, 3} {
		text := strings.Repeat(string(rune('a'+i)), size)
		fmt.Fprintf(&texts, "<si><t>%s</t><rPh><t>guide</t></rPh></si>", text)
		fmt.Fprintf(&rows, `<row><c t="s"><v>%d</v></c></row>`, i)
		if text != "" {
			want = append(want, grid.Cell{Text: text})
		}
	}
	parts := filetest.RawParts("", "", texts.String(), "")
	parts["xl/worksheets/sheet1.xml"] = "<worksheet><sheetData><row/>" + rows.String() + "</sheetData></worksheet>"
	content := filetest.Zip(t, parts)
	cells, err := cellsOf(t, content, new(formats.Memory))
	require.NoError(t, err)
	assert.True(t, assert.ObjectsAreEqual(want, cells), "the texts differ")

	var nearlyFull formats.Memory
	require.NoError(t, nearlyFull.Hold(formats.MaxMemoryBytes-3<<20))
	_, err = cellsOf(t, content, &nearlyFull)
	require.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "distinct texts")
}

func TestRefusalsNameTheSheet(t *testing.T) {
	for _, rows := range []string{"type,id,a,a|R,1,x,y", "type,id,parentId|R,1,2", "type,id|R?,1", "type,id|R,<"} {
		firstLine, _, _ := strings.Cut(filetest.Refusal(t, merged(t, rows, ""), filetest.Options{}, relations.ErrInvalid), "\n")
		assert.Equal(t, 1, strings.Count(firstLine, `sheet "S"`), firstLine)
	}
	assert.Regexp(t, `^sheet "S": line 1.*serial`,
		filetest.Refusal(t, merged(t, "a,b|1,2", ""), filetest.Options{Mapping: &relations.Mapping{ID: "serial", EntityType: "A"}}, relations.ErrInvalid))
}

// BenchmarkReadSheet reads rows as Excel saves them, with a distinct shared text in each.
func BenchmarkReadSheet(b *testing.B) {
	const rowCount = 200_000
	var texts, rows strings.Builder
	for i := range rowCount {
		fmt.Fprintf(&texts, "<si><t>%08x-0000-4000-8000-000000000000</t></si>", i)
		fmt.Fprintf(&rows, `<row r="%[1]d" spans="1:3" x14ac:dyDescent="0.25"><c r="A%[1]d" t="s"><v>3</v></c>`+
			`<c r="B%[1]d" t="s"><v>%[2]d</v></c><c r="C%[1]d"><v>%[2]d.5</v></c></row>`, i+2, i+4)
	}
	content := filetest.RawWorkbook(b, rows.String(), filetest.SomeTexts+texts.String(), "")
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		file, err := filetest.Open(b.Context(), content, filetest.Options{})
		require.NoError(b, err)
		require.NoError(b, file.Read(b.Context(), filetest.TenantOf(b), new(formats.Report), func(int, relations.Change) error { return nil }))
	}
}
