package test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const edgeHeader = "sourceType,sourceId,relationType,targetType,targetId\n"

func importText(t testing.TB, c *client.Client, text string, options client.ImportOptions) (relations.ImportResult, error) {
	return c.Import(t.Context(), strings.NewReader(text), int64(len(text)), options)
}

func (f *fixture) mustImport(text string, options client.ImportOptions) relations.ImportResult {
	f.Helper()
	result, err := importText(f, f.acme, text, options)
	require.NoError(f, err)
	return result
}

func exportText(t testing.TB, c *client.Client, options client.ExportOptions) string {
	t.Helper()
	var file bytes.Buffer
	_, err := c.Export(t.Context(), &file, options)
	require.NoError(t, err)
	return file.String()
}

func TestReplaceRemovesOnlyWhatTheDatasetAloneAsserted(t *testing.T) {
	f := newFixture(t)
	rows := func(ids ...string) (text string) {
		for _, id := range ids {
			text += "A,a,CONTAINS,B," + id + "\n"
		}
		return edgeHeader + text
	}
	f.write(reference.Links("A/a > B/before")...)
	f.mustImport(rows("after", "before", "kept", "own", "shared"), client.ImportOptions{Dataset: "north"})
	assert.False(t, f.mustImport(rows("shared"), client.ImportOptions{Dataset: "south"}).Changed)
	assert.False(t, f.write(reference.Links("A/a > B/after")...).Changed)

	replace := client.ImportOptions{Dataset: "north", Replace: true, DryRun: true}
	assert.Equal(t, []relations.Change{
		relations.NewUnlink(reference.Entity("A/a"), relations.Contains, reference.Entity("B/own")), reference.Links("A/a > B/new")[0],
	}, f.mustImport(rows("kept", "new"), replace).Changes)
	replace.DryRun = false
	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 3, Changed: true}, Linked: 1, Unlinked: 1}, f.mustImport(rows("kept", "new"), replace))

	assert.Equal(t, rows("after", "before", "kept", "new", "shared"), exportText(t, f.acme, client.ExportOptions{}))
	assert.Equal(t, rows("kept", "new"), exportText(t, f.acme, client.ExportOptions{Dataset: "north"}))
}

func TestJSONLinesTakeEveryChangeAndCloneATenant(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("F/1 > R/1", "R/1 > E/1", "F/1 > R/2", "R/2 > E/2")...)
	f.mustImport(`{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true,"singleSource":true}
{"op":"declare","assetType":"E","schema":{"required":["n"]}}
{"op":"link","sourceType":"E","sourceId":"2","relationType":"IS_FED_BY","targetType":"P","targetId":"1","properties":{"volts":230}}
{"op":"put","entityType":"E","entityId":"1","properties":{"n":1}}
{"op":"put","entityType":"E","entityId":"2","generation":7,"properties":{"n":1}}
{"op":"merge","entityType":"E","entityId":"2","properties":{"m":2}}
{"op":"move","entityType":"R","entityId":"2","toType":"F","toId":"2"}
{"op":"delete","entityType":"F","entityId":"1","cascade":true}
`, client.ImportOptions{})

	const want = `{"op":"declare","assetType":"E","schema":{"required":["n"]}}
{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true,"singleSource":true}
{"op":"link","sourceType":"F","sourceId":"2","relationType":"CONTAINS","targetType":"R","targetId":"2"}
{"op":"link","sourceType":"P","sourceId":"1","relationType":"FEEDS","targetType":"E","targetId":"2","properties":{"volts":230}}
{"op":"link","sourceType":"R","sourceId":"2","relationType":"CONTAINS","targetType":"E","targetId":"2"}
{"op":"put","entityType":"E","entityId":"2","generation":8,"properties":{"m":2,"n":1}}
`
	all := client.ExportOptions{Format: "jsonl"}
	require.Equal(t, want, exportText(t, f.acme, all))
	clone := f.Client(t, "clone")
	for _, changed := range []bool{true, false} {
		result, err := importText(t, clone, want, client.ImportOptions{})
		require.NoError(t, err)
		assert.Equal(t, relations.Result{Revision: 1, Changed: changed}, result.Result)
	}
	assert.Equal(t, want, exportText(t, clone, all))
}

