package test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// headOffice has a little of all that a register holds, and of all that it does not.
const headOffice = `{"op":"declare","assetType":"THERMOSTAT","schema":{"properties":{"serial":{"type":"string"}}}}
{"op":"link","sourceType":"SITE","sourceId":"n/a","relationType":"CONTAINS","targetType":"BUILDING","targetId":"hq"}
{"op":"link","sourceType":"BUILDING","sourceId":"hq","relationType":"CONTAINS","targetType":"ROOM","targetId":"007"}
{"op":"link","sourceType":"BUILDING","sourceId":"hq","relationType":"CONTAINS","targetType":"ROOM","targetId":"7"}
{"op":"link","sourceType":"BUILDING","sourceId":"hq","relationType":"CONTAINS","targetType":"ZONE","targetId":"-"}
{"op":"link","sourceType":"ROOM","sourceId":"007","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t1","properties":{"port":1}}
{"op":"link","sourceType":"ZONE","sourceId":"-","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t1"}
{"op":"link","sourceType":"ROOM","sourceId":"007","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t2"}
{"op":"link","sourceType":"ROOM","sourceId":"007","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t3"}
{"op":"link","sourceType":"ROOM","sourceId":"007","relationType":"SERVES","targetType":"ROOM","targetId":"7"}
{"op":"link","sourceType":"AHU","sourceId":"1","relationType":"FEEDS","targetType":"ROOM","targetId":"7"}
{"op":"put","entityType":"BUILDING","entityId":"hq","properties":{"area":1250.50,"geo":{"lat":1},"name":"","owner":null,"tags":["a"]}}
{"op":"put","entityType":"ROOM","entityId":"007","properties":{"area":1e3,"name":"=Lab "}}
{"op":"put","entityType":"SENSOR","entityId":"t1","assetType":"THERMOSTAT","properties":{"active":true,"name":"Door","serial":"123456"}}
{"op":"put","entityType":"SENSOR","entityId":"t2","assetType":"THERMOSTAT","properties":{"name":"Desk","tags":[]}}
{"op":"put","entityType":"SENSOR","entityId":"t3","properties":{}}
`

func TestUneditedRegisterChangesNothing(t *testing.T) {
	f := newFixture(t)
	f.mustImport(headOffice, client.ImportOptions{Dataset: "hq"})
	unchanged := relations.ImportResult{Result: relations.Result{Revision: 1}}
	for _, format := range []string{"register", "xlsx"} {
		for name, options := range map[string]client.ExportOptions{
			"all": {}, "dataset": {Dataset: "hq"}, "in": {In: new(reference.Entity("BUILDING/hq"))}, "under": {Under: new(reference.Entity("AHU/1"))},
		} {
			options.Format, options.BOM = format, format == "register" && name == "in"
			file := exportText(t, f.acme, options)
			assert.Equal(t, unchanged, f.mustImport(file, client.ImportOptions{Dataset: name, Sync: true}), "%s of %s", format, name)
			if name != "under" {
				assert.Equal(t, unchanged, f.mustImport(file, client.ImportOptions{Dataset: "hq", Sync: true}), "%s of %s", format, name)
			}
		}
	}

	before := exportText(t, f.acme, client.ExportOptions{Format: "register"})
	f.write(relations.NewDelete(reference.Entity("SENSOR/t1")), reference.Links("ROOM/7 > DESK/1")[0])
	assert.Equal(t, before, exportText(t, f.acme, client.ExportOptions{Format: "register", At: relations.At{Revision: new(int64(1))}}))
	assert.NotContains(t, exportText(t, f.acme, client.ExportOptions{Format: "register", Dataset: "hq"}), "DESK")
}

