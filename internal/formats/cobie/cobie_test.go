package cobie_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

const tidy = `
[System]
Name|Category|ComponentNames
Heating|HVAC|Boiler-1
Heating|HVAC|Door, Main
[Facility]
Name|CreatedBy|Phase
Mill|ana@example.com|n/a
[Floor]
Name|Elevation|Height
L1|<c><v>-1.25</v></c>|3.0
[Space]
Name|FloorName|RoomTag|Heated|Seats
<c><v>101</v></c>|L1|<c><v>12</v></c>|<c t="b"><v>1</v></c>|<c><f>2*2</f><v>4</v></c>
Hall|L1|N/A||1.10
[Zone]
Name|SpaceNames
Public|101, Hall,
[Component]
Name|TypeName|Space|SerialNumber|InstallationDate
Boiler-1|Boiler/GasFired 2|101|<c s="1"><v>7</v></c>|<c s="2"><v>45351</v></c>
Door, Main|n/a|101,Hall|n/a|n/a`

func read(t *testing.T, sketch string) filetest.Reading {
	t.Helper()
	reading, err := filetest.Read(t.Context(), filetest.Sheets(t, sketch), filetest.Options{})
	require.NoError(t, err)
	return reading
}

func TestATidyWorkbook(t *testing.T) {
	reading := read(t, tidy)
	require.ElementsMatch(t, []string{
		`merge FACILITY/Mill {"CreatedBy":"ana@example.com"}`,
		`merge FLOOR/L1 {"Elevation":-1.25,"Height":3.0}`,
		`merge SPACE/101 {"Heated":true,"RoomTag":"12","Seats":4}`, `merge SPACE/Hall {"Seats":"1.10"}`,
		`merge COMPONENT/Boiler-1 (BOILER_GAS_FIRED_2) {"InstallationDate":"2024-02-29","SerialNumber":"007"}`, `merge COMPONENT/Door, Main {}`,
		`merge ZONE/Public {}`, `merge SYSTEM/Heating {"Category":"HVAC"}`, `merge SYSTEM/Heating {}`,
		"link FACILITY/Mill CONTAINS FLOOR/L1", "link FLOOR/L1 CONTAINS SPACE/101", "link FLOOR/L1 CONTAINS SPACE/Hall",
		"link SPACE/101 CONTAINS COMPONENT/Boiler-1", "link SPACE/101 CONTAINS COMPONENT/Door, Main", "link SPACE/Hall CONTAINS COMPONENT/Door, Main",
		"link ZONE/Public CONTAINS SPACE/101", "link ZONE/Public CONTAINS SPACE/Hall",
		"link SYSTEM/Heating CONTAINS COMPONENT/Boiler-1", "link SYSTEM/Heating CONTAINS COMPONENT/Door, Main",
	}, reading.Described())
	require.Empty(t, reading.Warnings)
}

func TestListsOfNames(t *testing.T) {
	const spaces = "[Space]\nName|FloorName\nA\nB\nA,B\nHall, East\nHall\nlab\nLAB\nBüro 1\n[Zone]\nName|SpaceNames\nz|"
	for list, want := range map[string]struct{ linked, warning string }{
		"A,B":                {linked: "A,B"},
		"B,A":                {linked: "A|B"},
		"B, Hall, East,Hall": {linked: "B|Hall, East|Hall"},
		"A,n/a,,A":           {linked: "A"},
		"LAB":                {linked: "LAB"},
		"bu\u0308ro  1":      {"Büro 1", "only in case or spacing are linked to it (1 in all)"},
		"Lab,Kitchen,B":      {"B", `does not have are left out (2 in all), as at sheet "Zone", line 2, column 2 (SpaceNames): "Lab"`},
	} {
		reading := read(t, spaces+list)
		var linked []string
		for _, change := range reading.Changes {
			if change.Op == relations.OpLink {
				linked = append(linked, change.TargetID)
			}
		}
		require.Equal(t, want.linked, strings.Join(linked, "|"), list)
		require.Equal(t, want.warning == "", len(reading.Warnings) == 0, list)
		require.Contains(t, strings.Join(reading.Warnings, "\n"), want.warning)
	}
}

func TestAnUntidyWorkbook(t *testing.T) {
	reading := read(t, `
[Instruction]
Fill in every yellow cell
[FACILITY ]
Name
North
South
[floor]
Handover, revision B

 name |Height|Height|
L1|<c t="e"><v>#DIV/0!</v></c>|3|stray
 name |Height|Height|
n/a|n/a
n/a|4
[Space]
[Zone]
Name
[Component]
Name|TypeName|Space
Pump|ポンプ|L1
Fan|Axial
Fan|Radial
<c s="2"><v>45351</v></c>`)
	require.ElementsMatch(t, []string{
		"merge FACILITY/North {}", "merge FACILITY/South {}", "merge FLOOR/L1 {}", "link FLOOR/L1 CONTAINS COMPONENT/Pump",
		`merge COMPONENT/Pump {"TypeName":"ポンプ"}`, "merge COMPONENT/Fan (AXIAL) {}", "merge COMPONENT/Fan (AXIAL) {}",
	}, reading.Described())
	want := []string{
		"floors are in no facility, since the workbook does not have exactly one (1 in all)",
		`rows with no Name that can be an ID are left out (2 in all), as at sheet "floor", line 7, column 1 (name): is empty`,
		"components whose Space is the name of a floor are put in that floor (1 in all)",
		`sheet "Zone" has no column SpaceNames`,
		`sheets that are not read (1 in all): "Instruction"`,
		`cells that cannot be read are left out (1 in all), as at sheet "floor", line 4, column 2 (Height)`,
		"cells in a column with no name of its own are left out (2 in all)",
		"names of types that have no Latin letter or digit stay properties (1 in all)",
		"COMPONENT/Fan has another asset type",
	}
	require.Len(t, reading.Warnings, len(want))
	for i := range want {
		require.Contains(t, reading.Warnings[i], want[i])
	}
}

func TestASheetWithRowsButNoNameIsRefused(t *testing.T) {
	book := filetest.Sheets(t, strings.Replace(tidy, "Name|SpaceNames", "Title|SpaceNames", 1))
	require.Contains(t, filetest.Refusal(t, book, filetest.Options{}, relations.ErrInvalid), `sheet "Zone", line 1: the header lacks the column Name`)
}

func BenchmarkRead(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		var components strings.Builder
		for i := range count {
			fmt.Fprintf(&components, "\nFan %d|Fan type %d|Hall|SN-%[1]d|n/a", i, i%50)
		}
		content := filetest.Sheets(b, tidy+components.String())
		b.Run(fmt.Sprint(count), func(b *testing.B) { filetest.Benchmark(b, content) })
	}
}

func FuzzRead(f *testing.F) {
	f.Add(tidy)
	f.Fuzz(func(t *testing.T, sketch string) {
		filetest.RequireReadOrRefused(t, filetest.Sheets(t, sketch), filetest.Options{Format: "cobie"})
	})
}
