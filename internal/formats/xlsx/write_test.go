package xlsx_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
)

// openWritten writes a sheet with one row for each cell, and opens it with another reader than ours.
func openWritten(t *testing.T, columns []xlsx.Column, cells ...grid.Cell) *excelize.File {
	var content strings.Builder
	w, err := xlsx.NewWriter(&content, xlsx.Layout{Name: "S", Columns: columns, Rows: len(cells)})
	require.NoError(t, err)
	for _, c := range cells {
		require.NoError(t, w.WriteRow([]grid.Cell{c}))
	}
	require.NoError(t, w.Close())
	book, err := excelize.OpenReader(strings.NewReader(content.String()))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, book.Close()) })
	return book
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestWrittenCellsKeepTheirTypesAndLookAsWritten(t *testing.T) {
	const textFormat = 49
	types := map[grid.Kind]excelize.CellType{grid.Text: excelize.CellTypeInlineString, grid.Number: excelize.CellTypeNumber, grid.Boolean: excelize.CellTypeBool}
	cells := []grid.Cell{{Text: "1e3"}, {Kind: grid.Boolean, Text: "TRUE"}, {Kind: grid.Boolean, Text: "FALSE"}}
	for _, text := range []string{"007", "=1+1", "<a> & b", "a\nb", " a  b ", "a_x_b", "会議室😀"} {
		cells = append(cells, grid.Cell{Text: text, MarkedText: true})
	}
	for _, number := range []string{"0", "-5", "1.10", "-20.0", "123456789012345", "0.000000000001"} {
		cells = append(cells, grid.Cell{Kind: grid.Number, Text: number})
	}
	book := openWritten(t, []xlsx.Column{{Name: "a"}}, cells...)
	for i, c := range cells {
		address := must(excelize.CoordinatesToCellName(1, i+2))
		assert.Equal(t, c.Text, must(book.GetCellValue("S", address)))
		assert.Equal(t, types[c.Kind], must(book.GetCellType("S", address)), c.Text)
		assert.Equal(t, c.MarkedText, must(book.GetStyle(must(book.GetCellStyle("S", address)))).NumFmt == textFormat, c.Text)
		assert.Empty(t, must(book.GetCellFormula("S", address)))
	}
}

func TestWrittenSheetIsLaidOutForPeople(t *testing.T) {
	columns := make([]xlsx.Column, 28)
	columns[0], columns[1], columns[27] = xlsx.Column{Name: "id", Longest: 20, Text: true}, xlsx.Column{Name: "notes", Longest: 5000}, xlsx.Column{Name: "last"}
	book := openWritten(t, columns)
	assert.Equal(t, "last", must(book.GetCellValue("S", "AB1")))
	assert.True(t, must(book.GetStyle(must(book.GetCellStyle("S", "A1")))).Font.Bold)
	panes := must(book.GetPanes("S"))
	assert.True(t, panes.Freeze)
	assert.Equal(t, 1, panes.YSplit)
	for column, want := range map[string]struct{ width, format int }{"A": {26, 49}, "B": {48, 0}, "AB": {10, 0}} {
		assert.EqualValues(t, want.width, must(book.GetColWidth("S", column)), column)
		assert.Equal(t, want.format, must(book.GetStyle(must(book.GetColStyle("S", column)))).NumFmt, column)
	}
}

func TestHoldsNumber(t *testing.T) {
	for _, number := range []string{"0", "0.0", "-0.5", "123456789012345", "0.123456789012345", "1.10"} {
		assert.True(t, xlsx.HoldsNumber(number), number)
	}
	for _, number := range []string{"-0", "-0.0", "1e3", "1E3", "1234567890123456", "1.000000000000000", "0.0000000000000001"} {
		assert.False(t, xlsx.HoldsNumber(number), number)
	}
}

func TestWriterReturnsFailures(t *testing.T) {
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	w, err := xlsx.NewWriter(closed, xlsx.Layout{Name: "S", Columns: []xlsx.Column{{Name: "a"}}})
	if err == nil {
		err = w.Close()
	}
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}
