package suggest_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// lines makes a file of rows that are separated by " ¦ ".
func lines(rows string) string { return strings.ReplaceAll(rows, " ¦ ", "\n") + "\n" }

// table makes a file of a header and so many rows.
func table(header string, count int, row func(i int) string) string {
	var file strings.Builder
	file.WriteString(header + "\n")
	for i := range count {
		file.WriteString(row(i) + "\n")
	}
	return file.String()
}

func refuse(t testing.TB, content string, o filetest.Options) *relations.UnknownShapeError {
	t.Helper()
	_, err := filetest.Read(t.Context(), content, o)
	require.ErrorIs(t, err, relations.ErrInvalid)
	unknown, ok := errors.AsType[*relations.UnknownShapeError](err)
	require.True(t, ok, "%v", err)
	return unknown
}

// brief is a mapping's JSON without the quotes.
func brief(m relations.Mapping) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(m)
	return strings.NewReplacer(`"column":`, "", `"entityType":`, "type:", `"relationType":`, "relation:", `"`, "").Replace(text.String()[1 : text.Len()-2])
}

// assertSuggests also imports the file with the suggestion.
func assertSuggests(t *testing.T, want, content string, o filetest.Options) {
	t.Helper()
	unknown := refuse(t, content, o)
	assert.Equal(t, want, brief(unknown.SuggestedMapping))
	o.Mapping = &unknown.SuggestedMapping
	reading, err := filetest.Read(t.Context(), content, o)
	require.NoError(t, err)
	filetest.TenantOf(t, reading.Changes[:min(len(reading.Changes), 200)]...)
}

func assertEachSuggests(t *testing.T, cases map[string][2]string) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) { assertSuggests(t, c[1], lines(c[0]), filetest.Options{}) })
	}
}

func TestSuggestsTheID(t *testing.T) {
	assertEachSuggests(t, map[string][2]string{
		"by its cells":            {"Foo,Bar ¦ 5,k-1 ¦ 5,k-2 ¦ 6,k-7", "id:Bar,type:ASSET"},
		"a tag before a name":     {"Name,Asset Tag ¦ Big one,A-7 ¦ Small one,A-3", "id:Asset Tag,type:ASSET"},
		"a compound":              {"Bezeichnung;Gerätenummer ¦ Alt;4711 ¦ Neu;0815", "id:Gerätenummer,type:GERAT"},
		"not the row's number":    {"No.,Foo ¦ 1,abc ¦ 2,def ¦ 3,ghi", "id:Foo,type:ASSET"},
		"not a date or a price":   {"Foo,Bar,Baz ¦ 2024-01-02,1.5,abc ¦ 2024-01-03,2.5,def", "id:Baz,type:ASSET"},
		"not one that is blank":   {"ID,Name ¦ ,Pump 1 ¦ 7,Pump 2", "id:Name,type:PUMP"},
		"not one that is rounded": {"IMEI,Label ¦ 3.56938E+14,abc ¦ 3.56939E+14,def", "id:Label,type:ASSET"},
		"rows may repeat":         {"Foo,Bar ¦ abc,1 ¦ def,1 ¦ abc,1", "id:Foo,type:ASSET"},
		"unique within its type":  {"Code,Kind ¦ 7,Room ¦ 7,Sensor ¦ 8,Sensor", "id:Code,typeColumn:Kind"},
		"a sensor, not its room":  {"Room ID,Sensor ¦ r1,s1 ¦ r2,s2", "id:Sensor,type:SENSOR,parent:{Room ID,type:ROOM}"},
		"a list of one column":    {"Meter ¦ m1 ¦ m2", "id:Meter,type:METER"},
		"a unique one of two":     {"Job Code,Camera ID ¦ x,c1 ¦ x,c2", "id:Camera ID,type:CAMERA"},
		"one row":                 {"Tag,Room ¦ t1,Lab", "id:Tag,type:ASSET,parent:{Room,type:ROOM}"},
	})
}

