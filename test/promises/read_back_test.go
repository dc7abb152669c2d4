package promises

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

const (
	edgeHeader     = "sourceType,sourceId,relationType,targetType,targetId\n"
	outcomeSubject = "installer.outcomes"
)

var longID = strings.Repeat("é", 170)

// readBack starts this tree's service on a dump, which migrates it, and checks all that fill put there.
func readBack(t *testing.T, dump string) {
	databaseURL, bus := load(t, dump), testkit.NATS(t)
	conn := testkit.Connect(t, bus.ClientURL())
	outcomes, err := conn.SubscribeSync(outcomeSubject)
	require.NoError(t, err)
	listener := testkit.Listen(t, conn)
	service := armptest.Start(t, armptest.WithHTTP(t, ""), onBus(bus), func(config *app.Config) { config.DatabaseURL = databaseURL })
	pool := testkit.Pool(t, databaseURL)
	events := func() map[string]testkit.Event {
		testkit.AwaitPublished(t, pool)
		last := map[string]testkit.Event{}
		for _, event := range listener.Take(t) {
			last[event.Tenant+" "+event.Entity.String()] = event
		}
		return last
	}

	msg, err := outcomes.NextMsg(testkit.Patience)
	require.NoError(t, err)
	var outcome avro.Response
	require.NoError(t, outcome.UnmarshalBinary(msg.Data))
	assertHas(t, `{"jobId":"undo","state":"done"}`, string(outcome.Body))
	readQueue(caller{t, service, "queue", ""})
	readOwedEvents(t, events())

	estate := caller{t, service, "estate", ""}
	readPresent(estate)
	readPast(estate)
	writeOn(estate, events)
	readLeases(caller{t, service, "leases", ""})
	readFiles(caller{t, service, "files", ""})
	if strings.Contains(dump, "claim_changes") {
		readRenames(caller{t, service, "renames", ""})
	}
	if strings.Contains(dump, "earlier_mapping") {
		readDatasets(caller{t, service, "datasets", ""})
	}
	if strings.Contains(dump, "pending_removals") {
		testkit.Eventually(t, func() error {
			return pool.QueryRow(t.Context(), `SELECT FROM pending_removals HAVING count(*) = 0`).Scan()
		})
		caller{t, service, "removals", ""}.expect("relations", `{"entityType":"ROOM","entityId":"1"}`, `{"relations":[{"entityId":"kept"}]}`)
	}
	// The database had been restored, after which even a new tenant's revisions start high.
	assert.Greater(t, revisionOf(t, caller{t, service, "new", ""}.apply(link("A/a CONTAINS B/b"))), int64(1e15))
}

func revisionOf(t *testing.T, answer string) int64 {
	var result struct{ Revision int64 }
	require.NoError(t, json.Unmarshal([]byte(answer), &result))
	return result.Revision
}

func readQueue(c caller) {
	c.expect("jobs", `{}`, `{"jobs":[
		{"jobId":"undo","action":"revert","state":"done","result":{"linked":0,"unlinked":1}},
		{"jobId":"queued","action":"import","state":"done","result":{"linked":1,"unlinked":0}},
		{"jobId":"running","action":"import","state":"done","result":{"linked":1,"unlinked":0}}]}`)
	c.expect("find", `{}`, `{"entities":[{"entityType":"DESK","entityId":"a"},{"entityType":"FLOOR","entityId":"2"},{"entityType":"ROOM","entityId":"201"}]}`)
}

func readOwedEvents(t *testing.T, events map[string]testkit.Event) {
	for entity, want := range map[string]struct{ correlationID, relations string }{
		"debt DESK/" + longID: {"too-large", `[{"relationType":"IS_CONTAINED_BY","entityId":"1"}]`},
		"walk FLOOR/1":        {"again", `[{"relationType":"CONTAINS","entityId":"1"},{"relationType":"IS_CONTAINED_BY","entityId":"s"}]`},
		"walk ROOM/1":         {"again", `[{"relationType":"IS_CONTAINED_BY","entityId":"1","relations":[{"entityId":"s"}]}]`},
		"log ROOM/1":          {"renamed", `[{"relationType":"IS_FED_BY","entityType":"AHU"}]`},
		"log PUMP/1":          {"linked", `[{"relationType":"FEEDS","entityType":"TANK"}]`},
		"log TANK/1":          {"linked", `[{"relationType":"IS_FED_BY","entityType":"PUMP"}]`},
	} {
		require.Contains(t, events, entity)
		assert.Equal(t, want.correlationID, events[entity].CorrelationID, entity)
		assertHas(t, `{"relations":`+want.relations+`}`, events[entity].Tree)
	}
	assert.Equal(t, "{}", events["queue SITE/s"].Tree)
	for entity := range events {
		assert.NotRegexp(t, "^(estate|leases|files) ", entity, "its events had all been published")
	}
}

