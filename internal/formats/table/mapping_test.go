package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func mappingOf(t testing.TB, text string) *relations.Mapping {
	t.Helper()
	var m relations.Mapping
	require.NoError(t, strictjson.Unmarshal([]byte(text), &m))
	return &m
}

func mappedBy(t testing.TB, text string) filetest.Options {
	t.Helper()
	return filetest.Options{Mapping: mappingOf(t, text)}
}

// requireReading checks a good file's changes, and that each of its warnings has one of some texts, in order.
func requireReading(t *testing.T, content string, o filetest.Options, changes string, warnings ...string) filetest.Reading {
	t.Helper()
	reading, err := filetest.Read(t.Context(), content, o)
	require.NoError(t, err)
	assert.Equal(t, strings.Split(strings.ReplaceAll(strings.TrimSpace(changes), "\t", ""), "\n"), reading.Described())
	require.Len(t, reading.Warnings, len(warnings), "%q", reading.Warnings)
	for i, want := range warnings {
		assert.Contains(t, reading.Warnings[i], want)
	}
	return reading
}

func TestMappingReadsEntities(t *testing.T) {
	content := "Stock on 1 May\n\nAsset Tag;Category;Model;Room;Fed by;Owner;Cost;Note\n" +
		"007;Temp/RH Sensor;Kühl-3000;lab;p1;ann;12;x\n008;Pump;;;;;7;y\n"
	reading := requireReading(t, content, mappedBy(t, `{
		"id": "assettag", "typeColumn": "CATEGORY", "assetTypeColumn": "model", "parent": "room:Room",
		"links": ["fed_by:inverse of feeds:panel", {"column": "Owner", "relationType": "serves", "entityType": "person"}],
		"columns": {"note": "skip"}}`), `
		merge TEMP_RH_SENSOR/007 (KUHL_3000) {"Cost":12}
		link ROOM/lab CONTAINS TEMP_RH_SENSOR/007
		link PANEL/p1 FEEDS TEMP_RH_SENSOR/007
		link TEMP_RH_SENSOR/007 SERVES PERSON/ann
		merge PUMP/008 {"Cost":7}`)
	assert.Equal(t, []int{4, 4, 4, 4, 5}, reading.Lines)
	assert.Equal(t, &relations.Mapping{
		ID: "Asset Tag", TypeColumn: "Category", AssetTypeColumn: "Model", Parent: &relations.EntityColumn{Column: "Room", EntityType: "ROOM"},
		Links: []relations.LinkColumn{
			{Column: "Fed by", RelationType: "INVERSE_OF_FEEDS", EntityType: "PANEL"}, {Column: "Owner", RelationType: "SERVES", EntityType: "PERSON"},
		},
		Columns: map[string]relations.ColumnKind{"Note": relations.ColumnSkip},
	}, reading.Traits.Mapping)
}

func TestMappingReadsRelations(t *testing.T) {
	o := mappedBy(t, `{"source": "From:ahu", "target": "To:vav", "relationType": "is managed by"}`)
	requireReading(t, "From,To,type\na,b,duct\n", o, `link AHU/a IS_MANAGED_BY VAV/b {"type":"duct"}`)
	assert.Contains(t, filetest.Refusal(t, "From,To\na,\n", o, relations.ErrInvalid), "line 2, column 2 (To): is missing")
}

func TestMappingTakesTheLongestNameThatFits(t *testing.T) {
	const content = "id,loc,loc:room\nd,a,b\n"
	for mapping, want := range map[string]string{
		`"parent": "loc:room:AREA"`:                         "link AREA/b CONTAINS D/d",
		`"parent": "loc:site"`:                              "link SITE/a CONTAINS D/d",
		`"parent": {"column": "loc", "entityType": "room"}`: "link ROOM/a CONTAINS D/d",
		`"links": ["loc:room:SEES:AREA"]`:                   "link D/d SEES AREA/b",
		`"links": ["loc:sees:AREA"]`:                        "link D/d SEES AREA/a",
		`"path": "LOC : ROOM"`:                              "link LOCATION/b CONTAINS D/d",
		`"levels": ["loc:room"]`:                            "link LOC_ROOM/b CONTAINS D/d",
	} {
		assert.Contains(t, filetest.MustRead(t, content, mappedBy(t, `{"id": "id", "entityType": "D", `+mapping+`}`)), want, mapping)
	}
}