func TestSuggestsTheType(t *testing.T) {
	assertEachSuggests(t, map[string][2]string{
		"by name":                {"name,type ¦ a,thermostat ¦ b,thermostat", "id:name,typeColumn:type"},
		"by a compound":          {"Tag,Objekttyp ¦ a,X_1 ¦ b,Y_2", "id:Tag,typeColumn:Objekttyp"},
		"by its words":           {"Tag,What ¦ a,Heat pump ¦ b,Valve ¦ c,Valve", "id:Tag,typeColumn:What"},
		"by its repeats":         {"Tag,Foo ¦ a,Gizmo ¦ b,Widget ¦ c,Gizmo ¦ d,Widget", "id:Tag,typeColumn:Foo"},
		"not a state":            {"Tag,Foo ¦ a,active ¦ b,retired ¦ c,active ¦ d,retired", "id:Tag,type:ASSET"},
		"not a value's type":     {"Point,Type ¦ a,float ¦ b,bool", "id:Point,type:POINT"},
		"a role before a model":  {"name,device_type,role ¦ a,AP7921,PDU ¦ b,EX4300,Switch", "id:name,typeColumn:role"},
		"one with gaps":          {"Tag,Category ¦ a,Laptop ¦ b,", "id:Tag,type:ASSET,assetTypeColumn:Category"},
		"with a subtype":         {"Tag,Subtype,Type ¦ a,CO2,Sensor ¦ b,RH,Sensor", "id:Tag,typeColumn:Type,assetTypeColumn:Subtype"},
		"not in another script":  {"Код,Тип ¦ a,Насос ¦ b,Насос", "id:Код,type:ASSET"},
		"codes and booleans too": {"Tag,Firmware,Price,Up ¦ a,1.10,12.50,TRUE ¦ b,1.1,3.00,false", "id:Tag,type:ASSET,columns:{Firmware:text,Up:boolean}"},
		"and ambiguous numbers":  {`Tag,Foo ¦ a,"1,234" ¦ b,"1,234"`, "id:Tag,type:ASSET,columns:{Foo:text}"},
	})
}

func TestSuggestsParentsAndLinks(t *testing.T) {
	assertEachSuggests(t, map[string][2]string{
		"under any name":        {"Foo,Bar ¦ c,a ¦ b,a ¦ a,-", "id:Foo,type:ASSET,parent:{Bar}"},
		"the ID that is meant":  {"Tag,Name,Parent ¦ t1,Hall, ¦ t2,Lab,Hall", "id:Name,type:ASSET,parent:{Parent}"},
		"numbers":               {"ID,Foo,Qty ¦ 1,,2 ¦ 2,1,3 ¦ 3,1,1 ¦ 4,2,", "id:ID,type:ASSET,parent:{Foo}"},
		"not numbers by chance": {"ID,Foo ¦ 1,2 ¦ 2,3 ¦ 3,1 ¦ 4,2", "id:ID,type:ASSET"},
		"others are links": {
			"Tag,Fed by,Gateway ID,Above ¦ a,,, ¦ b,a,c,a ¦ c,b,,a",
			"id:Tag,type:ASSET,parent:{Above},links:[{Fed by,relation:INVERSE_OF_FEEDS},{Gateway ID,relation:GATEWAY}]",
		},
		"a tree beside a place": {
			"Tag,Site,Foo ¦ a,x, ¦ b,x,a ¦ c,x,b", "id:Tag,type:ASSET,parent:{Foo},links:[{Site,relation:IS_CONTAINED_BY,type:SITE}]",
		},
		"a link beside a place": {"Tag,Site,Foo ¦ a,x, ¦ b,x,a", "id:Tag,type:ASSET,parent:{Site,type:SITE},links:[{Foo,relation:FOO}]"},
		"a loop is no parent":   {"Tag,Twin ¦ a,b ¦ b,a ¦ c,", "id:Tag,type:ASSET,links:[{Twin,relation:TWIN}]"},
		"a root with no row":    {"Name,Kind,Parent ¦ hq,Building,World ¦ f1,Floor,hq", "id:Name,type:ASSET,assetTypeColumn:Kind,parent:{Parent,type:ASSET}"},
		"a parent ID alone":     {"type,id,parentId ¦ FLOOR,f, ¦ ROOM,r,f", "id:id,typeColumn:type,parent:{parentId}"},
		"the device of points":  {"AHU,Point ¦ ahu1,p1 ¦ ahu1,p2 ¦ ahu2,p3", "id:Point,type:POINT,parent:{AHU,type:AHU}"},
		"a parent and a place": {
			"Name,Location,Parent Asset ¦ a,Lab, ¦ b,Lab,a",
			"id:Name,type:ASSET,parent:{Parent Asset},links:[{Location,relation:IS_CONTAINED_BY,type:LOCATION}]",
		},
	})
}