func readPresent(c caller) {
	c.expect("status", `{}`, `{"relations":4,"backlog":0}`)
	c.expect("tree", `{"entityType":"FLOOR","entityId":"1"}`, `{"relations":[
		{"relationType":"CONTAINS","entityType":"ROOM","entityId":"101","relations":null},
		{"relationType":"CONTAINS","entityType":"ROOM","entityId":"Süd'2","relations":[{"relationType":"CONTAINS","entityType":"ENDPOINT","entityId":"t-7"}]}]}`)
	c.expect("relations", `{"entityType":"ROOM","entityId":"101"}`, `{"relations":[
		{"relationType":"IS_CONTAINED_BY","entityType":"FLOOR","entityId":"1","properties":null},
		{"relationType":"IS_FED_BY","entityType":"AHU","entityId":"1","properties":{"flow":2.50}}]}`)
	c.expect("find", `{"filter":"(battery<20)"}`, `{"entities":[
		{"entityId":"t-7","generation":6,"recordRevision":3,"assetType":"SENSOR","properties":{"battery":15,"serial":12345678901234567890}}]}`)
	c.expect("types", `{}`, `{"types":[
		{"relationType":"FEEDS","alias":"IS_SUPPLIED_BY"},
		{"assetType":"SENSOR","schema":{"required":["battery"]},"displayName":"Sensor"},
		{"relationType":"FEEDS","passive":"IS_FED_BY","singleSource":true}]}`)
}

func readPast(c caller) {
	history := c.expect("history", `{"until":4}`, `{"changes":[
		{"revision":4,"op":"declare","relationType":"FEEDS","alias":"IS_SUPPLIED_BY","correlationId":"rename","caller":"installer","time":"PAST"},
		{"revision":4,"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY"},
		{"revision":3,"op":"put","entityId":"t-7","generation":6,"properties":{"battery":15},"correlationId":"change"},
		{"revision":3,"op":"link","sourceType":"AHU","properties":{"flow":2.50}},
		{"revision":3,"op":"link","sourceId":"Süd'2","targetId":"t-7"},
		{"revision":3,"op":"unlink","sourceId":"101","targetId":"t-7"},
		{"revision":2,"op":"put","entityId":"t-7","generation":5,"properties":{"battery":90},"correlationId":"build"},
		{"revision":2,"op":"link","sourceId":"101","targetId":"t-7"},
		{"revision":2,"op":"link","sourceId":"1","targetId":"Süd'2"},
		{"revision":2,"op":"link","sourceId":"1","targetId":"101"},
		{"revision":2,"op":"link","sourceType":"AHU","properties":{"flow":1}},
		{"revision":1,"op":"declare","relationType":"FEEDS","passive":"IS_SUPPLIED_BY","correlationId":"types"},
		{"revision":1,"op":"declare","assetType":"SENSOR"}]}`)
	require.Len(c.t, history["changes"], 13)
	built := objectAt(items(history["changes"])[6])["time"]
	c.expect("get", fmt.Sprintf(`{"entityType":"ENDPOINT","entityId":"t-7","at":%q}`, built), `{"generation":5,"recordRevision":2,"properties":{"battery":90}}`)
	c.expect("relations", `{"entityType":"ROOM","entityId":"101","at":2}`, `{"relations":[
		{"relationType":"CONTAINS","entityId":"t-7"},
		{"relationType":"IS_CONTAINED_BY","entityId":"1"},
		{"relationType":"IS_SUPPLIED_BY","entityId":"1","properties":{"flow":1}}]}`)
	c.expect("watch", `{"filter":"(battery<20)","after":2}`, `{"changes":[{"change":"appeared","entityId":"t-7"}]}`)
}