func TestMappingMatchesNames(t *testing.T) {
	for header, name := range map[string]string{
		"\"Asset\nTag\"": "asset tag", "Asset\u00a0Tag": "AssetTag", "asset_tag": "Asset Tag", "Bu\u0308ro": "BÜRO", "Straße": "STRASSE", "KİMLİK": "kimlik",
	} {
		o := filetest.Options{Mapping: &relations.Mapping{ID: name, EntityType: "D"}}
		assert.Equal(t, []string{"merge D/1 {}"}, filetest.MustRead(t, header+"\n1\n", o), header)
	}
	requireReading(t, "tag,Tag\na,b\n", mappedBy(t, `{"id": "Tag", "entityType": "D"}`), `merge D/b {"tag":"a"}`)
	requireReading(t, "id,x,x\na,b,c\n", mappedBy(t, `{"id": "id", "entityType": "D", "columns": {"x": "skip"}}`), `merge D/a {}`)
}

func TestMappingFoldsTypes(t *testing.T) {
	o := mappedBy(t, `{"id": "id", "typeColumn": "kind"}`)
	requireReading(t, "id,kind\n1,Kühlraum\n2,Kuhlraum\n3,Kuhlraum\n", o, "merge KUHLRAUM/1 {}\nmerge KUHLRAUM/2 {}\nmerge KUHLRAUM/3 {}",
		`line 3, column 2 (kind): "Kühlraum" and "Kuhlraum" both become the type KUHLRAUM`)
	assert.EqualError(t, errorOf(t, "id,kind\n1,会議室\n2,\n3,–\n", o), `the file has 3 problems:
line 2, column 2 (kind): "会議室" makes no type, since it has no Latin letter and no digit
line 3, column 2 (kind): is missing
line 4, column 2 (kind): has "–" in place of a type`)
}

func errorOf(t *testing.T, content string, o filetest.Options) error {
	_, err := filetest.Read(t.Context(), content, o)
	return err
}

func TestPartialMappingAddsToAKnownShape(t *testing.T) {
	requireReading(t, "type,id,parentType,parentId,rack,model\na - b,1,ROOM,r,k,M 1\nTemp/RH,2,,,,\n", mappedBy(t, `{"parent": "rack:RACK", "assetTypeColumn": "model"}`), `
		merge A___B/1 (M_1) {}
		link ROOM/r CONTAINS A___B/1
		link RACK/k CONTAINS A___B/1
		merge TEMP_RH/2 {}`)
	for content, mapping := range map[string]string{
		"type,id,parentId\nD,1,r":                    `{"parent": "parentId:ROOM"}`,
		"type,id,parentType,parentId\nD,1,ROOM,r":    `{"parent": "parentId"}`,
		"type,id,parentType,parent\nD,1,ROOM,r":      `{"parent": "parent"}`,
		"type,id,parentType,Parent ID\nD,1,ROOM,r":   `{"columns": {"parentId": "text"}}`,
		"type,id,parentType,parentId,x\nD,1,ROOM,r,": `{}`,
	} {
		requireReading(t, content, mappedBy(t, mapping), "merge D/1 {}\nlink ROOM/r CONTAINS D/1")
	}
	requireReading(t, "type,id,parentId\nD,1,r", mappedBy(t, `{"columns": {"parentId": "skip"}}`), "merge D/1 {}")
	requireReading(t, filetest.EdgeHeader+",x\nA,1,FEEDS,B,2,y", mappedBy(t, `{"columns": {"x": "skip"}}`), "link A/1 FEEDS B/2")
}