func TestImportedLoopNamesItsRows(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/c > A/a")...)
	_, err := importText(t, f.acme, edgeHeader+"A,a,CONTAINS,A,b\nA,x,CONTAINS,A,y\nA,b,CONTAINS,A,c\n", client.ImportOptions{})
	require.ErrorIs(t, err, relations.ErrLoop)
	assert.ErrorContains(t, err, "lines 2 and 4")
	assert.Equal(t, edgeHeader+"A,c,CONTAINS,A,a\n", exportText(t, f.acme, client.ExportOptions{}))
}

// edgeRows writes links whose IDs need no quotes.
func edgeRows(links ...relations.Change) string {
	var text strings.Builder
	for _, c := range links {
		fmt.Fprintf(&text, "%s,%s,%s,%s,%s\n", c.SourceType, c.SourceID, c.RelationType, c.TargetType, c.TargetID)
	}
	return edgeHeader + text.String()
}

func sortedLinks(links []relations.Change) []relations.Change {
	return slices.SortedFunc(slices.Values(links), func(a, b relations.Change) int { return a.Link().Compare(b.Link()) })
}

func TestShuffledEstateImportedTwiceChangesAndPublishesOnce(t *testing.T) {
	f, rng := newFixture(t), rand.New(rand.NewPCG(*seed, 0))
	links := reference.Fan("BUILDING/b", "FLOOR", 8)
	for _, floor := range links[:8] {
		rooms := reference.Fan("FLOOR/"+floor.TargetID, "ROOM", 120)
		for _, room := range rooms {
			links = append(links, room, reference.Links("FAN/" + floor.TargetID + " FEEDS ROOM/" + room.TargetID)[0])
		}
	}
	shuffled := func() string {
		rng.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
		return edgeRows(links...)
	}
	assert.JSONEq(t, `{"revision":1,"changed":true,"linked":1928,"unlinked":0,"recordsPut":0,"recordsDeleted":0}`,
		asJSON(t, f.mustImport(shuffled(), client.ImportOptions{})))
	assert.Len(t, f.events(), 1+8+8+8*120)

	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 1}}, f.mustImport(shuffled(), client.ImportOptions{}))
	assert.Empty(t, f.events())
	assert.Equal(t, edgeRows(sortedLinks(links)...), exportText(t, f.acme, client.ExportOptions{}))
}

func TestRefusedImportNamesItsLinesAndChangesNothing(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("TRUCK/1 CARRIES TRACKER/1"),
		relations.NewDeclare(relations.Declaration{RelationType: "CARRIES", SingleSource: true}),
		relations.NewDeclare(relations.Declaration{AssetType: "PUMP", Schema: []byte(`{"required":["flow"]}`)}))...)
	const good = "A,a,CONTAINS,B,b\n"
	replace := client.ImportOptions{Dataset: "north", Replace: true}
	for name, c := range map[string]struct {
		text    string
		options client.ImportOptions
		code    relations.Code
		want    string
	}{
		"bad cells": {
			text: edgeHeader + "A,,CONTAINS,B,b\n" + good + "A,a,CONTAINS,B?,b\nA,a,CONTAINS,A,a\n",
			code: relations.ErrInvalid, want: `3 problems:\nline 2.*sourceId.*\nline 4.*targetType.*\nline 5.*$`,
		},
		"too many to list": {
			text: edgeHeader + strings.Repeat("A,,CONTAINS,B,b\n", 150),
			code: relations.ErrInvalid, want: `at least 100 problems.*(\nline .*){100}$`,
		},
		"a schema, and a bad cell": {
			text: "type,id,flow,colour\nPUMP,1,,red\nPUMP,2,7,red\nPUMP,,7,red\nPUMP,0,,blue\n",
			code: relations.ErrSchemaViolation, want: `3 problems:\nline 2: .*PUMP/1.*flow.*\nline 4.*\nline 5: .*PUMP/0`,
		},
		"a single source": {
			text: edgeHeader + "TRUCK,2,CARRIES,TRACKER,1\n" + good + "TRUCK,2,CARRIES,TRACKER,2\nTRUCK,3,CARRIES,TRACKER,2\n",
			code: relations.ErrSeveralSources, want: `2 problems:\nline 2: .*TRACKER/1.*TRUCK/1, TRUCK/2\nline 5: .*TRACKER/2.*TRUCK/2, TRUCK/3$`,
		},
		"rival properties of a relation": {
			text: "sourceType,sourceId,relationType,targetType,targetId,volts\nA,a,FEEDS,B,b,110\nA,a,FEEDS,B,c,110\nB,b,INVERSE_OF_FEEDS,A,a,230\n",
			code: relations.ErrInvalid, want: `1 problem:\nline 2: line 4 gives`,
		},
		"rival properties of a record": {
			text: "type,id,colour\nROOM,1,red\nROOM,1,red\nROOM,1,blue\n",
			code: relations.ErrInvalid, want: `1 problem:\nline 4: .*line 3.*ROOM/1`,
		},
		"replace with no dataset": {text: edgeHeader + good, options: client.ImportOptions{Replace: true}, code: relations.ErrInvalid, want: `needs a dataset`},
		"replace with no rows":    {text: edgeHeader + ",,,,\n", options: replace, code: relations.ErrInvalid, want: `no rows`},
		"replace with no bytes":   {options: replace, code: relations.ErrInvalid, want: `empty`},
	} {
		_, err := importText(t, f.acme, c.text, c.options)
		require.ErrorIs(t, err, c.code, name)
		assert.Regexp(t, c.want, err.Error(), name)
	}
	assert.EqualValues(t, 1, f.write().Revision)
}