func TestSuggestsParentsThatTheTenantHas(t *testing.T) {
	file := lines("Tag,Parent ¦ s1,lab ¦ s2,lab")
	lab := relations.NewMerge(relations.Entity{Type: "ROOM", ID: "lab"}, json.RawMessage(`{}`))
	assertSuggests(t, "id:Tag,type:ASSET,parent:{Parent}", file, filetest.Options{Tenant: filetest.TenantOf(t, lab)})
	assertSuggests(t, "id:Tag,type:ASSET,parent:{Parent,type:LOCATION}", file, filetest.Options{})
	assert.NotContains(t, refuse(t, file, filetest.Options{}).Error(), "would fail")
}

func TestSuggestsPlaces(t *testing.T) {
	const estate = " ¦ t1,Alfa,1,101 ¦ t2,Alfa,1,101 ¦ t3,Alfa,1,102 ¦ t4,Alfa,2,201 ¦ t5,Beta,1,101 ¦ t6,Beta,2,201 ¦ t7,Beta,2,202"
	const shuffled = " ¦ t5,Beta,1,101 ¦ t1,Alfa,1,101 ¦ t4,Alfa,2,201 ¦ t7,Beta,2,202 ¦ t2,Alfa,1,101 ¦ t6,Beta,2,201 ¦ t3,Alfa,1,102"
	assertEachSuggests(t, map[string][2]string{
		"by name":                   {"Tag,Building,Floor,Room" + estate, "id:Tag,type:ASSET,levels:[Building,Floor,Room]"},
		"in French":                 {"Repère,Bâtiment,Étage,Salle" + estate, "id:Repère,type:ASSET,levels:[Bâtiment,Étage,Salle]"},
		"in another script":         {"Код,Здание,Этаж,Комната" + estate, "id:Код,type:ASSET,levels:[Здание:BUILDING,Этаж:FLOOR,Комната:ROOM]"},
		"by cells":                  {"Foo,Jengo,Ghorofa,Chumba" + estate, "id:Foo,type:ASSET,levels:[Jengo,Ghorofa,Chumba]"},
		"by cells in any row order": {"Foo,Jengo,Ghorofa,Chumba" + shuffled, "id:Foo,type:ASSET,levels:[Jengo,Ghorofa,Chumba]"},
		"by cells in any column order": {
			"Aa,Tag,Price,Bb ¦ oak,t1,1,east ¦ elm,t2,1,east ¦ fir,t3,1,west ¦ oak,t4,1,east ¦ fir,t5,1,west", "id:Tag,type:ASSET,levels:[Bb,Aa]",
		},
		"once for each group":   {"Tag,Site,Room ¦ a,N,1 ¦ b,,2 ¦ c,,3 ¦ d,S,1 ¦ e,,2", "id:Tag,type:ASSET,levels:[Site,Room]"},
		"innermost first":       {"Room,Floor,Site,Tag ¦ a,1,x,t1 ¦ a,1,x,t2", "id:Tag,type:ASSET,levels:[Site,Floor,Room]"},
		"a vague word placed":   {"name,site,rack,location ¦ a,x,r1,Comms ¦ b,x,r1,Comms ¦ c,x,r2,Comms ¦ d,x,r3,Lab ¦ e,x,r3,Lab", "id:name,type:ASSET,levels:[site,location,rack]"},
		"an unknown between":    {"Tag,Site,Foo,Room ¦ t1,x,p,a ¦ t2,x,q,a ¦ t3,y,p,b", "id:Tag,type:ASSET,levels:[Site,Foo,Room]"},
		"by the cells' words":   {"Tag,Foo ¦ t1,Room 1 ¦ t2,Room 2 ¦ t3,Room 2", "id:Tag,type:ASSET,parent:{Foo,type:ROOM}"},
		"a number and a name":   {"Tag,Room No,Room Name ¦ t1,1,Lab ¦ t2,2,Lab", "id:Tag,type:ASSET,parent:{Room No,type:ROOM}"},
		"the rows are places":   {"Building,Floor,Room,Area ¦ A,1,1,12.5 ¦ A,2,1,13.5 ¦ B,1,1,20.5", "levels:[Building,Floor,Room]"},
		"rooms that have an ID": {"Room ID,Room Name,Building ¦ r1,Lab,A ¦ r2,Lab,A", "id:Room ID,type:ROOM,parent:{Building,type:BUILDING}"},
		"a name in each place":  {"site,name ¦ x,Comms ¦ y,Comms ¦ y,Lab", "levels:[site,name:LOCATION]"},
		"a path":                {"Tag,Foo ¦ t1,North > A > 1 ¦ t2,North > A > 2 ¦ t3,North > B", "id:Tag,type:ASSET,path:{Foo},pathSeparator:>"},
		"a path's types":        {"Tag,Where ¦ t1,HQ/Floor 1/Room 2 ¦ t2,HQ/Floor 2/Room 1", "id:Tag,type:ASSET,path:{Where,entityTypes:[LOCATION,FLOOR,ROOM]}"},
		"paths alone":           {`Path,Seats ¦ HQ,9 ¦ HQ\1,4 ¦ HQ\2,5`, `path:{Path},pathSeparator:\\`},
	})
}

