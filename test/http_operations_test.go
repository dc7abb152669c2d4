package test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/relations"
)

const restCSV = "sourceType,sourceId,relationType,targetType,targetId\nROOM,a,CONTAINS,ROOM,b\n"

func TestRESTRelationsAndTrees(t *testing.T) {
	r := newREST(t, "")
	linked := r.with("X-Correlation-Id", "order-7").expect(200, "POST /relations/link", linkBody(t, "a", "b"))
	assert.JSONEq(t, `{"revision":1,"changed":true}`, linked.body)
	assert.Equal(t, "order-7", linked.header.Get("X-Correlation-Id"))
	assert.Contains(t, r.answer("history", `{}`), `"correlationId":"order-7"`)
	r.expect(200, "POST /relations/link", linkBody(t, "b", "c"))
	r.refused("POST /relations/link", linkBody(t, "c", "a"), "409 containment-loop", "")
	assert.Equal(t, "sourceType is missing", r.expect(400, "POST /relations/link", `{"relationType":"CONTAINS"}`).text("message"))

	const tree = "GET /relation-trees?entityType=room&entityId=a"
	var overNATS avro.RelationTreeGetResponse
	ask(t, r.Conn, treeSubject, &avro.RelationTreeGetRequest{TenantID: "acme", Entity: relations.Entity{Type: "ROOM", ID: "a"}}, &overNATS)
	whole := r.expect(200, tree, "")
	assert.Equal(t, string(overNATS.RelationTree), whole.body)
	assert.Equal(t, "2", whole.header.Get("Armp-Revision"))
	assert.NotContains(t, r.expect(206, tree+"&depth=1", "").body, `"c"`)

	r.expect(200, "POST /relations/unlink", linkBody(t, "a", "b"))
	assert.Equal(t, "{}", r.expect(200, tree, "").body)
	assert.Equal(t, whole.body, r.expect(200, tree+"&at=2", "").body)
	assert.Equal(t, "0", r.expect(200, tree+"&at=2001-01-01T00:00:00+01:00", "").header.Get("Armp-Revision"))
	r.refused(tree+"&at=tuesday", "", "400 invalid-request", "at: ")
	r.refused(tree+"&at=", "", "400 invalid-request", "at is empty")
	r.refused(tree+"&depth=deep", "", "400 invalid-request", "depth: ")
}

func TestRESTOperationsHaveTheSameBodiesAsOverNATS(t *testing.T) {
	r := newREST(t, "")
	r.expect(200, "POST /operations/apply", `{"changes":[{"op":"declare","assetType":"A","schema":{}},
		{"op":"link","sourceType":"ROOM","sourceId":"a","relationType":"CONTAINS","targetType":"ROOM","targetId":"b","properties":{"n":1}},
		{"op":"put","entityType":"ROOM","entityId":"a","assetType":"A","properties":{"name":"<Hall>"}}]}`)
	r.expect(200, "POST /operations/revert", `{"revision":1,"dryRun":true}`)
	r.events()
	const room = `"entityType":"ROOM","entityId":"a"`
	for operation, body := range map[string]string{
		"get": `{` + room + `,"at":1}`, "relations": `{` + room + `,"since":0}`, "tree": `{` + room + `}`, "types": `{}`, "history": `{"limit":2}`,
		"find": `{"at":"` + time.Now().Add(-time.Hour).Format(time.RFC3339) + `"}`, "watch": `{}`, "jobs": `{}`, "datasets": `{}`, "status": `{}`, "tenants": `{}`,
	} {
		assert.Equal(t, r.answer(operation, body), r.expect(200, "POST /operations/"+operation, body).body)
	}
	r.expect(200, "POST /operations/republish", "")
	r.expect(200, "POST /operations/erase", `{"confirm":"acme"}`)
	r.refused("POST /operations/teleport", "", "404 unknown-operation", "teleport")
	r.refused("POST /operations/find", `{"root":true}`, "400 invalid-request", `unknown field "root"`)
}

