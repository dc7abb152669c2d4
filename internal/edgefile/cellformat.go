package edgefile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// sheetDigits is how many digits of a number a spreadsheet keeps.
const sheetDigits = 15

// cellFormats reads a workbook's numbers, which only their format tells from dates and padded codes.
type cellFormats struct {
	byStyle  []*cellFormat
	date1904 bool
	// scratch has the one cell in which excelize formats numbers.
	scratch *excelize.File
}

type cellFormat struct {
	kind formatKind
	code string
	// scratchStyle is 0 until it is needed.
	scratchStyle int
}

type formatKind uint8

const (
	plainFormat formatKind = iota
	paddedFormat
	dateFormat
	durationFormat
)

func loadCellFormats(book *excelize.File) (*cellFormats, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	formats := &cellFormats{date1904: properties.Date1904 != nil && *properties.Date1904}
	if book.Styles.CellXfs == nil {
		return formats, nil
	}
	byID := map[int]*cellFormat{}
	if book.Styles.NumFmts != nil {
		for _, custom := range book.Styles.NumFmts.NumFmt {
			byID[custom.NumFmtID] = customFormat(custom.FormatCode)
		}
	}
	for _, style := range book.Styles.CellXfs.Xf {
		var id int
		if style.NumFmtID != nil {
			id = *style.NumFmtID
		}
		if byID[id] == nil {
			byID[id] = builtInFormat(id)
		}
		formats.byStyle = append(formats.byStyle, byID[id])
	}
	return formats, nil
}

// builtInFormat knows the numbers that ECMA-376 gives to formats.
func builtInFormat(id int) *cellFormat {
	switch {
	case id == 2:
		return customFormat("0.00")
	case id == 46:
		return &cellFormat{kind: durationFormat}
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 45 <= id && id <= 47, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return &cellFormat{kind: dateFormat}
	}
	return &cellFormat{}
}

var (
	formatLiteral  = regexp.MustCompile(`"[^"]*"|[\\_*].`)
	formatModifier = regexp.MustCompile(`\[[^\]]*\]`)
	formatElapsed  = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	formatPadding  = regexp.MustCompile(`^[-#. ()]*0[-#. ()0]*$`)
)

func customFormat(code string) *cellFormat {
	const maxCodeBytes = 255
	symbols, _, _ := strings.Cut(strings.ToLower(formatLiteral.ReplaceAllString(code, "")), ";")
	if formatElapsed.MatchString(symbols) {
		return &cellFormat{kind: durationFormat}
	}
	switch symbols = formatModifier.ReplaceAllString(symbols, ""); {
	case strings.ContainsAny(symbols, "ymdhs"):
		return &cellFormat{kind: dateFormat}
	case formatPadding.MatchString(symbols) && len(code) <= maxCodeBytes:
		return &cellFormat{kind: paddedFormat, code: code}
	}
	return &cellFormat{}
}

// cell reads a stored number.
func (f *cellFormats) cell(stored string, style int) cell {
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return cell{kind: badCell, text: fmt.Sprintf("is stored as a number, but %.40q is none", stored)}
	}
	c := cell{kind: numberCell, text: stored}
	if !isWhole(strings.TrimPrefix(stored, "-")) {
		c.text = formatNumber(number)
	}
	if style < 0 || style >= len(f.byStyle) {
		return c
	}
	switch format := f.byStyle[style]; format.kind {
	case dateFormat, durationFormat:
		return f.date(number, format.kind)
	case paddedFormat:
		// A format that rounds would make one ID of two.
		if shown, err := f.show(c.text, format); err == nil && strings.Contains(significantDigits(shown), significantDigits(c.text)) {
			c.shown = trimPadding(shown)
		}
	}
	return c
}

// formatNumber drops the noise of binary fractions, as a spreadsheet does.
func formatNumber(number float64) string {
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', sheetDigits-1, 64), 64)
	number = max(-math.MaxFloat64, min(number, math.MaxFloat64)) // Rounding up may overflow.
	if size := math.Abs(number); size != 0 && (size < 1e-15 || size >= 1e21) {
		return strconv.FormatFloat(number, 'e', -1, 64)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

func significantDigits(text string) string {
	return strings.Trim(strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, text), "0")
}

// date writes ISO 8601, since what a cell shows depends on where it is opened.
func (f *cellFormats) date(days float64, kind formatKind) cell {
	const daysToYear10000, secondsADay = 2958466, 24 * 60 * 60
	if days < 0 || days >= daysToYear10000 {
		return cell{kind: badCell, text: "is formatted as a date or time, but is out of range"}
	}
	seconds := int64(math.Round(days * secondsADay))
	if kind == durationFormat || days < 1 {
		return cell{kind: dateCell, text: fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)}
	}
	day, _ := excelize.ExcelDateToTime(float64(seconds/secondsADay), f.date1904) // Only a negative number fails.
	moment := day.Add(time.Duration(seconds%secondsADay) * time.Second)
	return cell{kind: dateCell, text: strings.TrimSuffix(moment.Format("2006-01-02T15:04:05"), "T00:00:00")}
}

func (f *cellFormats) show(number string, format *cellFormat) (_ string, err error) {
	defer recoverAsError(&err)
	const sheet, address = "Sheet1", "A1"
	if f.scratch == nil {
		f.scratch = excelize.NewFile()
	}
	if format.scratchStyle == 0 {
		if format.scratchStyle, err = f.scratch.NewStyle(&excelize.Style{CustomNumFmt: &format.code}); err != nil {
			return "", err
		}
	}
	if err := f.scratch.SetCellDefault(sheet, address, number); err != nil {
		return "", err
	}
	if err := f.scratch.SetCellStyle(sheet, address, address, format.scratchStyle); err != nil {
		return "", err
	}
	return f.scratch.GetCellValue(sheet, address)
}