func TestSuggestsNoFalseHierarchy(t *testing.T) {
	const products = " ¦ t1,Acme,X1,in use ¦ t2,Acme,X1,in use ¦ t3,Acme,X2,in use ¦ t4,Zeta,Z1,stored ¦ t5,Zeta,Z1,stored ¦ t6,Zeta,Z2,stored"
	assertEachSuggests(t, map[string][2]string{
		"makers and models": {"Tag,Manufacturer,Model,Status" + products, "id:Tag,type:ASSET"},
		"in German":         {"Tag,Hersteller,Modell,Zustand" + products, "id:Tag,type:ASSET"},
		"beside a place":    {"Tag,Room,Model,Status" + products, "id:Tag,type:ASSET,parent:{Room,type:ROOM}"},
		"amounts":           {"Tag,Floor Area,Battery Level,Level,Time Zone ¦ a,10,5,1,CET ¦ b,10,5,1,CET", "id:Tag,type:ASSET"},
		"slashes":           {"Tag,Foo,Bar,Unit ¦ a,1/2/2024,http://h/a,m/s ¦ b,1/3/2024,http://h/b,m/h", "id:Tag,type:ASSET"},
		"a position":        {`Tag,Location ¦ a,"52.520,13.405" ¦ b,"52.521,13.406"`, "id:Tag,type:ASSET"},
	})
}

func TestSuggestsRelations(t *testing.T) {
	assertEachSuggests(t, map[string][2]string{
		"from and to":       {"From,To,Length ¦ a,b,1 ¦ b,c,2", "source:{From,type:ASSET},target:{To,type:ASSET},relation:CONNECTS_TO"},
		"parent and child":  {"Child,Parent ¦ b,a ¦ c,b", "source:{Parent,type:ASSET},target:{Child,type:ASSET},relation:CONTAINS"},
		"a child's own row": {"Parent,Child,Child Type ¦ a,b,Floor ¦ b,c,Room", "id:Child,type:ASSET,assetTypeColumn:Child Type,parent:{Parent,type:ASSET}"},
		"typed by name":     {"Upstream panel,Downstream meter ¦ p,m ¦ p,n", "source:{Upstream panel,type:PANEL},target:{Downstream meter,type:METER},relation:FEEDS"},
		"by cells":          {"Foo,Bar ¦ a,b ¦ a,c ¦ b,c", "source:{Foo,type:ASSET},target:{Bar,type:ASSET},relation:CONNECTS_TO"},
		"nearly an edge list": {
			"sourceType,sourceId,targetType,targetId ¦ AHU,a,VAV,b",
			"source:{sourceId,type:AHU},target:{targetId,type:VAV},relation:CONNECTS_TO,columns:{sourceType:skip,targetType:skip}",
		},
		"two cables": {"Cable,From,To ¦ c1,a,b ¦ c2,a,b", "id:Cable,type:CABLE,links:[{From,relation:FROM,type:ASSET},{To,relation:TO,type:ASSET}]"},
		"two with no ID": {
			"From,To,Port,Colour ¦ a,b,1,red ¦ a,b,2,red",
			"source:{From,type:ASSET},target:{To,type:ASSET},relation:CONNECTS_TO,columns:{Port:skip}",
		},
		"not dates": {"Tag,From,To ¦ a,2024-01-01,2024-02-01", "id:Tag,type:ASSET"},
	})
}