func TestRegisterKeepsPropertiesFromElsewhere(t *testing.T) {
	f := newFixture(t)
	f.write(relations.NewPut(reference.Entity("ROOM/007"), []byte(`{"area":1,"owner":"kim"}`)))
	const register = "type,id,parentType,parentId,area,use\nROOM,007,FLOOR,1,20,\nROOM,8,FLOOR,1,30,\nROOM,8,ZONE,z,,lab\n"
	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 2, Changed: true}, Linked: 3, RecordsPut: 2},
		f.mustImport(register, client.ImportOptions{}))
	assert.False(t, f.mustImport(register, client.ImportOptions{}).Changed)
	for room, want := range map[string]string{"ROOM/007": `{"area":20,"owner":"kim"}`, "ROOM/8": `{"area":30,"use":"lab"}`} {
		record, err := f.acme.Get(t.Context(), reference.Entity(room), client.GetOptions{})
		require.NoError(t, err)
		assert.Equal(t, want, string(record.Properties))
	}
}

func TestImportWarnsOfASecondContainerOfOneType(t *testing.T) {
	f := newFixture(t)
	f.mustImport(edgeRows(reference.Links("BUILDING/north > FLOOR/1")...), client.ImportOptions{Dataset: "north"})
	south := edgeRows(reference.Links("ZONE/z > FLOOR/1", "BUILDING/south > FLOOR/1", "BUILDING/south MANAGES FLOOR/2", "BUILDING/north MANAGES FLOOR/2")...)
	assert.Equal(t, []string{"line 3: FLOOR/1 would have a second container of type BUILDING: BUILDING/north, BUILDING/south"},
		f.mustImport(south, client.ImportOptions{DryRun: true}).Warnings)
	assert.Empty(t, f.mustImport(south, client.ImportOptions{DryRun: true, Dataset: "north", Replace: true}).Warnings)
	assert.EqualValues(t, 1, f.write().Revision)
	assert.Len(t, f.mustImport(south, client.ImportOptions{}).Warnings, 1, "a real import warns too")

	const prefixes = "@prefix brick: <https://brickschema.org/schema/Brick#> .\n@prefix : <urn:x#> .\n"
	room := func(id string) string {
		return ":" + id + " a brick:Room; brick:hasPart :door . :door a brick:Door .\n"
	}
	assert.Empty(t, f.mustImport(prefixes+room("a")+room("b"), client.ImportOptions{}).Warnings, "a model means it")
	assert.Len(t, f.mustImport(prefixes+room("c"), client.ImportOptions{}).Warnings, 1, "but may share an ID with another file")
}

func TestImportWarnsOfIDsThatLookMistyped(t *testing.T) {
	f := newFixture(t)
	const header = "type,id,parentType,parentId\n"
	assert.Equal(t, []string{"line 3: DESK/1 would have a second container of type ROOM: ROOM/hall, ROOM/lab"},
		f.mustImport(header+"DESK,1,ROOM,hall\nDESK,1,ROOM,lab\n", client.ImportOptions{}).Warnings)
	warnings := f.mustImport(header+"DESK,2,ROOM,hall\nDESK,3,ROOM,hal\nROOM,Lab,,\n", client.ImportOptions{}).Warnings
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0], `line 4: ROOM/"Lab" differs from the tenant's ROOM/"lab" only in case`)
	assert.Contains(t, warnings[1], `line 3: ROOM/"hal" has no row and is not in the tenant`)
}

