package test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestAnUntidyModelIsImportedOnceWithItsWarnings(t *testing.T) {
	f := newFixture(t)
	room := relations.Declaration{AssetType: "ROOM", Extends: []string{"PLACE"}, Schema: json.RawMessage(`{"required":["seats"]}`)}
	f.write(relations.NewDeclare(room))
	for format, c := range map[string]struct {
		content          string
		linked, warnings int
	}{
		"adt": {linked: 1, warnings: 3, content: `{"Section":"Models"}
{"@id":"dtmi:a:Room;1","extends":"dtmi:a:Area;1"}
{"@id":"dtmi:a:Place;1","extends":"dtmi:a:Room;1"}
{"Section":"Twins"}
{"$dtId":"a","$metadata":{"$model":"dtmi:a:Room;1"},"seats":1,"note":"\u0000"}
{"$dtId":"b","$metadata":{"$model":"dtmi:a:Room;1"},"seats":2}
{"$dtId":"b","$metadata":{"$model":"dtmi:a:Room;1"},"seats":3}
{"Section":"Relationships"}
{"$dtId":"a","$targetId":"b","$relationshipName":"contains"}
{"$dtId":"a","$targetId":"b","$relationshipName":"isContainedBy"}`},
		"haystack": {linked: 1, warnings: 1, content: `[{"id":"r:s","site":"m:","regionRef":"r:x"},{"id":"r:p","point":"m:","siteRef":"r:s"}]`},
		"cobie": {linked: 3, warnings: 1, content: filetest.Sheets(t,
			"[Facility]\nName\nMill\n[Floor]\nName\nL1\n[Space]\nName|FloorName\n1|L1\n[Zone]\nName|SpaceNames\nZ|1\nZ|2")},
	} {
		first := f.mustImport(c.content, client.ImportOptions{Dataset: format})
		assert.EqualValues(t, c.linked, first.Linked, format)
		assert.Len(t, first.Warnings, c.warnings, format)
		again := f.mustImport(c.content, client.ImportOptions{Dataset: format, Replace: true, FileOptions: relations.FileOptions{Format: format}})
		assert.False(t, again.Changed, format)
		assert.Equal(t, first.Warnings, again.Warnings, format)
	}
	require.Contains(t, exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}), `"assetType":"ROOM","extends":["PLACE","AREA"],"schema":{"required":["seats"]}`)
}