func TestChecksTheSuggestionAgainstEveryRow(t *testing.T) {
	const rows = 6000
	t.Run("an ID that repeats once", func(t *testing.T) {
		file := table("Tag,Name", rows, func(i int) string { return fmt.Sprintf("t%d,n%d", i%(rows-1), i) })
		assertSuggests(t, "id:Name,type:ASSET", file, filetest.Options{})
		assert.Contains(t, refuse(t, file, filetest.Options{}).Error(), `"Tag" is the same on lines 2 and 6001, which differ`)
	})
	t.Run("parents that come last", func(t *testing.T) {
		file := table("Foo,Bar", rows, func(i int) string { return fmt.Sprintf("t%d,t%d", i, rows+i%50) })
		file += table("", 50, func(i int) string { return fmt.Sprintf("t%d,", rows+i) })
		assertSuggests(t, "id:Foo,type:ASSET,parent:{Bar}", file, filetest.Options{})
	})
	t.Run("a parent that has no row", func(t *testing.T) {
		for _, stray := range []int{1000, 2000, 3000, 4000} { // Some are in no sample.
			file := table("Tag,Foo", rows, func(i int) string {
				if i == 0 || i == stray {
					return fmt.Sprintf("t%d,%s", i, strings.Repeat("x", i/1000))
				}
				return fmt.Sprintf("t%d,t%d", i, i/100)
			})
			assert.Equal(t, "id:Tag,type:ASSET,parent:{Foo,type:ASSET}", brief(refuse(t, file, filetest.Options{}).SuggestedMapping))
		}
	})
	t.Run("a row of totals", func(t *testing.T) {
		file := table("Tag,Kind,Cost", 9, func(i int) string { return fmt.Sprintf("t%d,Pump,1", i) }) + "Total,,9\n"
		assertSuggests(t, "id:Tag,type:ASSET,assetTypeColumn:Kind", file, filetest.Options{})
		assert.Contains(t, refuse(t, file, filetest.Options{}).Error(), "a likelier mapping would fail: line 11, column 2")
	})
	t.Run("a loop through all", func(t *testing.T) {
		file := table("Tag,Next", rows, func(i int) string { return fmt.Sprintf("t%d,t%d", i, (i+1)%rows) })
		assert.Nil(t, refuse(t, file, filetest.Options{}).SuggestedMapping.Parent)
	})
	t.Run("a site that changes late", func(t *testing.T) {
		file := table("Foo,Aa,Bb,Cc", rows, func(i int) string { return fmt.Sprintf("t%d,s%d,%d,%d", i, i/5000, i/500%10, i/5%100) })
		assertSuggests(t, "id:Foo,type:ASSET,levels:[Aa,Bb,Cc]", file, filetest.Options{})
	})
}

func TestSuggestionKeepsWhatWasAskedFor(t *testing.T) {
	given := &relations.Mapping{Parent: &relations.EntityColumn{Column: "room:space"}, Columns: map[string]relations.ColumnKind{"up": "skip"}}
	assertSuggests(t, "id:Tag,type:ASSET,parent:{room:space},columns:{up:skip}", lines("Tag,Room,Up ¦ a,r,true ¦ b,r,false"), filetest.Options{Mapping: given})
}