func writeOn(c caller, events func() map[string]testkit.Event) {
	before := revisionOf(c.t, c.operate("status", `{}`))
	assert.Equal(c.t, before+1, revisionOf(c.t, c.as("later").apply(link("ROOM/102 IS_SUPPLIED_BY AHU/1"))))
	event := events()["estate AHU/1"]
	assert.Equal(c.t, "later", event.CorrelationID)
	assertHas(c.t, `{"relations":[{"relationType":"FEEDS","entityId":"101"},{"relationType":"FEEDS","entityId":"102"}]}`, event.Tree)

	c.expect("revert", `{"revision":3}`, `{"state":"done","result":{"linked":1,"unlinked":1,"recordsPut":1}}`)
	c.expect("find", `{"under":{"entityType":"ROOM","entityId":"101"}}`, `{"entities":[{"entityId":"t-7","properties":{"battery":90}}]}`)
}

func readLeases(c caller) {
	c.expect("clients", `{}`, `{"clients":[{"clientId":"here","start":"PAST","lastContact":"PAST"}]}`)
	c.expect("subscriptions", `{}`, `{"subscriptions":[{"clientId":"here","subscriptionId":"1","filter":"(battery<20)"}]}`)
	c.expect("find", `{"under":{"entityType":"HOST","entityId":"h"}}`, `{"entities":[
		{"entityId":"gone","owner":"gone","ttl":86400,"orphanSince":"PAST"},
		{"entityId":"here","owner":"here","ttl":86400,"orphanSince":null}]}`)
	c.expect("locate", `{"interface":"sql"}`, `{"service":"here","address":"here:5432"}`)

	c.operate("ping", `{"clientId":"here","token":"k3x"}`)
	c.apply(`{"op":"withdraw","entityType":"SERVICE","entityId":"here","owner":"here"}`)
	c.expect("relations", `{"entityType":"HOST","entityId":"h"}`, `{"relations":[{"entityId":"gone"}]}`)
}

func readFiles(c caller) {
	jobs := c.expect("jobs", `{}`, `{"jobs":[
		{"jobId":"failed","action":"import","state":"failed","errorCode":"containment-loop"},
		{"jobId":"exported","action":"export","state":"done","result":{"revision":2,"relations":2}},
		{"jobId":"imported","action":"import","state":"done","created":"PAST","start":"PAST","end":"PAST","result":{"revision":2,"linked":1}}]}`)
	require.Len(c.t, jobs["jobs"], 3)
	assert.Contains(c.t, objectAt(items(jobs["jobs"])[0])["executionError"], "line 2")

	const file = edgeHeader + "FLOOR,1,CONTAINS,ROOM,own\nFLOOR,1,CONTAINS,ROOM,shared\n"
	c.expect("transfer-get", fmt.Sprintf(`{"transferId":%q,"offset":0}`, objectAt(items(jobs["jobs"])[1], "result")["transferId"]),
		fmt.Sprintf(`{"size":%d,"attachment":%q}`, len(file), base64.StdEncoding.EncodeToString([]byte(file))))
	assert.Equal(c.t, file, c.send(http.MethodGet, "/exports", "dataset=north", ""))

	// The dataset takes with it only what no one else has written.
	c.send(http.MethodPost, "/imports", "dataset=north&replace=true", edgeHeader+"FLOOR,1,CONTAINS,ROOM,next\n")
	c.expect("relations", `{"entityType":"FLOOR","entityId":"1"}`, `{"relations":[{"entityId":"next"},{"entityId":"shared"}]}`)
}

func readRenames(c caller) {
	c.expect("history", `{"entityType":"METER","entityId":"m9","formerNames":true}`, `{"changes":[
		{"op":"link","targetId":"m9","renamedFrom":{"entityId":"s5"}}, {"op":"unlink","targetId":"s5"}, {"op":"link","targetId":"s5","renamedFrom":null}]}`)
	c.operate("revert", `{"revision":2}`)
	assert.Equal(c.t, edgeHeader+"ROOM,1,CONTAINS,SENSOR,s5\n", c.send(http.MethodGet, "/exports", "dataset=north", ""))
}

// readDatasets needs the stored mapping, the mark of the move, the former name and the hash of the value.
func readDatasets(c caller) {
	c.send(http.MethodPost, "/imports", "dataset=north&sync=true", "Tag,Room,make\ns1,1,\ns2,1,Acme\n")
	assert.Equal(c.t, edgeHeader+"ROOM,1,CONTAINS,SENSOR,s1\nROOM,1,CONTAINS,SENSOR,s3\n", c.send(http.MethodGet, "/exports", "", ""))
	assert.NotContains(c.t, c.operate("get", `{"entityType":"SENSOR","entityId":"s1"}`), "Acme")
}
