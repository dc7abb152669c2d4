package table_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

type registerWriter = func(io.Writer, table.Entries, *formats.Warnings) error

var registerWriters = map[string]registerWriter{"register": table.WriteRegister, "xlsx": table.WriteWorkbook}

// entry is an entity to export.
type entry struct {
	relations.Record
	containers []relations.Entity
}

// entryOf has no record if it has no properties.
func entryOf(entity, properties string, containers ...string) entry {
	e := entry{Record: relations.Record{Entity: reference.Entity(entity)}}
	if properties != "" {
		e.Generation, e.Properties = new(int64), json.RawMessage(properties)
	}
	for _, container := range containers {
		e.containers = append(e.containers, reference.Entity(container))
	}
	return e
}

func (e entry) as(assetType string) entry {
	e.AssetType = assetType
	return e
}

// rows returns the container of each.
func (e entry) rows() []relations.Entity {
	if e.containers == nil {
		return []relations.Entity{{}}
	}
	return e.containers
}

func eachEntry(entries ...entry) table.Entries {
	return func(visit func(relations.Record, relations.Entity) error) error {
		for _, e := range entries {
			for _, container := range e.rows() {
				if err := visit(e.Record, container); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func exportWith(t testing.TB, write registerWriter, entries ...entry) (content string, _ []string) {
	var out strings.Builder
	var warnings formats.Warnings
	require.NoError(t, write(&out, eachEntry(entries...), &warnings))
	return out.String(), warnings.List()
}

// requireRoundTrip demands that both formats are read as exactly what was written, with no warnings.
func requireRoundTrip(t *testing.T, entries ...entry) {
	t.Helper()
	var want []relations.Change
	for _, e := range entries {
		for _, container := range e.rows() {
			if e.Generation != nil {
				merge := relations.NewMerge(e.Entity, e.Properties)
				merge.AssetType = e.AssetType
				want = append(want, merge)
			}
			if container.ID != "" {
				want = append(want, relations.NewLink(container, relations.Contains, e.Entity))
			} else if e.Generation == nil {
				want = append(want, formats.Mention(e.Entity))
			}
		}
	}
	for name, write := range registerWriters {
		content, warnings := exportWith(t, write, entries...)
		require.Empty(t, warnings)
		back, err := filetest.Read(t.Context(), content, filetest.Options{})
		require.NoError(t, err, name)
		require.Equal(t, filetest.Reading{Changes: want}.Described(), back.Described(), name)
		// In CSV, nothing tells a stored 3.56938E+14 or Ã© from damage that a spreadsheet has just done.
		require.Empty(t, slices.DeleteFunc(back.Warnings, func(w string) bool { return name == "register" && strings.Contains(w, " looks like ") }), name)
	}
}

var smallBuilding = []entry{
	entryOf("BUILDING/hq", `{"area":1250.50,"name":"Head office"}`),
	entryOf("ROOM/007", "", "BUILDING/hq"),
	entryOf("SENSOR/t1", `{"active":true,"name":"Door","serial":"123456"}`, "ROOM/007", "ZONE/east").as("THERMOSTAT"),
	entryOf("ZONE/east", "{}", "BUILDING/hq"),
}

func TestWriteRegister(t *testing.T) {
	content, warnings := exportWith(t, table.WriteRegister, smallBuilding...)
	assert.Equal(t, `entityType,entityId,parentType,parentId,armp:assetType,name,active,area,serial,armp:record
BUILDING,hq,,,,Head office,,1250.50,,
ROOM,007,BUILDING,hq,,,,,,none id 007
SENSOR,t1,ROOM,007,THERMOSTAT,Door,true,,'123456,repeated 25a04286
SENSOR,t1,ZONE,east,THERMOSTAT,Door,true,,'123456,repeated 25a04286
ZONE,east,BUILDING,hq,,,,,,
`, content)
	assert.Empty(t, warnings)
	requireRoundTrip(t, smallBuilding...)
	requireRoundTrip(t)
	requireRoundTrip(t, entryOf("AHU/1", ""))
}

func TestRegisterCountsWhatItCannotHold(t *testing.T) {
	leased := entryOf("A/1", fmt.Sprintf(`{"a":[],"b":{"c":1},"d":null,"e":"%s","f":1}`, strings.Repeat("😀", 1<<14)), "B/1", "B/2")
	leased.Owner = "gateway"
	for _, write := range registerWriters {
		content, warnings := exportWith(t, write, leased, entryOf("A/2", `{"a":[1],"b":"text"}`))
		assert.Equal(t, []string{
			"a register leaves out records' leases (1 in all), as at A/1",
			`a register leaves out properties that are lists (2 in all), as at "a" of A/1`,
			`a register leaves out properties that are objects (1 in all), as at "b" of A/1`,
			`a register leaves out properties that are null (1 in all), as at "d" of A/1`,
			`a register leaves out properties that are too long for a spreadsheet's cell (1 in all), as at "e" of A/1`,
		}, warnings)
		assert.Equal(t, []string{`merge A/1 {"f":1}`, `merge A/2 {"b":"text"}`}, mergesIn(t, content))
	}
	requireRoundTrip(t, entryOf("A/1", fmt.Sprintf(`{"a":"%s"}`, strings.Repeat("x", xlsx.MaxCellLength-1))))
}

// mergesIn leaves out repeats.
func mergesIn(t *testing.T, content string) []string {
	t.Helper()
	return slices.Compact(slices.DeleteFunc(filetest.MustRead(t, content, filetest.Options{}), func(line string) bool { return !strings.HasPrefix(line, "merge") }))
}

func TestRegisterRefusesWhatCouldNotBeOpened(t *testing.T) {
	var entries []entry
	for i := range 995 {
		entries = append(entries, entryOf(fmt.Sprint("A/", i), fmt.Sprintf(`{"p%d":1}`, i)))
	}
	for _, write := range registerWriters {
		require.ErrorIs(t, write(io.Discard, eachEntry(entries...), new(formats.Warnings)), relations.ErrTooLarge)
		require.ErrorIs(t, write(io.Discard, func(func(relations.Record, relations.Entity) error) error { return io.ErrNoProgress }, nil), io.ErrNoProgress)
	}
	requireRoundTrip(t, entries[1:]...)

	tall := entryOf("A/1", "")
	tall.containers = make([]relations.Entity, xlsx.MaxRows)
	require.ErrorContains(t, table.WriteWorkbook(io.Discard, eachEntry(tall), nil), "Excel's limit of 1048576 rows")
}

var awkwardTexts = []string{
	"a", " a ", `"`, `"a"`, "'", "''", "'a", "=1+1", "'=1", " =1", "-5", "+", "@", "007", "12", "'12", "1,234", "1.234", "1,5", "1.10", "1E5", "566e8",
	"3.56938E+14", "1234567890123456", "true", "FALSE", "n/a", "-", "NA", "none", "null", "2024-01-05", "5/1/2024", "#N/A", "", " ", "é;\u00a0", "\ufeff", "Ã©",
	"a\nb", "a\r\nb\r", "\t", "\x00", "\x1a", "\ufffd", "\uffff", "_x0041_", "pos_x1_a", "_x000a_x0041_", `json:"a"`, "json:", "<a>&amp;", "a|b", "sep=;", "{}", "[1]",
	"source_id", "Entity ID", "entityType", "parent-id", "id", "Type", "parent", "assetType", "armp:record", "ARMP:Asset_Type", "Other", "$dtId",
}

func FuzzRegisterRoundTrip(f *testing.F) {
	scalars := []string{"1", "-0", "1.10", "-20.0", "1e3", "1.5E+300", "1.234", "12345678901234567890", "0.1234567890123456789", "123456789012", "0.000000000000001", "true", "false"}
	for i, text := range awkwardTexts {
		f.Add("a"+text, text, text, "word", "")
		f.Add(text, "name", text, awkwardTexts[(i+1)%len(awkwardTexts)], scalars[i%len(scalars)])
	}
	f.Fuzz(func(t *testing.T, id, name, first, second, scalar string) {
		cells := []any{first, second}
		if _, err := json.Marshal(json.Number(scalar)); err == nil && scalar != "" || scalar == "true" || scalar == "false" {
			cells = append(cells, json.RawMessage(scalar))
		}
		// Each is in the two before it, so the last is in several rows.
		var entries []entry
		var containers []relations.Entity
		for i, value := range cells {
			properties, err := json.Marshal(map[string]any{name: value, "other": cells[len(cells)-1]})
			require.NoError(t, err)
			put, err := relations.NewPut(relations.Entity{Type: []string{"A", "NA", "NONE"}[i], ID: id}, properties).Normalize()
			if err != nil || len(properties) > xlsx.MaxCellLength/8 {
				return
			}
			record := relations.Record{Entity: put.Entity(), Generation: new(int64), AssetType: []string{"", "NULL", "1E5"}[i], Properties: put.Properties}
			entries, containers = append(entries, entry{record, containers}), append(slices.Clone(containers), put.Entity())
		}
		requireRoundTrip(t, entries...)

		content, _ := exportWith(t, table.WriteRegister, entries...)
		rows, err := csv.NewReader(strings.NewReader(content)).ReadAll()
		require.NoError(t, err)
		for _, text := range slices.Concat(rows...) {
			if text != scalar && strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 {
				t.Fatalf("%q would run as a formula", text)
			}
		}
	})
}

func TestPropertyNamesDoNotCollide(t *testing.T) {
	named := map[string]int{"ID": 1, "Name": 1, "name": 1}
	for _, name := range append(strings.Split(filetest.EdgeHeader, ","), awkwardTexts...) {
		named[name] = 1
	}
	properties, err := json.Marshal(named)
	require.NoError(t, err)
	put, err := relations.NewPut(reference.Entity("A/1"), properties).Normalize()
	require.NoError(t, err)
	requireRoundTrip(t, entryOf("A/1", string(put.Properties)))
}

// editedWorkbook exports some entries, sets cells by their addresses, and saves the workbook with another library than ours.
func editedWorkbook(t *testing.T, cells map[string]any, entries ...entry) string {
	content, _ := exportWith(t, table.WriteWorkbook, entries...)
	book, err := excelize.OpenReader(strings.NewReader(content))
	require.NoError(t, err)
	for address, value := range cells {
		require.NoError(t, book.SetCellValue("Register", address, value))
	}
	return filetest.Saved(t, book)
}

func TestEditedWorkbook(t *testing.T) {
	const building, zone = `merge BUILDING/hq {"area":1250.50,"name":"Head office"}`, "merge ZONE/east {}"
	const sensor = `merge SENSOR/t1 (THERMOSTAT) {"active":true,"name":"Door","serial":"123456"}`
	for name, test := range map[string]struct {
		cells map[string]any
		want  []string
	}{
		"a property for an entity with no record":    {map[string]any{"F3": "Lab"}, []string{building, `merge ROOM/007 {"name":"Lab"}`, sensor, zone}},
		"an asset type for an entity with no record": {map[string]any{"E3": "lab"}, []string{building, `merge ROOM/007 (LAB) {}`, sensor, zone}},
		"a new row and a new column": {
			map[string]any{"A7": "ROOM", "B7": "008", "I7": "0042", "K1": "seats", "K7": 4},
			[]string{building, sensor, zone, `merge ROOM/008 {"seats":4,"serial":"0042"}`},
		},
		"the first of two rows":  {map[string]any{"F4": "Window"}, []string{building, strings.Replace(sensor, "Door", "Window", 1), zone}},
		"the second of two rows": {map[string]any{"G5": nil, "E5": "METER"}, []string{building, `merge SENSOR/t1 (METER) {"name":"Door","serial":"123456"}`, zone}},
		"both rows alike":        {map[string]any{"G4": false, "G5": false}, []string{building, strings.Replace(sensor, "true", "false", 1), zone}},
	} {
		assert.Equal(t, test.want, mergesIn(t, editedWorkbook(t, test.cells, smallBuilding...)), name)
	}
	assert.Equal(t, []string{"an entity was edited in only one of its rows, which holds for the others too (1 in all), as at line 4: SENSOR/t1 is read from line 5"},
		filetest.Warnings(t, editedWorkbook(t, map[string]any{"F5": "Window"}, smallBuilding...), filetest.Options{}))
	for want, cells := range map[string]map[string]any{
		"line 5: gives SENSOR/t1 other properties than line 4 does":           {"F4": nil, "G5": nil},
		`line 3, column 10 (armp:record): "yes" is not what an export writes`: {"J3": "yes"},
	} {
		assert.Contains(t, filetest.Refusal(t, editedWorkbook(t, cells, smallBuilding...), filetest.Options{}, relations.ErrInvalid), want)
	}
}

// The checksum must be the same for the writer and the reader, whatever a cell holds.
func TestAnEditInOneRowHoldsBesideAnyValue(t *testing.T) {
	scalars := []string{"1.10", "-20.0", "0.50", "1e3", "123456789012", "0.000000000000001", "true"}
	for _, text := range awkwardTexts {
		quoted, err := json.Marshal(text)
		require.NoError(t, err)
		scalars = append(scalars, string(quoted))
	}
	properties := `{"name":"old"`
	for i, scalar := range scalars {
		properties += fmt.Sprintf(`,"p%d":%s`, i, scalar)
	}
	sensor := entryOf("A/1", properties+"}", "B/1", "B/2")
	register, _ := exportWith(t, table.WriteRegister, sensor)
	for _, content := range []string{strings.Replace(register, ",old,", ",new,", 1), editedWorkbook(t, map[string]any{"F3": "new"}, sensor)} {
		merges := mergesIn(t, content)
		require.Len(t, merges, 1)
		assert.Contains(t, merges[0], `"name":"new"`)
	}
}

func TestOnlyItsOwnColumnsMarkARegisterAsExported(t *testing.T) {
	const rows = "\nROOM,1,BUILDING,hq,none,true\n"
	read := func(heading string) []string {
		return mergesIn(t, "entityType,entityId,parentType,parentId,"+heading+",lit"+rows)
	}
	assert.Equal(t, []string{`merge ROOM/1 {"assetType":"none","lit":"true"}`}, read("assetType"))
	assert.Equal(t, []string{`merge ROOM/1 {"lit":true}`}, read("armp:record"))
	assert.Equal(t, []string{`merge ROOM/1 {"lit":true}`}, read("Armp:Asset Type"))

	content, _ := exportWith(t, table.WriteRegister, smallBuilding...)
	remembered := filetest.Options{Remembered: &relations.Mapping{ID: "name", EntityType: "THING"}}
	assert.Equal(t, filetest.MustRead(t, content, filetest.Options{}), filetest.MustRead(t, content, remembered))
}

func TestContainerOutsideTheFileMayBeCalledAsIfItWereNone(t *testing.T) {
	for _, id := range []string{"n/a", "-", "none"} {
		for name, write := range registerWriters {
			content, _ := exportWith(t, write, entryOf("BUILDING/hq", "", "SITE/"+id))
			link := relations.NewLink(relations.Entity{Type: "SITE", ID: id}, relations.Contains, reference.Entity("BUILDING/hq"))
			back, err := filetest.Read(t.Context(), content, filetest.Options{Tenant: filetest.TenantOf(t, link)})
			require.NoError(t, err)
			assert.Equal(t, []relations.Change{link}, back.Changes, name)
			assert.Empty(t, back.Warnings, name)
		}
	}
}

// LibreOffice 7.4 saves CSV so: what looks like a number is written as one, a boolean is in capitals, and a leading ' stays.
func TestRegisterSavedByASpreadsheet(t *testing.T) {
	save := strings.NewReplacer(",007,", ",7,", ",1E5,", ",100000,", ",00123,", ",123,", ",true,", ",TRUE,").Replace
	content, _ := exportWith(t, table.WriteRegister, entryOf("A/1", `{"on":true,"serial":"00123"}`, "B/1", "B/2"))
	assert.Equal(t, []string{`merge A/1 {"on":true,"serial":"00123"}`}, mergesIn(t, save(content)))

	content, _ = exportWith(t, table.WriteRegister, entryOf("A/007", `{"n":1}`, "B/1", "B/2"), entryOf("A/1E5", ""))
	refusal := filetest.Refusal(t, save(content), filetest.Options{}, relations.ErrInvalid)
	assert.Contains(t, refusal, `line 2, column 2 (entityId): "7" was exported as "007"`)
	assert.Contains(t, refusal, `line 4, column 2 (entityId): "100000" was exported as "1E5"`)
	assert.Equal(t, []string{`merge A/008 {"n":1}`}, mergesIn(t, strings.ReplaceAll(content, ",007,", ",008,")))
}

// LibreOffice 7.4 saves a workbook so: texts are shared and may be in runs, formats get other numbers, and a boolean is a formula.
func TestWorkbookSavedByASpreadsheet(t *testing.T) {
	var texts, header strings.Builder
	for i, name := range []string{"name", "on", "price", "big", "entityType", "entityId", "armp:record"} {
		fmt.Fprintf(&texts, `<si><t>%s</t></si>`, name)
		fmt.Fprintf(&header, `<c s="1" t="s"><v>%d</v></c>`, i)
	}
	texts.WriteString(`<si><t>ROOM</t></si><si><t>007</t></si><si><r><t xml:space="preserve">Room </t></r><r><t>会議室</t></r></si><si><t>1e3</t></si>`)
	content := filetest.RawWorkbook(t, `<row>`+header.String()+`</row><row><c s="1" t="s"><v>9</v></c><c s="0" t="b"><f>TRUE()</f><v>1</v></c>`+
		`<c s="2" t="n"><v>1.1</v></c><c s="0" t="s"><v>10</v></c>`+
		`<c s="1" t="s"><v>7</v></c><c s="1" t="s"><v>8</v></c></row>`, texts.String(),
		`<numFmts><numFmt numFmtId="164" formatCode="General"/><numFmt numFmtId="165" formatCode="@"/><numFmt numFmtId="166" formatCode="0.00"/></numFmts>`+
			`<cellXfs><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs>`)
	assert.Equal(t, []string{`merge ROOM/007 {"big":1e3,"name":"Room 会議室","on":true,"price":1.10}`}, mergesIn(t, content))

	content, _ = exportWith(t, table.WriteRegister, entryOf("A/pos_x1_a", "{}"))
	assert.Contains(t, content, `pos\u005fx1_a`, "LibreOffice would make a control character of _x1_")
}

func BenchmarkWriteRegister(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		entries := make([]entry, rows)
		for i := range entries {
			entries[i] = entryOf(fmt.Sprint("SENSOR/", i), fmt.Sprintf(`{"active":true,"battery":%d,"name":"Sensor %d"}`, i%100, i), fmt.Sprint("ROOM/", i/10))
		}
		for name, write := range registerWriters {
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				for b.Loop() {
					require.NoError(b, write(io.Discard, eachEntry(entries...), nil))
				}
			})
		}
	}
}
