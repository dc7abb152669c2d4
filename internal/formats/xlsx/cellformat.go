package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
)

// Digits is how many digits of a number a spreadsheet keeps.
const Digits = 15

// cellFormats reads a workbook's numbers, which only their format tells from dates and padded codes.
type cellFormats struct {
	byStyle []*cellFormat
	// quoted says which styles are of a cell that was typed with an apostrophe before it.
	quoted   []bool
	date1904 bool
	// paddings has parsed formats by their code. It is bounded, since a parsed one is many times larger than its code.
	paddings map[string][]*padding
}

type cellFormat struct {
	kind formatKind
	// code is kept for a paddedFormat.
	code string
}

type formatKind uint8

const (
	plainFormat formatKind = iota
	paddedFormat
	dateFormat
	durationFormat
	textFormat
)

// styleSheet is what matters here of the styles part.
type styleSheet struct {
	Custom []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Styles []struct {
		FormatID    int  `xml:"numFmtId,attr"`
		QuotePrefix bool `xml:"quotePrefix,attr"`
	} `xml:"cellXfs>xf"`
}

func newCellFormats(styles styleSheet, date1904 bool) *cellFormats {
	codes := map[int]string{}
	for _, custom := range styles.Custom {
		codes[custom.ID] = custom.Code
	}
	formats, byID := &cellFormats{date1904: date1904}, map[int]*cellFormat{}
	for _, style := range styles.Styles {
		id := style.FormatID
		if byID[id] == nil {
			byID[id] = builtInFormat(id)
			if code, ok := codes[id]; ok {
				byID[id] = customFormat(code)
			}
		}
		formats.byStyle = append(formats.byStyle, byID[id])
		formats.quoted = append(formats.quoted, style.QuotePrefix)
	}
	return formats
}

// builtInFormat knows the numbers that ECMA-376 gives to formats.
func builtInFormat(id int) *cellFormat {
	switch {
	case id == 2:
		return customFormat("0.00")
	case id == 49:
		return &cellFormat{kind: textFormat}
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
	symbols = formatModifier.ReplaceAllString(symbols, "")
	switch {
	case symbols == "@":
		return &cellFormat{kind: textFormat}
	case strings.ContainsAny(symbols, "ymdhs"):
		return &cellFormat{kind: dateFormat}
	case formatPadding.MatchString(symbols) && len(code) <= maxCodeBytes:
		return &cellFormat{kind: paddedFormat, code: code}
	}
	return &cellFormat{}
}

func (f *cellFormats) marksText(style int) bool {
	return style >= 0 && style < len(f.byStyle) && (f.quoted[style] || f.byStyle[style].kind == textFormat)
}

// cell reads a stored number.
func (f *cellFormats) cell(stored string, style int) grid.Cell {
	format := &cellFormat{}
	if style >= 0 && style < len(f.byStyle) {
		format = f.byStyle[style]
	}
	if format.kind == plainFormat && isShortDecimal(stored) {
		return grid.Cell{Kind: grid.Number, Text: stored}
	}
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return badCell("is stored as a number, but %.40q is none", stored)
	}
	c := grid.Cell{Kind: grid.Number, Text: stored}
	if !isWhole(stored) {
		c.Text = formatNumber(number)
	}
	switch format.kind {
	case dateFormat, durationFormat:
		return f.date(number, format.kind)
	case paddedFormat:
		c.Shown = formats.TrimSpace(showPadded(f.paddingsOf(format.code), c.Text))
	case plainFormat, textFormat:
	}
	return c
}

func (f *cellFormats) paddingsOf(code string) []*padding {
	const maxParsed = 256
	if f.paddings[code] == nil {
		if f.paddings == nil || len(f.paddings) == maxParsed {
			f.paddings = map[string][]*padding{}
		}
		f.paddings[code] = parsePaddings(code)
	}
	return f.paddings[code]
}

// formatNumber drops the noise of binary fractions, as a spreadsheet does.
func formatNumber(number float64) string {
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', Digits-1, 64), 64)
	number = max(-math.MaxFloat64, min(number, math.MaxFloat64)) // Rounding up may overflow.
	if size := math.Abs(number); size != 0 && (size < 1e-15 || size >= 1e21) {
		return strconv.FormatFloat(number, 'e', -1, 64)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

// date writes ISO 8601, since what a cell shows depends on where it is opened.
func (f *cellFormats) date(days float64, kind formatKind) grid.Cell {
	const daysToYear10000, secondsADay = 2958466, 24 * 60 * 60
	if days < 0 || days >= daysToYear10000 {
		return badCell("is formatted as a date or time, but is out of range")
	}
	seconds := int64(math.Round(days * secondsADay))
	if kind == durationFormat || days < 1 {
		return grid.Cell{Kind: grid.Date, Text: fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)}
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if f.date1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // Excel counts a 29 February 1900, which never was.
		epoch = epoch.AddDate(0, 0, 1)
	}
	moment := time.Unix(epoch.Unix()+seconds, 0).UTC()
	return grid.Cell{Kind: grid.Date, Text: strings.TrimSuffix(moment.Format("2006-01-02T15:04:05"), "T00:00:00")}
}

// isWhole reports whether a stored number is an integer as JSON writes one.
func isWhole(stored string) bool {
	digits := strings.TrimPrefix(stored, "-")
	return isDigits(digits) && (digits == "0" || digits[0] != '0')
}

// isShortDecimal reports whether a stored number is already as [formatNumber] would write it, which most are.
func isShortDecimal(stored string) bool {
	whole, fraction, pointed := strings.Cut(stored, ".")
	return len(stored) <= Digits && isWhole(whole) && (!pointed || isDigits(fraction) && !strings.HasSuffix(fraction, "0"))
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