func TestRESTTransfersCarryChunksInBase64(t *testing.T) {
	r := newREST(t, "")
	chunk := base64.StdEncoding.EncodeToString([]byte(restCSV))
	id := `"transferId":"` + r.expect(200, "POST /operations/transfer-prepare", fmt.Sprintf(`{"size":%d}`, len(restCSV))).text("transferId") + `"`
	r.refused("POST /operations/transfer-put", `{`+id+`,"offset":0,"attachment":"?"}`, "400 invalid-request", "attachment must be in base64")
	r.expect(200, "POST /operations/transfer-put", `{`+id+`,"offset":0,"attachment":"`+chunk+`"}`)
	job := `{"jobId":"` + r.expect(202, "POST /operations/import", `{`+id+`,"nonBlocking":true}`).text("jobId") + `"`
	assert.Equal(t, "1", r.expect(200, "POST /operations/job", job+`,"waitSeconds":20}`).text("result", "linked"))
	r.expect(200, "POST /operations/job-cancel", job+`}`)

	id = `"transferId":"` + r.expect(200, "POST /operations/export", `{}`).text("result", "transferId") + `"`
	assert.Equal(t, chunk, r.expect(200, "POST /operations/transfer-get", `{`+id+`,"offset":0}`).text("attachment"))
	r.expect(200, "POST /operations/transfer-reset", `{`+id+`}`)
}

func TestRESTFiles(t *testing.T) {
	r := newREST(t, "", func(config *app.Config) { config.TransferBytes = 4 << 20 })
	assert.Equal(t, "1", r.expect(200, "POST /imports?dryRun=true&delimiter=%3B", strings.ReplaceAll(restCSV, ",", ";")).text("result", "linked"))
	for query, message := range map[string]string{
		"dryRun": "dryRun is empty", "dataset=": "dataset is empty", "dryRun=yes": "true or false", "dryrun=true": "unknown parameter", "replace=true": "needs a dataset",
		"dataset=d&sync=true&replace=true": "`sync` cannot go with `replace`", "maxRemovals=0": "`maxRemovals` needs `sync`", "maxRemovals=-1": "not a whole number",
	} {
		r.refused("POST /imports?"+query, restCSV, "400 invalid-request", message)
	}
	r.refused("POST /imports", restCSV+"ROOM,b,CONTAINS,ROOM,a\n", "409 containment-loop", "line")
	r.refused("POST /imports", strings.Repeat("x", 4<<20+1), "413 too-large", "ARMP_TRANSFER_LIMIT")
	assert.Empty(t, r.expect(200, "GET /exports?format=jsonl", "").body)

	withoutLength := io.MultiReader(strings.NewReader(restCSV))
	assert.Equal(t, "1", r.stream("POST /imports?dataset=small", withoutLength).text("result", "revision"))

	var large strings.Builder // It takes three chunks each way.
	large.WriteString(restCSV)
	for i := range 5000 {
		fmt.Fprintf(&large, "ROOM,b,CONTAINS,ROOM,c%0500d\n", i)
	}
	assert.Equal(t, "2", r.expect(200, "POST /imports", large.String()).header.Get("Armp-Revision"))
	exported := r.expect(200, "GET /exports", "")
	assert.True(t, exported.body == large.String(), "the export is the file that was imported")
	assert.Equal(t, "2", exported.header.Get("Armp-Revision"))
	assert.Equal(t, fmt.Sprint(large.Len()), exported.header.Get("Content-Length"))
	for _, query := range []string{"at=1", "dataset=small", "at=1&under=" + url.QueryEscape("ROOM/a")} {
		assert.Equal(t, restCSV, r.expect(200, "GET /exports?"+query, "").body)
	}
	assert.NotContains(t, r.expect(200, "GET /exports?under=ROOM/b", "").body, "ROOM,a")
	r.refused("GET /exports?format=xml", "", "400 invalid-request", "format")
	r.refused("GET /exports?under=a", "", "400 invalid-request", "under: ")

	r.awaitNoTransfers()
	r.expect(202, "POST /imports?nonBlocking=true", restCSV)
}
