package edgefile_test

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/relations"
)

func saved(t *testing.T, book *excelize.File) string {
	t.Helper()
	content, err := book.WriteToBuffer()
	require.NoError(t, err)
	return content.String()
}

func zipOf(t testing.TB, parts map[string]string) string {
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

const (
	sheetNamespace = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	someTexts      = `<si><t>type</t></si><si><r><t>i</t></r><r><t>d</t></r></si><si><t>v</t></si><si><t>A</t></si>`
	someStyles     = `<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>`
)

// rawWorkbook has the header "type, id, v" and then rows, which are XML.
func rawWorkbook(t testing.TB, rows, texts, styles string) string {
	t.Helper()
	return zipOf(t, map[string]string{
		"xl/workbook.xml": `<workbook` + sheetNamespace + ` xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">` +
			`<workbookPr date1904="1"/><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="a" Target="/xl/worksheets/sheet1.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst` + sheetNamespace + `>` + texts + `</sst>`,
		"xl/styles.xml":        `<styleSheet` + sheetNamespace + `>` + styles + `</styleSheet>`,
		"xl/worksheets/sheet1.xml": `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>` +
			rows + `</sheetData></worksheet>`,
	})
}

func rawRow(cells string) string { return `<row><c t="s"><v>3</v></c>` + cells + `</row>` }

func TestWorkbookCells(t *testing.T) {
	t.Setenv("TMPDIR", "/nonexistent")
	day := time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		value                any
		format, id, property string
	}{
		{1e11, "", "100000000000", "100000000000"},
		{1e11, "0.00E+00", "100000000000", "100000000000"},
		{7, "000", "007", `"007"`},
		{7, `"R-"000`, "R-007", "7"},
		{1.1, "0.00", "1.10", "1.1"},
		{1.234, "0.0", "1.234", "1.234"},
		{1234, `#,##0 "days"`, "1234", "1234"},
		{0.30000000000000004, "0%", "0.3", "0.3"},
		{" 007 ", "", "007", `"007"`},
		{true, "", "TRUE", `"TRUE"`},
		{day, "dd/mm/yy", "", `"2024-02-29"`},
		{day.Add(90 * time.Minute), "m/d/yy h:mm", "", `"2024-02-29T01:30:00"`},
		{1.5, "[h]:mm", "", `"36:00:00"`},
		{1234567890123450000, "", "", "1234567890123450000"},
	} {
		t.Run(fmt.Sprint(c.value, c.format), func(t *testing.T) {
			workbook := func(id any, styled string) string {
				book := excelize.NewFile()
				require.NoError(t, book.SetCellStr("Sheet1", "A1", "Estate"))
				require.NoError(t, book.SetSheetRow("Sheet1", "B3", &[]any{"Type", "ID", "v", "empty"}))
				require.NoError(t, book.SetSheetRow("Sheet1", "B5", &[]any{"A", id, c.value}))
				if c.format != "" {
					style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
					require.NoError(t, err)
					require.NoError(t, book.SetCellStyle("Sheet1", styled, "D5", style))
				}
				return saved(t, book)
			}
			content, id := workbook(c.value, "C5"), c.id
			if id == "" {
				assert.Regexp(t, `line 5, column 3 \(ID\): .*format the column as text`, refusal(t, content, options{}, relations.ErrInvalid))
				content, id = workbook("x", "D5"), "x"
			}
			assert.Equal(t, []string{fmt.Sprintf(`merge A/%s {"v":%s}`, id, c.property)}, mustRead(t, content, options{}))
		})
	}
}

func TestWorkbookFormulasAndErrors(t *testing.T) {
	good := rawRow(`<c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v></v></c>`) +
		rawRow(`<c t="inlineStr"><is><t>a_x0041_</t></is></c><c s="2"><v>1</v></c>`)
	assert.Equal(t, []string{"merge A/2 {}", `merge A/aA {"v":"1904-01-02"}`}, mustRead(t, rawWorkbook(t, good, someTexts, someStyles), options{}))

	bad := rawRow(`<c><f>1+1</f><v/></c>`) + rawRow(`<c><v>1</v></c><c t="e"><v>#N/A</v></c>`) + rawRow(`<c><v>1</v></c><c r="E4"><v>1</v></c>`)
	assert.Equal(t, `the file has 3 problems:
line 2, column 2 (id): is a formula with no saved result: open the workbook in a spreadsheet, and save it
line 3, column 3 (v): is the error "#N/A"
line 4, column 5: is filled, but its column has no name in the header`,
		refusal(t, rawWorkbook(t, bad, someTexts, someStyles), options{}, relations.ErrInvalid))
}

func TestChoiceOfSheet(t *testing.T) {
	book := excelize.NewFile()
	require.NoError(t, book.SetCellStr("Sheet1", "A1", "Notes"))
	for _, name := range []string{"Old", "New"} {
		_, err := book.NewSheet(name)
		require.NoError(t, err)
		require.NoError(t, book.SetSheetRow(name, "A1", &[]any{"type", "id"}))
		require.NoError(t, book.SetSheetRow(name, "A2", &[]any{"A", name}))
	}
	assert.Contains(t, refusal(t, saved(t, book), options{}, relations.ErrInvalid), `("Old", "New"): choose one with --sheet`)
	assert.Contains(t, refusal(t, saved(t, book), options{Sheet: "x"}, relations.ErrInvalid), `no sheet "x"`)
	require.NoError(t, book.SetSheetVisible("Old", false))
	assert.Equal(t, []string{"merge A/New {}"}, mustRead(t, saved(t, book), options{}))
	assert.Equal(t, []string{"merge A/Old {}"}, mustRead(t, saved(t, book), options{Sheet: "old"}))
	require.NoError(t, book.DeleteSheet("New"))
	assert.Contains(t, refusal(t, saved(t, book), options{}, relations.ErrInvalid), `a hidden sheet ("Old")`)
}

func TestArchivesThatAreRefused(t *testing.T) {
	whole := rawWorkbook(t, rawRow(`<c><v>12345</v></c>`), someTexts, someStyles)
	for _, c := range []struct{ content, want string }{
		{zipOf(t, map[string]string{"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), ".ods"},
		{zipOf(t, map[string]string{"estate.csv": edgeHeader}), "zip archive"},
		{whole[:len(whole)/2], "damaged"},
		{strings.Replace(whole, "12345", "12346", 1), "checksum"},
		{rawWorkbook(t, "<row><c>", someTexts, someStyles), "damaged"},
		{rawWorkbook(t, rawRow(`<c t="s"><v>9</v></c>`), someTexts, someStyles), "damaged"},
	} {
		assert.Contains(t, refusal(t, c.content, options{}, relations.ErrInvalid), c.want)
	}

	var huge strings.Builder
	writer := zip.NewWriter(&huge)
	_, err := writer.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 513 << 20})
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	manyParts := map[string]string{}
	for i := range 300 {
		manyParts[fmt.Sprintf("%04000d", i)] = ""
	}
	for _, c := range []struct{ content, want string }{
		{huge.String(), "unpacks to more than the limit"},
		{zipOf(t, manyParts), "list of parts"},
		{rawWorkbook(t, "", strings.Repeat("<si/>", 1_000_000), ""), "distinct texts"},
		{rawWorkbook(t, rawRow("<c><v>"+strings.Repeat("1", 5<<20)+"</v></c>"), someTexts, ""), "longer than the limit"},
	} {
		assert.Contains(t, refusal(t, c.content, options{}, relations.ErrTooLarge), c.want)
	}
}
