package adt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

const (
	header = "[Twins]\nModelID|ID (must be unique)|Relationship (From)|Relationship Name|Init Data|Relationship Init Data\n"

	floorTwin = `{"$dtId":"f1","$etag":"W/\"1\"","$metadata":{"$model":"dtmi:acme:Floor;1"}}`
	roomTwin  = `{"Section":"West","hvac":{"$metadata":{},"setPoint":21},"$metadata":{"$model":"dtmi:acme:rooms:meetingRoom;2.1"},"$dtId":"007"}`
	roomModel = `{"@context":"dtmi:dtdl:context;3","@id":"dtmi:acme:rooms:meetingRoom;2.1","@type":"Interface","extends":"dtmi:acme:Space;1"}`

	bulk = `{"Section": "Header"}
{"fileVersion": "1.0.0", "author": "ana"}
{"Section": "Models"}
` + roomModel + `
{"Section": "Twins"}
` + floorTwin + "\n" + roomTwin + `
{"Section": "Relationships"}
{"$dtId":"f1","$relationshipId":"a","$targetId":"007","$relationshipName":"contains"}
{"$sourceId":"007","$relationshipId":"b","$targetId":"f1","$relationshipName":"drawsAirFrom","flow":2}
`
	export = `{"digitalTwinsFileInfo":{"fileVersion":"1.0.0"},"digitalTwinsGraph":{"relationships":[
{"$relationshipId":"a","$sourceId":"007","$targetId":"f1","$relationshipName":"isContainedBy","$etag":"x"},
{"$sourceId":"007","$targetId":"f1","$relationshipName":"drawsAirFrom","$properties":{"flow":2}}
],"digitalTwins":[` + floorTwin + "," + roomTwin + `]},"digitalTwinsModels":[` + roomModel + `]}`

	sketch = header + `dtmi:acme:rooms:meetingRoom;2.1|<c s="1"><v>7</v></c>|f1|contains|{"Section": "West", "hvac": {"setPoint": 21}}
dtmi:acme:Floor;1|f1||contains

|f1|007|drawsAirFrom|{"passed":"over"}|{"flow":2}`
)

func TestEveryFormGivesTheSameGraph(t *testing.T) {
	graph := []string{
		"merge FLOOR/f1 {}", `merge MEETING_ROOM/007 {"Section":"West","hvac":{"setPoint":21}}`,
		"link FLOOR/f1 CONTAINS MEETING_ROOM/007", `link MEETING_ROOM/007 DRAWS_AIR_FROM FLOOR/f1 {"flow":2}`,
	}
	withModel := append([]string{"declare MEETING_ROOM SPACE"}, graph...)
	for name, c := range map[string]struct {
		content string
		want    []string
	}{
		"bulk import": {bulk, withModel}, "export": {export, withModel}, "workbook": {filetest.Sheets(t, sketch), graph},
		"bulk import with no header": {strings.SplitAfter(bulk, roomModel)[1], graph},
	} {
		for _, format := range []string{"", "adt"} {
			reading, err := filetest.Read(t.Context(), c.content, filetest.Options{Format: format})
			require.NoError(t, err, name)
			require.ElementsMatch(t, c.want, reading.Described(), name)
			require.Empty(t, reading.Warnings, name)
		}
	}
}

func TestModelsAlone(t *testing.T) {
	require.Equal(t, []string{"declare MEETING_ROOM SPACE"}, filetest.MustRead(t, strings.ReplaceAll(roomModel, ",", ",\n"), filetest.Options{}))
	list := `[{"@id":"dtmi:a:Pump;1","extends":["dtmi:a:Asset;1",{"@id":"dtmi:a:Motor;1","extends":["dtmi:a:Asset;2"]}]},{"@id":"dtmi:a:Asset;1"}]`
	reading, err := filetest.Read(t.Context(), list, filetest.Options{})
	require.NoError(t, err)
	require.Equal(t, []string{"declare PUMP ASSET MOTOR", "declare MOTOR ASSET"}, reading.Described())
	require.Empty(t, reading.Warnings, "versions of one model do not fall together")
}

