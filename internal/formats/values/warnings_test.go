package values_test

import (
	"strings"
	"testing"
	"time"
)

func TestTidyColumnsGetNoWarning(t *testing.T) {
	for _, c := range []columnCase{
		{cells: "12.50|9.99|100|7.5", want: "12.50|9.99|100|7.5"},
		{name: "Unit price", cells: "12.50|12.5", want: "12.50|12.5"},
		{name: "Room temp", cells: "21.50|21.5", want: "21.50|21.5"},
		{name: "Room CO2", cells: "410.50|395.25", want: "410.50|395.25"},
		{name: "lon", cells: "30.520|30.5", want: "30.520|30.5"},
		{name: "Cost center", cells: "0100|4711", want: `"0100"|"4711"`},
		{cells: "1,200|1.5", want: "1200|1.5"},
		{cells: "1.0|1.25|-3|1.5e3|2e3|6.02E+23", want: "1.0|1.25|-3|1.5e3|2e3|6.02E+23"},
		{delimiter: ";", cells: "1,5|2", want: "1.5|2"},
		{delimiter: "\t", cells: "1,5", want: "1.5"},
		{cells: "1.234,5|2,5", want: "1234.5|2.5"},
		{decimal: ",", cells: "1,2", want: "1.2"},
		{decimal: "none", cells: "1,2|5", want: `"1,2"|"5"`},
		{cells: "00100|75000|69001", want: `"00100"|"75000"|"69001"`},
		{cells: "01|02|10", want: `"01"|"02"|"10"`},
		{cells: "Hall|101|Loft", want: `"Hall"|"101"|"Loft"`},
		{cells: "12A|14B", want: `"12A"|"14B"`},
		{cells: "+4930123456|+33123456789", want: `"+4930123456"|"+33123456789"`},
		{name: "serialNumber", cells: "123456|A12345|99", want: `"123456"|"A12345"|"99"`},
		{name: "firmware", cells: "1.2|1.2.3", want: `"1.2"|"1.2.3"`},
		{cells: "2024-02-29|03/04/2024", want: `"2024-02-29"|"03/04/2024"`},
		{cells: "yes|no|n/a", want: `"yes"|"no"|"n/a"`},
		{cells: "'007|8|'n/a", want: `"007"|8|"n/a"`},
	} {
		c.run(t)
	}
}

func TestAColumnThatMissesBeingNumbersIsWarnedOf(t *testing.T) {
	const warning = `is no number, so the whole column is text.*columns`
	for _, stray := range []string{"n/a", "-", "NULL", "k. A.", "85%", "21.5 °C", "€5", "+5", "07", "1 234", "<5", "l0", " ", "1,5"} {
		columnCase{cells: "10|9.5|" + stray, want: `"10"|"9.5"|"` + stray + `"`, warning: `^line 4, column 3 \(v\): .*` + warning}.run(t)
	}
	for _, c := range []columnCase{
		{cells: "n/a|-|?|5"},
		{cells: "ukjent|ukjent|5"},
		{cells: "85%|90%"},
		{name: "Room CO2", cells: "410|error|395|400"},
		{name: "mobile_signal", cells: "10|weak|9"},
		{cells: "10|07|90"},
		{cells: "$1,200.00|$15.00"},
		{decimal: ",", cells: "1.5"},
		{cells: strings.Repeat("low|high|", 60) + strings.Repeat("5|", 200) + "5"},
	} {
		c.want, c.warning = `"`+strings.ReplaceAll(c.cells, "|", `"|"`)+`"`, warning
		c.run(t)
	}
}

func TestNumbersThatMayBeSomethingElseAreWarnedOf(t *testing.T) {
	for _, c := range []columnCase{
		{cells: "12345|566e8", want: "12345|566e8", warning: `^line 3, column 3 \(v\): "566e8" .*code`},
		{cells: "1.1|2.0|1.10", want: "1.1|2.0|1.10", warning: `^line 4.*"1.10" .*version`},
		{cells: "2024.10|2024.9", want: "2024.10|2024.9", warning: `"2024.10" .*version`},
		{name: "Softwareversion", cells: "1.10|2.20", want: "1.10|2.20", warning: `"1.10" .*version`},
		{name: "cost_code", cells: "566e8", want: "566e8", warning: `"566e8" .*code`},
		{delimiter: ";", cells: "1,1|1,10", want: "1.1|1.10", warning: `"1,10" .*version`},
		{cells: "5|1,2|3,4", want: "5|1.2|3.4", warning: "^line 3.*may be a list.*`decimal`"},
		{cells: "TRUE|false|n/a", want: `"TRUE"|"false"|"n/a"`, warning: "boolean.*`columns`"},
		{cells: "WAHR|FALSCH", want: `"WAHR"|"FALSCH"`, warning: "boolean"},
	} {
		c.run(t)
	}
}

func TestAWorkbookSaysWhatItsCellsAre(t *testing.T) {
	columnCase{want: `"1.10"|"566e8"|"15"`}.runInWorkbook(t, styled{"1.10", "@"}, styled{"566e8", "@"}, styled{15, "@"})
	columnCase{want: `5|"15"`, warning: `line 3.*marked as text`}.runInWorkbook(t, 5, styled{"15", "@"})
	columnCase{want: "1.10|2.25", warning: `line 2.*"1.10" .*version`}.runInWorkbook(t, "1.10", "2.25")
	columnCase{want: "1.5|566e8", warning: `line 3.*"566e8" .*code`}.runInWorkbook(t, 1.5, "566e8")
	columnCase{name: "serial", want: "5|123456", warning: `line 3.*"123456" .*code`}.runInWorkbook(t, 5, "123456")
	columnCase{name: "serial", want: "123456"}.runInWorkbook(t, 123456)
	columnCase{name: "price", want: "12.50"}.runInWorkbook(t, "12.50")
	columnCase{want: "10|2.5"}.runInWorkbook(t, "10", "2.5")
	columnCase{want: "true|false"}.runInWorkbook(t, true, false)
	columnCase{want: `true|"TRUE"`, warning: `line 3.*boolean`}.runInWorkbook(t, true, "TRUE")
	columnCase{want: "12.5|1.1"}.runInWorkbook(t, styled{12.5, "0.00"}, styled{1.1, "0.00"})
	columnCase{want: "5|1.2", warning: "may be a list"}.runInWorkbook(t, 5, "1,2")
	columnCase{want: `"1.5"|"2024-10-01"`, warning: "is no number"}.runInWorkbook(t, 1.5, time.Date(2024, 10, 1, 0, 0, 0, 0, time.UTC))
}
