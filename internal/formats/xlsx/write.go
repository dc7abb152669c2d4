package xlsx

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// Excel's limits.
const (
	// MaxRows includes the header.
	MaxRows = maxSheetRows
	// MaxCellLength is in UTF-16 code units.
	MaxCellLength = 1<<15 - 1
)

// Layout is what has to be known of a sheet before its rows.
type Layout struct {
	// Name must be one that Excel allows for a sheet.
	Name    string
	Columns []Column
	// Rows is how many follow the header, which must leave room for it in [MaxRows].
	Rows int
}

// Column is one of a sheet that is written.
type Column struct {
	Name string
	// Longest is the number of characters in its longest cell.
	Longest int
	// Text gives its empty cells the Text format, so that 007 stays so when it is typed there.
	Text bool
}

// Writer streams a workbook of one sheet. It holds only a row, since each text is in its cell and not in a shared table.
type Writer struct {
	layout  Layout
	archive *zip.Writer
	sheet   *bufio.Writer
	// letters has each column's part of a cell's address.
	letters []string
	line    int
	// unpacked counts the sheet's bytes.
	unpacked int
	markup   []byte
}

// NewWriter writes all that comes before the rows, and the header. The same cells always make the same bytes.
func NewWriter(to io.Writer, layout Layout) (*Writer, error) {
	w := &Writer{layout: layout, archive: zip.NewWriter(to)}
	// A sheet's markup repeats so much that the fastest level packs it well.
	compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // Only an unknown level fails.
	w.archive.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) {
		compressor.Reset(to)
		return compressor, nil
	})
	for i := range layout.Columns {
		w.letters = append(w.letters, columnLetters(i+1))
	}
	var part io.Writer
	for _, p := range w.parts() {
		var err error
		part, err = w.archive.CreateHeader(&zip.FileHeader{Name: p.name, Method: zip.Deflate, Modified: earliestZipTime})
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(part, p.content); err != nil {
			return nil, err
		}
	}
	w.sheet = bufio.NewWriterSize(part, formats.WriteBufferBytes)
	w.startRow(1)
	for i, column := range layout.Columns {
		w.addText(i, headerStyle, column.Name)
	}
	return w, w.endRow()
}

var earliestZipTime = time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)

// WriteRow takes a cell for each column: a text, a boolean, or a number that [HoldsNumber]. A text must be within
// [MaxCellLength], have only characters that XML allows, and not be one that [LooksEscaped]. It is never a formula.
func (w *Writer) WriteRow(cells []grid.Cell) error {
	lines := 1
	for _, c := range cells {
		lines = max(lines, 1+strings.Count(c.Text, "\n"))
	}
	w.startRow(lines)
	for i, c := range cells {
		switch {
		case c.Text == "":
		case c.Kind == grid.Number:
			w.addValue(i, numberStyle(c.Text), "n", c.Text)
		case c.Kind == grid.Boolean && c.Text == "TRUE":
			w.addValue(i, generalStyle, "b", "1")
		case c.Kind == grid.Boolean:
			w.addValue(i, generalStyle, "b", "0")
		case !c.MarkedText:
			w.addText(i, generalStyle, c.Text)
		case strings.Contains(c.Text, "\n"):
			w.addText(i, wrappedTextStyle, c.Text)
		default:
			w.addText(i, textStyle, c.Text)
		}
	}
	return w.endRow()
}

// Close ends the workbook. It does not close what that is written to.
func (w *Writer) Close() error {
	if _, err := w.sheet.WriteString(w.sheetEnd()); err != nil {
		return err
	}
	if err := w.sheet.Flush(); err != nil {
		return err
	}
	return w.archive.Close()
}

// startRow gives a height to a row with several lines of text, since LibreOffice would show only one.
func (w *Writer) startRow(lines int) {
	const pointsPerLine, mostLines = 15, 10
	w.line++
	w.markup = append(w.markup[:0], `<row r="`...)
	w.markup = strconv.AppendInt(w.markup, int64(w.line), 10)
	if lines > 1 {
		w.add(`" ht="`, strconv.Itoa(pointsPerLine*min(lines, mostLines)))
	}
	w.add(`">`)
}

func (w *Writer) endRow() error {
	const roomForOtherParts = 1 << 20
	w.markup = append(w.markup, "</row>"...)
	w.unpacked += len(w.markup)
	if w.unpacked > maxUnpackedBytes-roomForOtherParts {
		return formats.TooLargef("the workbook would unpack to more than the limit of %d GiB: export a part, or use `format` register", maxUnpackedBytes>>30)
	}
	_, err := w.sheet.Write(w.markup)
	return err
}

func (w *Writer) addValue(column int, style cellStyle, cellType, value string) {
	w.startCell(column, style, cellType)
	w.add("<v>", value, "</v></c>")
}

func (w *Writer) addText(column int, style cellStyle, text string) {
	w.startCell(column, style, "inlineStr")
	start := "<is><t>"
	if strings.Contains(text, "\n") || strings.Contains(text, "  ") || strings.TrimSpace(text) != text {
		start = `<is><t xml:space="preserve">`
	}
	w.add(start, xmlEscaper.Replace(text), "</t></is></c>")
}

func (w *Writer) startCell(column int, style cellStyle, cellType string) {
	w.add(`<c r="`, w.letters[column])
	w.markup = strconv.AppendInt(w.markup, int64(w.line), 10)
	w.add(`" s="`, strconv.Itoa(int(style)), `" t="`, cellType, `">`)
}

func (w *Writer) add(pieces ...string) {
	for _, piece := range pieces {
		w.markup = append(w.markup, piece...)
	}
}

var xmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

var likeAnEscape = regexp.MustCompile(`_x[[:xdigit:]]{1,4}_`)

// LooksEscaped is true of a text such as _x0041_, which a workbook takes for an A. The format has a way to guard it, but LibreOffice
// does not always keep that as it saves, and also decodes shorter ones, as in pos_x1_a.
func LooksEscaped(text string) bool {
	return strings.Contains(text, "_x") && likeAnEscape.MatchString(text)
}

// columnLetters names a column, counting from 1.
func columnLetters(column int) (letters string) {
	for ; column > 0; column = (column - 1) / 26 {
		letters = string(rune('A'+(column-1)%26)) + letters
	}
	return letters
}