func TestImportOfAnExportOverChangedRecords(t *testing.T) {
	f := newFixture(t)
	f.write(putOf("E/changed", `{"n":1}`), putOf("E/edited", `{"m":1}`), putOf("E/same", `{}`))
	exported := strings.Replace(exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}), `"m":1`, `"m":2`, 1)
	f.write(putOf("E/changed", `{"n":2}`))

	_, err := f.acme.Import(t.Context(), strings.NewReader(exported), int64(len(exported)), client.ImportOptions{})
	require.ErrorIs(t, err, relations.ErrOldGeneration)
	assert.Regexp(t, "line 1: the record of E/changed has changed since the file was made: use `overwrite`.*\nline 2: .* edited in the file.*`overwrite`", err.Error())

	assert.EqualValues(t, 2, f.mustImport(exported, client.ImportOptions{Overwrite: true}).RecordsPut)
	record, err := f.acme.Get(t.Context(), reference.Entity("E/changed"), client.GetOptions{})
	require.NoError(t, err)
	assert.Equal(t, `{"n":1}`, string(record.Properties))
	assert.EqualValues(t, 2, *record.Generation, "it goes on counting")
	assert.False(t, f.mustImport(exported, client.ImportOptions{Overwrite: true}).Changed)
}

func TestExportTakesASubtreeOrADatasetAcrossPages(t *testing.T) {
	f := newFixture(t)
	// The root is on a loop, and the hub's links span pages.
	below := slices.Concat(reference.Fan("HUB/h", "LEAF", 1500), reference.Links("A/root > HUB/h", "A/root > Z/z", "Z/z FEEDS A/root", "LEAF/h-001400 > Z/deep"))
	outside := reference.Links("SITE/s > A/root", "SITE/s > LEAF/h-000001")
	byHand := reference.Links("HUB/h MANAGES Z/z")
	record := func(entity string) relations.Change {
		change := relations.NewPut(reference.Entity(entity), []byte(`{"n":1}`))
		change.Generation = new(int64(0))
		return change
	}
	records := []relations.Change{record("A/root"), record("SITE/s"), record("Z/deep")}
	f.mustImport(jsonLines(t, slices.Concat(below, outside, records[:2])...), client.ImportOptions{Dataset: "north"})
	f.write(byHand[0], records[2])

	root := new(reference.Entity("A/root"))
	for name, c := range map[string]struct {
		options        client.ExportOptions
		links, records []relations.Change
	}{
		"all":     {client.ExportOptions{}, slices.Concat(below, outside, byHand), records},
		"under":   {client.ExportOptions{Under: root}, slices.Concat(below, byHand), []relations.Change{records[0], records[2]}},
		"dataset": {client.ExportOptions{Dataset: "north"}, slices.Concat(below, outside), records[:2]},
		"both":    {client.ExportOptions{Under: root, Dataset: "north"}, below, records[:1]},
	} {
		assert.Equal(t, edgeRows(sortedLinks(c.links)...), exportText(t, f.acme, c.options), name)
		c.options.Format = "jsonl"
		assert.Equal(t, jsonLines(t, append(sortedLinks(c.links), c.records...)...), exportText(t, f.acme, c.options), name)
	}
	f.assertRefusal("export", `{"dataset":"south"}`, "404 not-found", "south")
	f.assertRefusal("export", `{"under":{"entityType":"A","entityId":"absent"}}`, "404 not-found", "A/absent")
	f.assertRefusal("export", `{"format":"ods"}`, "400 invalid-request", "csv, register, xlsx, jsonl")
}

func TestImportReportsALoopBesideBadRows(t *testing.T) {
	f := newFixture(t)
	_, err := importText(t, f.acme, edgeHeader+"A,a,CONTAINS,A,b\nA,,CONTAINS,A,y\nA,b,CONTAINS,A,a\n", client.ImportOptions{})
	assert.ErrorContains(t, err, "line 3, column 2")
	assert.ErrorContains(t, err, "lines 2 and 4")
}

func TestCSVExportWarnsOfWhatItFlattens(t *testing.T) {
	f := newFixture(t)
	link := reference.Links("A/a > B/b")[0]
	for properties, warnings := range map[string]int{`{"n":1,"t":"true"}`: 0, `{"on":true}`: 1, `{"at":{"x":1}}`: 1, `{"none":null}`: 1} {
		link.Properties = []byte(properties)
		f.write(link)
		result, err := f.acme.Export(t.Context(), io.Discard, client.ExportOptions{})
		require.NoError(t, err)
		assert.Len(t, result.Warnings, warnings, properties)
	}
}
