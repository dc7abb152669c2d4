package values_test

import (
	"testing"
	"time"

	"github.com/armp/armp/relations"
)

func TestTextAndSkippedColumns(t *testing.T) {
	columnCase{kind: relations.ColumnText, cells: "1,234|1.10|566e8|'5|true|n/a", want: `"1,234"|"1.10"|"566e8"|"5"|"true"|"n/a"`}.run(t)
	columnCase{kind: relations.ColumnText, schema: `{"type":"number"}`, cells: "5", want: `"5"`}.run(t)
	columnCase{kind: relations.ColumnText, want: `"TRUE"|"1.10"|"7"`}.runInWorkbook(t, true, styled{1.1, "0.00"}, 7)
	columnCase{kind: relations.ColumnSkip, cells: "1,234|3.56938E+14", want: "_|_"}.run(t)
}

func TestNumberColumns(t *testing.T) {
	for _, c := range []columnCase{
		{cells: "007|+5|'3|-0.50|1 234|1'234.5|566e8|1.10|1.1", want: "7|5|3|-0.50|1234|1234.5|566e8|1.10|1.1"},
		{cells: "(7.75)|7.75-|１２．５", want: "-7.75|-7.75|12.5"},
		{cells: "(-5)", refusal: "is no number"},
		{cells: "1,2|1.5", want: "1.2|1.5"},
		{cells: "1,234|2.5|n/a|k.A.", want: "1234|2.5|_|_", warning: `^line 4.*"n/a" is read as an empty cell`},
		{delimiter: ";", cells: "1.234|2,5", want: "1234|2.5"},
		{cells: "85%|9.5 %", want: "85|9.5", warning: "loses its unit"},
		{cells: "$1,200.00|-$15|$-1,000", want: "1200.00|-15|-1000", warning: "loses its unit"},
		{delimiter: ";", cells: "1.200,50 €|1.000 €", want: "1200.50|1000", warning: "loses its unit"},
		{cells: "5|abc", refusal: `line 3, column 3 \(v\): "abc" is no number`},
		{cells: "5|85%", refusal: `line 3.*is no number`},
		{decimal: ",", cells: "1,5|1.5", refusal: `line 3.*is no number`},
		{cells: "5|1,234|2,345", refusal: "line 3.*ambiguous.*`decimal`"},
		{cells: "1,5|1.5|1.234", refusal: "line 4.*ambiguous"},
	} {
		c.kind = relations.ColumnNumber
		c.run(t)
	}
	columnCase{kind: relations.ColumnNumber, want: "7|1.5|0.85"}.runInWorkbook(t, styled{7, "000"}, styled{"1.5", "@"}, styled{0.85, "0%"})
	columnCase{kind: relations.ColumnNumber, refusal: "is no number"}.runInWorkbook(t, time.Date(2024, 10, 1, 0, 0, 0, 0, time.UTC))
}

func TestBooleanColumns(t *testing.T) {
	const kind = relations.ColumnBoolean
	columnCase{kind: kind, cells: "TRUE|no|1|0|Ja|FAUX|Y|ЛОЖЬ", want: "true|false|true|false|true|false|true|false"}.run(t)
	columnCase{kind: kind, cells: "true|-", want: "true|_", warning: "empty cell"}.run(t)
	columnCase{kind: kind, cells: "true|2", refusal: `line 3, column 3 \(v\): "2" is no boolean`}.run(t)
	columnCase{kind: kind, want: "true|false|true"}.runInWorkbook(t, true, 0, styled{"yes", "@"})
}