func TestWarnings(t *testing.T) {
	book := filetest.Sheets(t, "[Notes]\nsee Twins\n[Twins]\nPlant list\nmodel id|ID|Relationship (From)|Relationship Name|Owner\n"+
		"dtmi:a:Room;1|r|nobody|contains\ndtmi:b:Room;1|r2\ndtmi:a:Hall;1|r\n;1|x\n|nothing|r|feeds")
	require.Equal(t, []string{
		`sheets that are not read (1 in all): "Notes"; to import one as a table, name it with ` + "`sheet`",
		"columns that Azure Digital Twins does not have are left out (1 in all), as at column 5 (Owner)",
		`different names fold to one type (1 in all), as at line 4: "dtmi:a:Room" and "dtmi:b:Room" are both ROOM`,
		"IDs that are given a second type keep their first (1 in all), as at line 5: ROOM/r is also HALL",
		`twins with no model that makes a type are THING (1 in all), as at line 6: "x"`,
		`relations that name no entity of the file are left out (2 in all), as at line 3: "nobody"`,
	}, filetest.Warnings(t, book, filetest.Options{}))
}

func TestRelationshipsNeedTheirTwinsInTheSameFile(t *testing.T) {
	twins, relationships, _ := strings.Cut(bulk, `{"Section": "Relationships"}`)
	relationships = `{"Section":"Header"}` + "\n{}\n" + `{"Section":"Relationships"}` + relationships
	require.Contains(t, filetest.Warnings(t, relationships, filetest.Options{})[0], "join it to the file of twins")
	require.Equal(t, filetest.MustRead(t, bulk, filetest.Options{}), filetest.MustRead(t, twins+relationships, filetest.Options{}))
}

func TestProblemsAreReportedTogether(t *testing.T) {
	require.Equal(t, `the file has 4 problems:
line 11: a relationship needs a $sourceId or $dtId, a $relationshipName and a $targetId
line 13: a twin needs a $dtId
line 14: a twin needs a $dtId
line 16: a model needs an @id`,
		filetest.Refusal(t, bulk+`{"$dtId":"f1"}`+"\n"+`{"Section":"Twins"}`+"\n{}\n7\n"+`{"Section":"Models"}`+"\n{}", filetest.Options{}, relations.ErrInvalid))

	book := filetest.Sheets(t, header+"m|a|||{x: 1}\nm|b|||[1]\nm|\nm|c|a\n"+`m|<c t="e"><v>#REF!</v></c>`+"\n"+`m|<c s="2"><v>45000</v></c>`)
	refusal := filetest.Refusal(t, book, filetest.Options{}, relations.ErrInvalid)
	for _, want := range []string{
		`in sheet "Twins"`, `line 2, column 5 (Init Data): is not valid JSON`, "line 3, column 5 (Init Data): must be a JSON object",
		"line 4, column 2 (ID (must be unique)): is empty", "line 5, column 4 (Relationship Name)", "line 6, column 2", "line 7, column 2 (ID (must be unique)): is a date",
	} {
		require.Contains(t, refusal, want)
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		bulk + `{"Section":"Events"}`:               `line 11: the Section "Events" is unknown`,
		bulk[:len(bulk)-5]:                          "line 10: the file ends before its JSON does",
		`{"digitalTwinsGraph":[]}`:                  "line 1: digitalTwinsGraph must be an object",
		`{"digitalTwinsGraph":{"digitalTwins":[]}}`: "the file has no twins, relationships or models",
	} {
		require.Contains(t, filetest.Refusal(t, content, filetest.Options{}, relations.ErrInvalid), want)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		var twins, relationships strings.Builder
		for i := range count {
			fmt.Fprintf(&twins, `{"$dtId":"twin-%d","$metadata":{"$model":"dtmi:a:Room;1"},"area":%[1]d}`+"\n", i)
			fmt.Fprintf(&relationships, `{"$dtId":"twin-%d","$relationshipName":"contains","$targetId":"twin-%d"}`+"\n", i/10, i)
		}
		b.Run(fmt.Sprint(count), func(b *testing.B) { filetest.Benchmark(b, twins.String()+relationships.String()) })
	}
}

func FuzzJSON(f *testing.F) {
	f.Add(bulk)
	f.Add(export)
	f.Add(`[{"@id":"dtmi:a;1","extends":[{"@id":"dtmi:b;1","extends":"dtmi:a;1"}]}]`)
	f.Fuzz(func(t *testing.T, content string) {
		filetest.RequireReadOrRefused(t, content, filetest.Options{Format: "adt"})
	})
}

func FuzzWorkbook(f *testing.F) {
	f.Add(sketch)
	f.Fuzz(func(t *testing.T, sketch string) {
		filetest.RequireReadOrRefused(t, filetest.Sheets(t, sketch), filetest.Options{Format: "adt"})
	})
}
