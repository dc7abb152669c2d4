package test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

var sensorMapping = &relations.Mapping{ID: "Tag", EntityType: "SENSOR", Parent: &relations.EntityColumn{Column: "Room", EntityType: "ROOM"}}

func (f *fixture) datasets() []relations.Dataset {
	f.Helper()
	list, err := f.acme.Datasets(f.Context())
	require.NoError(f, err)
	return list
}

func TestSyncTakesTheCorrectedFile(t *testing.T) {
	f := newFixture(t)
	sensor := func(id string) relations.Entity { return relations.Entity{Type: "SENSOR", ID: id} }
	f.mustImport("Tag,Room,make\ns1,1,Acme\ns2,1,Acme\ns3,1,Acme\n", client.ImportOptions{Dataset: "north", Mapping: sensorMapping})
	battery := []byte(`{"battery":9}`)
	f.write(relations.NewMerge(sensor("s1"), battery), relations.NewMerge(sensor("s3"), battery), relations.NewMove(sensor("s2"), reference.Entity("ROOM/2")))
	f.events()

	result := f.mustImport("Tag,Room,make\ns1,1,\ns2,1,Acme\n", client.ImportOptions{Dataset: "north", Sync: true})
	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 3, Changed: true}, Linked: 1, Unlinked: 2, RecordsPut: 1, RecordsDeleted: 1}, result)
	assert.NotEmpty(t, f.events())
	assert.Equal(t, edgeHeader+"ROOM,1,CONTAINS,SENSOR,s1\nROOM,1,CONTAINS,SENSOR,s2\n", exportText(t, f.acme, client.ExportOptions{}))
	assert.Contains(t, f.answer("get", `{"entityType":"SENSOR","entityId":"s1"}`), `"properties":{"battery":9}`)
	assert.Equal(t, []relations.Dataset{{Name: "north", Relations: 2, Records: 2, Revision: 3, Mapping: sensorMapping}}, f.datasets())

	for options, message := range map[string]string{
		`"sync":true`: "`sync` needs `dataset`", `"dataset":"north","sync":true,"replace":true`: "`sync` cannot go with `replace`",
		`"dataset":"north","maxRemovals":9`: "`maxRemovals` needs `sync`", `"dataset":"north","sync":true,"maxRemovals":-1`: "0 or more",
	} {
		f.assertRefusal("import", `{"transferId":"any",`+options+`}`, "400 invalid-request", message)
	}
}

func TestDatasetsRememberTheirMappingsAndComeInPages(t *testing.T) {
	f := newFixture(t)
	f.mustImport("Tag,Room\ns1,1\n", client.ImportOptions{Dataset: "Süd", Mapping: sensorMapping})
	f.mustImport("type,id\nPUMP,p1\n", client.ImportOptions{Dataset: "Süd"})
	assert.Equal(t, sensorMapping, f.datasets()[0].Mapping, "a file with no mapping leaves it")

	wrong := f.mustImport("Tag,Room\ns1,1\n", client.ImportOptions{Dataset: "Süd", Sync: true, Mapping: &relations.Mapping{ID: "Room", EntityType: "DESK"}})
	assert.Equal(t, "DESK", f.datasets()[0].Mapping.EntityType)
	f.answer("revert", fmt.Sprintf(`{"revision":%d}`, wrong.Revision))
	assert.Equal(t, []relations.Dataset{{Name: "Süd", Relations: 1, Records: 2, Revision: 3, Mapping: sensorMapping}}, f.datasets())

	const link = edgeHeader + "A,1,FEEDS,B,1\n"
	warnings := f.mustImport(link, client.ImportOptions{Dataset: "SÜD"}).Warnings
	assert.Contains(t, strings.Join(warnings, "\n"), `the dataset "SÜD" is new, and differs only in case from "Süd"`)
	assert.Empty(t, f.mustImport(link, client.ImportOptions{Dataset: "SÜD"}).Warnings)

	var first, second wire.DatasetsPage
	require.NoError(t, json.Unmarshal([]byte(f.answer("datasets", `{"limit":1}`)), &first))
	require.NoError(t, json.Unmarshal([]byte(f.answer("datasets", `{"limit":1,"pageToken":"`+first.NextPageToken+`"}`)), &second))
	assert.Equal(t, []relations.Dataset{{Name: "SÜD", Relations: 1, Revision: 5}}, first.Datasets)
	assert.Equal(t, wire.DatasetsPage{Datasets: f.datasets()[1:]}, second)
}

func TestPruningForgetsOnlyTheDatasetsThatAreEmpty(t *testing.T) {
	f := newFixture(t)
	f.mustImport("Tag,Room\ns1,1\n", client.ImportOptions{Dataset: "kept", Mapping: sensorMapping})
	f.mustImport("Tag,Room\ns2,1\n", client.ImportOptions{Dataset: "emptied", Mapping: sensorMapping})
	f.write(relations.NewDelete(reference.Entity("SENSOR/s2")))
	f.events()

	// This is all that the last release does about a dataset, when it prunes and when it erases.
	runSQL(t, f.pool, `UPDATE tenants SET oldest_revision = revision, oldest_stamp = stamp`)
	runSQL(t, f.pool, `DELETE FROM revisions`)
	pruneOnce(t, f.pool)
	assert.Equal(t, 1, rowsOf(t, f.pool, "acme")["datasets"])
	assert.Equal(t, []relations.Dataset{{Name: "kept", Relations: 1, Records: 1, Revision: 1, Mapping: sensorMapping}}, f.datasets())
}
