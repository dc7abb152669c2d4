package test

import (
	"context"
	"fmt"
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// twoBuildings has a gateway in one building that manages a sensor in each.
var twoBuildings = append(reference.Links(
	"BUILDING/a > ROOM/1", "ROOM/1 > GATEWAY/g", "ROOM/1 > SENSOR/near", "BUILDING/b > ROOM/2", "ROOM/2 > SENSOR/far",
	"GATEWAY/g MANAGES SENSOR/near", "GATEWAY/g MANAGES SENSOR/far",
), battery("SENSOR/near", 50), battery("SENSOR/far", 50))

func battery(entity string, level int) relations.Change {
	return relations.NewPut(reference.Entity(entity), fmt.Appendf(nil, `{"battery":%d}`, level))
}

func moveTo(entity, container string) relations.Change {
	return relations.NewMove(reference.Entity(entity), reference.Entity(container))
}

func TestInLeavesOutWhatAGatewayManagesElsewhere(t *testing.T) {
	f := newFixture(t)
	f.write(twoBuildings...)
	building, sensors := new(reference.Entity("building/a")), []relations.Pattern{{Type: "SENSOR"}}
	assert.Len(t, f.find(relations.Query{Patterns: sensors, Under: building}), 2)
	assert.Equal(t, []string{"SENSOR/near"}, f.find(relations.Query{Patterns: sensors, In: building}))

	const header, contained = "sourceType,sourceId,relationType,targetType,targetId\n",
		"BUILDING,a,CONTAINS,ROOM,1\nGATEWAY,g,MANAGES,SENSOR,near\nROOM,1,CONTAINS,GATEWAY,g\nROOM,1,CONTAINS,SENSOR,near\n"
	assert.Equal(t, header+contained, exportText(t, f.acme, client.ExportOptions{In: building}))
	assert.Equal(t, header+contained, exportText(t, f.acme, client.ExportOptions{Under: building, Via: []string{"is-contained-by"}}))
	assert.Equal(t, header+"GATEWAY,g,MANAGES,SENSOR,far\nGATEWAY,g,MANAGES,SENSOR,near\n",
		exportText(t, f.acme, client.ExportOptions{Under: new(reference.Entity("GATEWAY/g")), Via: []string{"MANAGES"}}))
	assert.Contains(t, exportText(t, f.acme, client.ExportOptions{Format: "jsonl", Under: building}), `"entityId":"far"`)
	records := exportText(t, f.acme, client.ExportOptions{Format: "jsonl", In: building})
	assert.Contains(t, records, `"entityId":"near"`)
	assert.NotContains(t, records, "far")

	const a, invalid = `{"entityType":"BUILDING","entityId":"a"}`, "400 invalid-request"
	f.assertRefusal("find", `{"in":`+a+`,"under":`+a+`}`, invalid, "in cannot go with under")
	f.assertRefusal("watch", `{"in":`+a+`,"via":["FEEDS"]}`, invalid, "via cannot go with in")
	f.assertRefusal("export", `{"in":`+a+`,"under":`+a+`}`, invalid, "in cannot go with under")
	f.assertRefusal("export", `{"via":["FEEDS"]}`, invalid, "via goes with under")
	f.assertRefusal("export", `{"under":`+a+`,"via":["INVERSE_OF_"]}`, invalid, "via: ")
	f.assertRefusal("export", `{"in":{"entityType":"BUILDING","entityId":"z"}}`, "404 not-found", "BUILDING/z")
	for _, operation := range []string{"find", "export", "history", "diff"} {
		f.assertRefusal(operation, `{"in":{"entityType":"BUILDING"}}`, invalid, "in: entityId")
	}
}

func TestRESTExportsAPlace(t *testing.T) {
	r := newREST(t, "")
	r.write(twoBuildings...)
	for _, query := range []string{"in=BUILDING/a", "under=BUILDING/a&via=CONTAINS,FEEDS"} {
		file := r.expect(200, "GET /exports?"+query, "").body
		assert.Contains(t, file, "GATEWAY,g,MANAGES,SENSOR,near\n")
		assert.NotContains(t, file, "far")
	}
	r.refused("GET /exports?in=a", "", "400 invalid-request", "in: ")
}

func TestFollowerOfAPlaceSeesWhatComesAndGoes(t *testing.T) {
	f := newFixture(t)
	start := f.write(twoBuildings...).Revision
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	next, stop := iter.Pull2(f.acme.History(ctx, client.HistoryOptions{In: new(reference.Entity("BUILDING/a")), After: &start, Follow: true}))
	defer stop()
	expect := func(want string, changes ...relations.Change) {
		t.Helper()
		for _, change := range changes {
			f.write(change)
		}
		entry, err, _ := next()
		require.NoError(t, err)
		assert.Equal(t, want, fmt.Sprint(entry.Op, " ", entry.SourceID, entry.TargetID, entry.EntityID))
		assert.True(t, entry.Last)
	}
	expect("put near", battery("SENSOR/far", 40), battery("SENSOR/near", 40))
	expect("link 1far", moveTo("SENSOR/far", "ROOM/1"))
	expect("put far", battery("SENSOR/far", 30))
	expect("unlink a1", moveTo("ROOM/1", "BUILDING/b"))
	expect("put a", battery("SENSOR/near", 20), battery("BUILDING/a", 100))
}
