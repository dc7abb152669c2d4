package xlsx

import (
	"fmt"
	"strings"
)

// cellStyle is a place in the list of styles that every written workbook has.
type cellStyle int

const (
	generalStyle cellStyle = iota
	textStyle
	wrappedTextStyle
	headerStyle
	// fixedStyle shows a number with no decimals. It is followed by one for each count of decimals up to [Digits].
	fixedStyle
)

// HoldsNumber reports whether a cell can hold a JSON number, and show it as it is written.
func HoldsNumber(number string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(number, "-"), ".")
	isNegativeZero := number[0] == '-' && strings.Trim(number, "-0.") == ""
	return len(strings.TrimLeft(whole, "0"))+len(fraction) <= Digits && !strings.ContainsAny(number, "eE") && !isNegativeZero
}

// numberStyle fixes the decimals of a number that the General format would show otherwise: it drops
// the zero of 1.10, and rounds what is long.
func numberStyle(number string) cellStyle {
	const generalLength = 11
	_, fraction, _ := strings.Cut(number, ".")
	if len(number) <= generalLength && !strings.HasSuffix(fraction, "0") {
		return generalStyle
	}
	return fixedStyle + cellStyle(len(fraction))
}

func stylesMarkup() string {
	// ECMA-376 numbers the Text format, and leaves the numbers from 164 on to each workbook.
	const textFormat, firstCustomFormat = 49, 164
	const plain = `<xf numFmtId="%d" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"`
	styles := []string{
		generalStyle:     fmt.Sprintf(plain+`/>`, 0),
		textStyle:        fmt.Sprintf(plain+`/>`, textFormat),
		wrappedTextStyle: fmt.Sprintf(plain+` applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>`, textFormat),
		headerStyle:      fmt.Sprintf(`<xf numFmtId="%d" fontId="1" fillId="2" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>`, textFormat),
	}
	var codes []string
	for decimals := range Digits + 1 {
		code := strings.TrimSuffix("0."+strings.Repeat("0", decimals), ".")
		codes = append(codes, fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, firstCustomFormat+decimals, code))
		styles = append(styles, fmt.Sprintf(plain+`/>`, firstCustomFormat+decimals))
	}
	const font = `<sz val="11"/><name val="Calibri"/><family val="2"/>`
	// Excel reserves the first two fills.
	return `<styleSheet xmlns="` + spreadsheetNamespace + `">` +
		countedList("numFmts", codes...) +
		countedList("fonts", `<font>`+font+`</font>`, `<font><b/>`+font+`</font>`) +
		countedList("fills", `<fill><patternFill patternType="none"/></fill>`, `<fill><patternFill patternType="gray125"/></fill>`,
			`<fill><patternFill patternType="solid"><fgColor rgb="FFE7ECF3"/></patternFill></fill>`) +
		countedList("borders", `<border><left/><right/><top/><bottom/><diagonal/></border>`) +
		countedList("cellStyleXfs", `<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>`) +
		countedList("cellXfs", styles...) +
		countedList("cellStyles", `<cellStyle name="Normal" xfId="0" builtinId="0"/>`) +
		`</styleSheet>`
}

func countedList(element string, items ...string) string {
	return fmt.Sprintf(`<%[1]s count="%[2]d">%[3]s</%[1]s>`, element, len(items), strings.Join(items, ""))
}
