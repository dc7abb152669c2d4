package xlsx_test

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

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
		{true, "", "TRUE", "true"},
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
				return filetest.Saved(t, book)
			}
			content, id := workbook(c.value, "C5"), c.id
			if id == "" {
				assert.Regexp(t, `line 5, column 3 \(ID\): .*format the column as text`, filetest.Refusal(t, content, filetest.Options{}, relations.ErrInvalid))
				content, id = workbook("x", "D5"), "x"
			}
			assert.Equal(t, []string{fmt.Sprintf(`merge A/%s {"v":%s}`, id, c.property)}, filetest.MustRead(t, content, filetest.Options{}))
		})
	}
}

func TestWorkbookFormulasAndErrors(t *testing.T) {
	good := filetest.RawRow(`<c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v></v></c>`) +
		filetest.RawRow(`<c t="inlineStr"><is><t>a_x0041_</t></is></c><c s="2"><v>1</v></c>`)
	assert.Equal(t, []string{"merge A/2 {}", `merge A/aA {"v":"1904-01-02"}`}, filetest.MustRead(t, filetest.RawWorkbook(t, good, filetest.SomeTexts, filetest.SomeStyles), filetest.Options{}))

	bad := filetest.RawRow(`<c><f>1+1</f><v/></c>`) + filetest.RawRow(`<c><v>1</v></c><c t="e"><v>#N/A</v></c>`) + filetest.RawRow(`<c><v>1</v></c><c r="E4"><v>1</v></c>`)
	assert.Equal(t, `the file has 3 problems in sheet "S":
line 2, column 2 (id): is a formula with no saved result: open the workbook in a spreadsheet, and save it
line 3, column 3 (v): is the error "#N/A"
line 4, column 5: is filled, but its column has no name in the header`,
		filetest.Refusal(t, filetest.RawWorkbook(t, bad, filetest.SomeTexts, filetest.SomeStyles), filetest.Options{}, relations.ErrInvalid))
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
	assert.Contains(t, filetest.Refusal(t, filetest.Saved(t, book), filetest.Options{}, relations.ErrInvalid), "(\"Old\", \"New\"): choose one with `sheet`")
	assert.Contains(t, filetest.Refusal(t, filetest.Saved(t, book), filetest.Options{Sheet: "x"}, relations.ErrInvalid), `no sheet "x"`)
	require.NoError(t, book.SetSheetVisible("Old", false))
	assert.Equal(t, []string{"merge A/New {}"}, filetest.MustRead(t, filetest.Saved(t, book), filetest.Options{}))
	assert.Equal(t, []string{"merge A/Old {}"}, filetest.MustRead(t, filetest.Saved(t, book), filetest.Options{Sheet: "old"}))
	require.NoError(t, book.DeleteSheet("New"))
	assert.Contains(t, filetest.Refusal(t, filetest.Saved(t, book), filetest.Options{}, relations.ErrInvalid), `a hidden sheet ("Old")`)
}

func TestArchivesThatAreRefused(t *testing.T) {
	whole := filetest.RawWorkbook(t, filetest.RawRow(`<c><v>12345</v></c>`), filetest.SomeTexts, filetest.SomeStyles)
	for _, c := range []struct{ content, want string }{
		{filetest.Zip(t, map[string]string{"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), ".ods"},
		{filetest.Zip(t, map[string]string{"estate.csv": filetest.EdgeHeader}), "zip archive"},
		{whole[:len(whole)/2], "damaged"},
		{strings.Replace(whole, "12345", "12346", 1), "checksum"},
		{filetest.RawWorkbook(t, "<row><c>", filetest.SomeTexts, filetest.SomeStyles), "damaged"},
		{filetest.RawWorkbook(t, filetest.RawRow(`<c t="s"><v>9</v></c>`), filetest.SomeTexts, filetest.SomeStyles), "damaged"},
	} {
		assert.Contains(t, filetest.Refusal(t, c.content, filetest.Options{}, relations.ErrInvalid), c.want)
	}

	var huge strings.Builder
	writer := zip.NewWriter(&huge)
	_, err := writer.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 2<<30 + 1})
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	manyParts := map[string]string{}
	for i := range 300 {
		manyParts[fmt.Sprintf("%04000d", i)] = ""
	}
	for _, c := range []struct{ content, want string }{
		{huge.String(), "unpacks to more than the limit"},
		{filetest.Zip(t, manyParts), "list of parts"},
		{filetest.RawWorkbook(t, "", "", strings.Repeat("<a/>", 1_000_000)), "XML elements"},
		{filetest.RawWorkbook(t, "", "<si><t>"+strings.Repeat("a", 1<<20+1)+"</t></si>", ""), "a text that is longer than the limit"},
		{filetest.RawWorkbook(t, filetest.RawRow("<c><v>"+strings.Repeat("1", 5<<20)+"</v></c>"), filetest.SomeTexts, ""), "longer than the limit"},
	} {
		assert.Contains(t, filetest.Refusal(t, c.content, filetest.Options{}, relations.ErrTooLarge), c.want)
	}
}