func TestEachWayToWriteADate(t *testing.T) {
	for want, ways := range map[string][]string{
		"2024-02-29": {
			"2024-02-29", "2024/2/29", "2024. 02. 29.", "20240229", "2024年2月29日", "29/02/2024", "2/29/2024", "29.2.2024", "29. 2. 2024", "29-02-2024",
			"29-Feb-2024", "29 Feb, 2024", "2024.02.29.", "Feb 29, 2024", "February 29th, 2024", "Thu Feb 29, 2024", "Donnerstag, 29. Februar 2024", "29 févr. 2024",
			"29 de febrero de 2024", "29 lutego 2024 r.", "2024-Feb-29", "2024-02-29 00:00:00", "2/29/2024 12:00 AM",
		},
		"2024-03-04":                    {"4 Mar 2024", "March 4 2024", "4. März 2024", "mar, 4 mar 2024", "2024/03/04"},
		"2024-05-05":                    {"05/05/2024"},
		"2024-02-29T14:30:00":           {"2024-02-29T14:30", "29.02.2024 14:30 Uhr", "2/29/2024 2:30 PM", "Feb 29, 2024 at 2:30p.m.", "2024-02-29 14:30:00"},
		"2024-02-29T00:00:00Z":          {"2024-02-29T00:00:00Z", "Thu, 29 Feb 2024 00:00:00 GMT"},
		"2024-02-29T12:30:05.120+01:00": {"2024-02-29T12:30:05.120+01:00", "2024-02-29 12:30:05,120 +0100", "2024-02-29 12:30:05.120+01"},
	} {
		for _, way := range ways {
			columnCase{kind: relations.ColumnDate, cells: way, want: `"` + want + `"`}.run(t)
		}
	}
	for _, bad := range []string{
		"2023-02-29", "2024-13-01", "31/04/2024", "13/13/2024", "0000-00-00", "45351", "2024", "Feb 2024", "12:30", "soon", "before 3 March 2024", "3 jui 2024",
		"1/2/3", "2024-02-29 25:00", "2024-02-29 14:30 CET", "6年2月29日",
	} {
		columnCase{kind: relations.ColumnDate, cells: bad, refusal: `line 2, column 3 \(v\): .* is no date`}.run(t)
	}
}

func TestDayAndMonthAreToldApartByTheWholeColumn(t *testing.T) {
	const undecided = "cannot be told apart"
	for _, c := range []columnCase{
		{cells: "03/04/2024|13/04/2024", want: `"2024-04-03"|"2024-04-13"`},
		{cells: "Wed 03/04/2024|Sat 13/04/2024", want: `"2024-04-03"|"2024-04-13"`},
		{cells: "3. 4. 2024|13. 4. 2024", want: `"2024-04-03"|"2024-04-13"`},
		{cells: "03/04/2024|04/13/2024 9:05", want: `"2024-03-04"|"2024-04-13T09:05:00"`},
		{cells: "03.04.68|13.04.69", want: `"2068-04-03"|"1969-04-13"`, warning: "is read as 2068-04-03"},
		{cells: "2024-01-31|n/a", want: `"2024-01-31"|_`, warning: "empty cell"},
		{cells: "2024-01-31|03/04/2024|05/06/2024", refusal: `line 3, column 3 \(v\): "03/04/2024".*` + undecided},
		{cells: "13.04.2024|03/04/2024", refusal: "line 3.*" + undecided},
		{cells: "13/04/2024|04/13/2024", refusal: undecided + ", since line 2 has the day first.*line 3 the month"},
	} {
		c.kind = relations.ColumnDate
		c.run(t)
	}
	day := func(month time.Month, day int) any {
		return styled{time.Date(2024, month, day, 0, 0, 0, 0, time.UTC), "m/d/yy"}
	}
	columnCase{kind: relations.ColumnDate, want: `"2024-03-04"|"2024-03-14"|"2024-01-13"`}.runInWorkbook(t, day(3, 4), day(3, 14), "13/01/2024")
	columnCase{kind: relations.ColumnDate, want: `"2024-03-04"|"2024-01-13"`, warning: "line 2.*swapped"}.runInWorkbook(t, day(3, 4), "13/01/2024")
	columnCase{kind: relations.ColumnDate, want: `"2024-04-03"|"2024-01-13"`}.runInWorkbook(t, styled{"03/04/2024", "@"}, styled{"13/01/2024", "@"})
}