func TestCorrectedWorkbookIsSyncedBack(t *testing.T) {
	f := newFixture(t)
	f.mustImport(headOffice, client.ImportOptions{})
	var file strings.Builder
	exported, err := f.acme.Export(t.Context(), &file, client.ExportOptions{Format: "xlsx", In: new(reference.Entity("BUILDING/hq"))})
	require.NoError(t, err)
	assert.Equal(t, []int64{8, 5}, []int64{exported.Relations, exported.Records})
	assert.Equal(t, []string{
		"a register leaves out the properties of CONTAINS relations (1 in all), as at ROOM/007 CONTAINS SENSOR/t1",
		"a register leaves out relations other than CONTAINS (1 in all), as at ROOM/007 SERVES ROOM/7",
		`a register leaves out properties that are objects (1 in all), as at "geo" of BUILDING/hq`,
		`a register leaves out properties that are null (1 in all), as at "owner" of BUILDING/hq`,
		`a register leaves out properties that are lists (2 in all), as at "tags" of BUILDING/hq`,
		"a register leaves out declarations (1 in all), as at THERMOSTAT",
	}, exported.Warnings)
	sync := client.ImportOptions{Dataset: "hq", Sync: true}
	require.False(t, f.mustImport(file.String(), sync).Changed)

	book, err := excelize.OpenReader(strings.NewReader(file.String()))
	require.NoError(t, err)
	// The rows are hq, 007, 7, t1 twice, t2, t3 and the zone. From E on, the columns are the asset type, name, active, area and serial.
	for address, value := range map[string]any{"H2": nil, "F4": "Store", "F6": "Window", "D7": "7", "E7": nil, "B8": "t4", "E8": "THERMOSTAT", "I8": 42} {
		require.NoError(t, book.SetCellValue("Register", address, value))
	}
	before := strings.Split(exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}), "\n")
	corrected := filetest.Saved(t, book)
	assert.Contains(t, strings.Join(f.mustImport(corrected, client.ImportOptions{Dataset: "other", Sync: true, DryRun: true}).Warnings, "\n"),
		`the dataset "other" is new, so this sync only adds and changes`)
	assert.Len(t, f.mustImport(corrected, sync).Warnings, 1)
	after := strings.Split(exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}), "\n")
	assert.Equal(t, []string{
		`{"op":"link","sourceType":"ROOM","sourceId":"007","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t4"}`,
		`{"op":"link","sourceType":"ROOM","sourceId":"7","relationType":"CONTAINS","targetType":"SENSOR","targetId":"t2"}`,
		`{"op":"put","entityType":"BUILDING","entityId":"hq","generation":1,"properties":{"geo":{"lat":1},"name":"","owner":null,"tags":["a"]}}`,
		`{"op":"put","entityType":"ROOM","entityId":"7","generation":0,"properties":{"name":"Store"}}`,
		`{"op":"put","entityType":"SENSOR","entityId":"t1","generation":1,"assetType":"THERMOSTAT","properties":{"active":true,"name":"Window","serial":"123456"}}`,
		`{"op":"put","entityType":"SENSOR","entityId":"t2","generation":1,"properties":{"name":"Desk","tags":[]}}`,
		`{"op":"put","entityType":"SENSOR","entityId":"t4","generation":0,"assetType":"THERMOSTAT","properties":{"serial":"42"}}`,
	}, slices.DeleteFunc(slices.Clone(after), func(line string) bool { return slices.Contains(before, line) }))
	assert.Len(t, after, len(before)+1, "t2 has left its room, t3 is gone, and room 7 has a record")
	assert.False(t, f.mustImport(corrected, sync).Changed)
}

func TestRESTExportsRegisters(t *testing.T) {
	r := newREST(t, "")
	r.expect(200, "POST /imports", edgeHeader+"A,ü,FEEDS,B,1\n")
	for query, want := range map[string]struct{ contentType, name, start string }{
		"bom=true":                 {"text/csv; charset=utf-8", "export.csv", "\ufeffsourceType,"},
		"format=register":          {"text/csv; charset=utf-8", "register.csv", "entityType,"},
		"format=register&bom=true": {"text/csv; charset=utf-8", "register.csv", "\ufeffentityType,"},
		"format=xlsx":              {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "register.xlsx", "PK"},
	} {
		answer := r.expect(200, "GET /exports?"+query, "")
		assert.Equal(t, want.contentType, answer.header.Get("Content-Type"))
		assert.Equal(t, `attachment; filename="`+want.name+`"`, answer.header.Get("Content-Disposition"))
		assert.True(t, strings.HasPrefix(answer.body, want.start), query)
	}
	assert.Equal(t, []string{`"a register leaves out relations other than CONTAINS (1 in all), as at A/\u00fc FEEDS B/1"`},
		r.expect(200, "GET /exports?format=xlsx", "").header.Values("Armp-Warning"))
	assert.Contains(t, r.expect(400, "GET /exports?format=xlsx&bom=true", "").body, "`bom` is for CSV")
}

func TestExportCommandWritesRegisters(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("import", term.file(twoRooms))
	path := filepath.Join(t.TempDir(), "hq.XLSX")
	assert.Empty(t, term.succeed("export -o", path).stderr)
	assert.Equal(t, commandResult{stdout: term.contents(path)}, term.succeed("export --format xlsx"))
	assert.True(t, strings.HasPrefix(term.succeed("export --format register --bom").stdout, "\ufeffentityType,"))
	for line, want := range map[string]string{"export --bom -o": "--bom is for CSV", "export --format register -o": "use --format xlsx"} {
		assert.Contains(t, term.run(term.armp(line, path)).stderr, want)
	}
}