func TestMappingThatCannotWorkIsRefusedWithNoFile(t *testing.T) {
	for mapping, want := range map[string]string{
		`{"id": "a"}`:         "`id` needs a type",
		`{"entityType": "A"}`: "need `id`",
		`{"id": "a", "entityType": "A", "typeColumn": "b"}`:                  "`entityType` cannot go with `typeColumn`",
		`{"id": "a", "entityType": "?"}`:                                     "`entityType`: \"?\" makes no type",
		`{"source": "a", "relationType": "R"}`:                               "needs all of `source`, `target` and `relationType`",
		`{"source": "a", "target": "b", "relationType": "R", "parent": "c"}`: "a row is a relation",
		`{"source": "a", "target": "b", "relationType": "inverse of"}`:       "must be followed by an active type",
		`{"levels": ["a"], "path": "b"}`:                                     "`levels` cannot go with `path`",
		`{"levels": ["a"], "parent": "b"}`:                                   "the rows are places",
		`{"levels": ["a", " "]}`:                                             "`levels` has a column with no name",
		`{"pathSeparator": ">"}`:                                             "`pathSeparator` needs `path`",
		`{"parent": {"entityType": "A"}}`:                                    "`parent` has a column with no name",
		`{"links": ["a"]}`:                                                   "no relation type",
		`{"columns": {"a": "float"}}`:                                        `unknown kind "float"`,
		`{"parent": "a\u0000"}`:                                              "not UTF-8 text",
		`{"parent": "` + strings.Repeat("a", 70_000) + `"}`:                  "the limit is 65536",
		`{"levels": [` + strings.Repeat(`"a",`, 32) + `"a"]}`:                "the limit is 32",
		`{"links": [` + strings.Repeat(`"a:R",`, 100) + `"a:R"]}`:            "the limit is 100",
	} {
		err := table.CheckMapping(mappingOf(t, mapping))
		require.ErrorIs(t, err, relations.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestMappingThatDoesNotFitIsRefusedWithTheHeader(t *testing.T) {
	for _, c := range []struct{ content, mapping, want string }{
		{
			"Stock, May\nTag;Kind;Room\n1;A;r\n", `{"id": "tag", "typeColumn": "type", "parent": "place:ROOM"}`,
			"line 2: the header has no column \"type\" for `typeColumn`, \"place:ROOM\" for `parent`; its columns are \"Tag\", \"Kind\", \"Room\"",
		},
		{"Stock\nTag\tKind\n1\tA\n", `{"id": "x", "entityType": "A"}`, `line 2: the header has no column "x" for ` + "`id`" + `; its columns are "Tag", "Kind"`},
		{"type,id\nA,1\n", `{"id": "x", "entityType": "A"}`, `no column "x"`},
		{"type,id\nA,1\n", `{"columns": {"x": "text"}}`, "no column \"x\" for `columns`; its columns are \"type\", \"id\""},
		{"type,id\nA,1\n", `{"columns": {"id": "number"}}`, "it is no property"},
		{"type,id,x\nA,1,2\n", `{"columns": {"x": "number", "X": "text"}}`, "both text and number"},
		{"type,id,a:b\nA,1,2\n", `{"links": ["a:b"]}`, "no relation type"},
		{"type,id,a\nA,1,2\n", `{"parent": "a:"}`, "makes no type"},
		{"tag,TAG\n1,2\n", `{"id": "Tag", "entityType": "A"}`, "could be column 1 or column 2"},
		{"階\n1\n", `{"levels": ["階"]}`, `give it one, as in "階:FLOOR"`},
		{"a\n1\n", `{"levels": ["a", "A"]}`, `names "a" twice`},
		{filetest.EdgeHeader + ",p\n", `{"parent": "p"}`, "the rows of an edge list can have no `parent`"},
		{`{"op":"delete","entityType":"A","entityId":"1"}`, `{"id": "a", "entityType": "A"}`, "the file is JSON Lines"},
	} {
		assert.Contains(t, filetest.Refusal(t, c.content, mappedBy(t, c.mapping), relations.ErrInvalid), c.want)
	}
}

func TestMappingFindsItsSheet(t *testing.T) {
	book := excelize.NewFile()
	require.NoError(t, book.SetSheetRow("Sheet1", "A1", &[]any{"type", "id"}))
	_, err := book.NewSheet("Stock")
	require.NoError(t, err)
	for i, row := range [][]any{{"Stock in May"}, {"Tag", "Floor"}, {7, 1}} {
		require.NoError(t, book.SetSheetRow("Stock", fmt.Sprint("B", i+1), &row))
	}
	const want = "merge FLOOR/1 {\"name\":\"1\"}\nmerge D/7 {}\nlink FLOOR/1 CONTAINS D/7"
	m := mappingOf(t, `{"id": "tag", "entityType": "D", "levels": ["floor"]}`)
	requireReading(t, filetest.Saved(t, book), filetest.Options{Mapping: m}, want)
	requireReading(t, filetest.Saved(t, book), filetest.Options{Remembered: m}, want)
}

func TestRememberedMapping(t *testing.T) {
	remembered := filetest.Options{Remembered: mappingOf(t, `{"id": "name", "entityType": "D", "columns": {"secret": "skip"}}`)}
	reading := requireReading(t, "NAME,type,id\na,b,c\n", remembered, `merge D/a {"id":"c","type":"b"}`)
	assert.Equal(t, mappingOf(t, `{"id": "NAME", "entityType": "D", "columns": {"secret": "skip"}}`), reading.Traits.Mapping, "a dropped column keeps its kind")

	reading = requireReading(t, "entityType,entityId,parentType,parentId,name\nE,1,,,a\n", remembered, `merge E/1 {"name":"a"}`, "also has the columns of the dataset's mapping")
	assert.Nil(t, reading.Traits.Mapping)
	requireReading(t, "type,id,title\nE,1,a\n", remembered, `merge E/1 {"title":"a"}`, "needs a column \"name\" for `id`")
	requireReading(t, filetest.EdgeHeader+"\nA,1,FEEDS,B,2\n", remembered, "link A/1 FEEDS B/2")
	require.ErrorIs(t, errorOf(t, "title,x\na,b\n", remembered), relations.ErrInvalid)

	remembered.Mapping = mappingOf(t, `{}`)
	requireReading(t, "name,type,id\na,b,c\n", remembered, `merge B/c {"name":"a"}`)

	partial := filetest.Options{Remembered: mappingOf(t, `{"parent": "rack:RACK"}`)}
	requireReading(t, "entityType,entityId,parentType,parentId,rack\nE,1,,,k\n", partial, "merge E/1 {}\nlink RACK/k CONTAINS E/1")
}

func FuzzMapping(f *testing.F) {
	f.Add("id,t,p,l:x,n\n1,Kühl,2,-,1.5\n2,A,n/a,1,\n", `{"id":"id","typeColumn":"t","assetTypeColumn":"t","parent":"p","links":["l:x:FEEDS:A"],"columns":{"n":"number"}}`)
	f.Add("a;b;name\nN/1;;x\n;%2F;\n", `{"levels":["a","b:FLOOR"]}`)
	f.Add("p,id\n/a > b >,1\n", `{"id":"id","entityType":"D","path":"p:A,B","pathSeparator":" > "}`)
	f.Add("s,t\n1,2\n2,1\n", `{"source":"s:A","target":"t","relationType":"is managed by"}`)
	f.Add("type,id,parentId\nA,-,none\n", `{"parent":"parentId"}`)
	f.Fuzz(func(t *testing.T, content, mapping string) {
		var m relations.Mapping
		if strictjson.Unmarshal([]byte(mapping), &m) != nil {
			return
		}
		filetest.RequireReadOrRefused(t, content, filetest.Options{Mapping: &m})
		first, err := filetest.Read(t.Context(), content, filetest.Options{Mapping: &m})
		if err != nil || first.Traits.Mapping == nil {
			return
		}
		filetest.RequireReadOrRefused(t, content, filetest.Options{Remembered: first.Traits.Mapping})
		again, err := filetest.Read(t.Context(), content, filetest.Options{Mapping: first.Traits.Mapping})
		require.NoError(t, err, "the resolved mapping is refused")
		require.Equal(t, first.Changes, again.Changes, "the resolved mapping reads otherwise")
	})
}

func BenchmarkMappedRows(b *testing.B) {
	const rows = 100_000
	var content strings.Builder
	content.WriteString("Tag,Kind,Site,Floor,Room,Hub,Battery\n")
	for i := range rows {
		fmt.Fprintf(&content, "d%d,Temp Sensor,Site %d,%d,%d,d%d,%d\n", i, i/10_000, i/1000%10, i/20%50, (i/100*100+100)%rows, i%100)
	}
	const entity = `"id": "Tag", "typeColumn": "Kind", `
	for name, mapping := range map[string]string{
		"typed parent":   entity + `"parent": "Room:ROOM"`,
		"untyped parent": entity + `"parent": "Hub"`,
		"levels":         entity + `"levels": ["Site", "Floor", "Room"]`,
		"places":         `"levels": ["Site", "Floor", "Room", "Tag"]`,
	} {
		b.Run(name, func(b *testing.B) {
			o := mappedBy(b, "{"+mapping+"}")
			for b.Loop() {
				file, err := filetest.Open(b.Context(), content.String(), o)
				require.NoError(b, err)
				var report formats.Report
				require.NoError(b, file.Read(b.Context(), memory.Empty(), &report, func(int, relations.Change) error { return nil }))
				require.NoError(b, report.Problems.Err())
			}
		})
	}
}
