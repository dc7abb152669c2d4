package test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestRESTAssetTypes(t *testing.T) {
	r := newREST(t, "")
	made := r.expect(201, "POST /asset-types", `{"type":"heat pump","displayName":"Heat pump","description":"<b>",
		"definitionJsonSchema":"{\"required\": [\"kw\"]}","uiJsonSchema":"{}"}`)
	assert.Equal(t, restBase+"/asset-types/HEAT_PUMP", made.header.Get("Location"))
	assert.JSONEq(t, `{"id":"HEAT_PUMP","type":"HEAT_PUMP","displayName":"Heat pump","description":"<b>",
		"definitionJsonSchema":"{\"required\":[\"kw\"]}","uiJsonSchema":"{}"}`, made.body)
	assert.Equal(t, made.body, r.expect(200, "GET /asset-types/heat-pump", "").body)
	assert.Equal(t, "1", r.expect(200, "PUT /asset-types/HEAT_PUMP", made.body).header.Get("Armp-Revision"), "nothing has changed")

	r.refused("POST /asset-types", `{"type":"HEAT_PUMP"}`, "409 conflict", "already")
	r.refused("POST /asset-types", `{}`, "400 invalid-request", "type must be")
	r.refused("POST /asset-types", `{"type":"A","definitionJsonSchema":"{"}`, "400 invalid-request", "definitionJsonSchema is not valid JSON")
	r.refused("POST /asset-types", `{"type":"A","definitionJsonSchema":"{\"type\":7}"}`, "400 invalid-request", "schema")
	r.refused("PUT /asset-types/HEAT_PUMP", `{"type":"OTHER"}`, "400 invalid-request", "must both name HEAT_PUMP")
	for _, route := range []string{"GET /asset-types/A", "PUT /asset-types/Z", "DELETE /asset-types/A", "GET /asset-types/%00"} {
		r.refused(route, `{}`, "404 not-found", "there is no asset type")
	}

	r.expect(201, "POST /assets", assetBody(t, "HEAT_PUMP", `{"kw":4}`))
	r.refused("PUT /asset-types/HEAT_PUMP", `{"definitionJsonSchema":"{\"required\":[\"volts\"]}"}`, "409 conflict", "volts")
	assert.JSONEq(t, `{"id":"HEAT_PUMP","type":"HEAT_PUMP"}`, r.expect(200, "PUT /asset-types/HEAT_PUMP", `{}`).body)
	r.expect(204, "DELETE /asset-types/HEAT_PUMP", "")
	assert.JSONEq(t, `{"content":[],"totalElements":0,"page":0,"size":20}`, r.expect(200, "GET /asset-types", "").body)
}

func TestRESTAssetTypeIsCreatedOnce(t *testing.T) {
	r := newREST(t, "")
	statuses := make([]int, 8)
	var callers sync.WaitGroup
	for i := range statuses {
		callers.Go(func() {
			statuses[i] = r.send("POST /asset-types", fmt.Sprintf(`{"type":"A","displayName":"%d"}`, i)).status
		})
	}
	callers.Wait()
	assert.Equal(t, fmt.Sprint(slices.Index(statuses, 201)), r.expect(200, "GET /asset-types/A", "").text("displayName"))
	assert.ElementsMatch(t, []int{201, 409, 409, 409, 409, 409, 409, 409}, statuses)
}

func TestRESTAssets(t *testing.T) {
	r := newREST(t, "")
	r.expect(201, "POST /asset-types", `{"type":"PUMP","definitionJsonSchema":"{\"required\":[\"kw\"]}"}`)
	made := r.expect(201, "POST /assets", assetBody(t, "pump", `{"serial":12345678901234567890123, "kw":4.0}`))
	path := "/assets/" + made.text("id")
	assert.Regexp(t, `^/assets/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`, path)
	assert.Equal(t, restBase+path, made.header.Get("Location"))
	assert.Equal(t, `"2"`, made.header.Get("ETag"))
	assert.Equal(t, `{"kw":4.0,"serial":12345678901234567890123}`, made.text("definition"))
	assert.Equal(t, made.body, r.expect(200, "GET "+path, "").body)
	assert.Contains(t, r.answer("get", `{"entityType":"ASSET","entityId":"`+made.text("id")+`"}`), `"assetType":"PUMP"`)

	entity := relations.Entity{Type: "ASSET", ID: made.text("id")}
	r.write(relations.NewLink(relations.Entity{Type: "ASSET", ID: "bare"}, relations.Contains, entity))
	assert.Equal(t, `"2"`, r.expect(200, "PUT "+path, made.body).header.Get("ETag"), "nothing has changed")
	patched := r.with("If-Match", `"1", "2"`).expect(200, "PATCH "+path, `{"operations":[{"op":"test","path":"/kw","value":4},{"op":"replace","path":"/kw","value":5}]}`)
	assert.Equal(t, `{"kw":5,"serial":12345678901234567890123}`, patched.text("definition"))
	assert.Equal(t, "PUMP", patched.text("assetTypeId"))
	assert.Equal(t, `"4"`, patched.header.Get("ETag"))

	for method, body := range map[string]string{"GET": "", "PUT": assetBody(t, "PUMP", `{"kw":1}`), "PATCH": `{"operations":[]}`, "DELETE": ""} {
		r.with("If-Match", `"2"`).refused(method+" "+path, body, "412 revision-mismatch", `"4"`)
		r.with("If-Match", `W/"4"`).refused(method+" "+path, body, "412 revision-mismatch", `"4"`)
		r.refused(method+" /assets/bare", body, "404 not-found", "there is no asset")
		r.refused(method+" /assets/%00", body, "404 not-found", "there is no asset")
	}
	r.refused("PATCH "+path, `{"operations":[{"op":"remove","path":"/kw"}]}`, "400 schema-violation", "kw")
	r.refused("POST /assets", assetBody(t, "PUMP", `{}`), "400 schema-violation", "kw")
	r.refused("POST /assets", assetBody(t, "FAN", `{}`), "400 invalid-request", "FAN is not a declared")
	r.refused("POST /assets", assetBody(t, "PUMP", ``), "400 invalid-request", "definition is missing")
	r.refused("POST /assets", assetBody(t, "PUMP", `[]`), "400 invalid-request", "definition must be a JSON object")
	r.refused("POST /assets", assetBody(t, "PUMP", `{"kw":1,"kw":2}`), "400 invalid-request", "duplicate")
	r.refused("POST /assets", made.body, "400 invalid-request", "id cannot be chosen")

	r.with("If-Match", "*").expect(204, "DELETE "+path, "")
	r.assertRefusal("get", asJSON(t, entity), "404 not-found", "")
}

func TestRESTPatchesAtOnceLoseNothing(t *testing.T) {
	r := newREST(t, "")
	r.expect(201, "POST /asset-types", `{"type":"A"}`)
	path := "/assets/" + r.expect(201, "POST /assets", assetBody(t, "A", `{"seen":[]}`)).text("id")
	var callers sync.WaitGroup
	for i := range 6 {
		callers.Go(func() {
			assert.Equal(t, 200, r.send("PATCH "+path, fmt.Sprintf(`{"operations":[{"op":"add","path":"/seen/-","value":%d}]}`, i)).status)
		})
	}
	callers.Wait()
	var definition struct{ Seen []int }
	require.NoError(t, json.Unmarshal([]byte(r.expect(200, "GET "+path, "").text("definition")), &definition))
	assert.ElementsMatch(t, []int{0, 1, 2, 3, 4, 5}, definition.Seen)
}

func TestRESTListsCountAllAndShowOnePage(t *testing.T) {
	r := newREST(t, "")
	// There are enough of each to take several of the service's own pages.
	changes := []relations.Change{relations.NewLink(relations.Entity{Type: "ASSET", ID: "bare"}, relations.Contains, relations.Entity{Type: "ROOM", ID: "1"})}
	for i := range 300 {
		put := relations.NewPut(relations.Entity{Type: "ASSET", ID: fmt.Sprintf("%03d", i)}, fmt.Appendf(nil, `{"n":%d,"pad":%q}`, i, strings.Repeat("x", 5000)))
		put.AssetType = fmt.Sprintf("T%03d", i%3)
		changes = append(changes, put)
	}
	for i := range 300 {
		changes = append(changes, relations.NewDeclare(relations.Declaration{AssetType: fmt.Sprintf("T%03d", i)}))
	}
	r.expect(200, "POST /operations/apply", asJSON(t, relations.Batch{Changes: changes}))

	for _, c := range []struct{ route, body, want string }{
		{"GET /asset-types?page=83&size=3", "", "{300 [{T249} {T250} {T251}]}"},
		{"POST /assets/list?page=42&size=7", "", "{300 [{294} {295} {296} {297} {298} {299}]}"},
		{"POST /assets/list", `{"page":1,"size":2,"assetTypeId":"t001"}`, "{100 [{007} {010}]}"},
		{"POST /assets/list", `{"filter":"(n>297)"}`, "{2 [{298} {299}]}"},
		{"POST /assets/list?page=99", `{}`, "{300 []}"},
	} {
		var page struct {
			TotalElements int
			Content       []struct{ ID string }
		}
		require.NoError(t, json.Unmarshal([]byte(r.expect(200, c.route, c.body).body), &page))
		assert.Equal(t, c.want, fmt.Sprint(page), c.route)
	}
	r.expect(200, "GET /asset-types/T299", "")
	r.refused("GET /asset-types?size=1001", "", "400 invalid-request", "size must be")
	r.refused("POST /assets/list?page=-1", "", "400 invalid-request", "page")
	r.refused("POST /assets/list", `{"filter":"("}`, "400 invalid-filter-syntax", "")
}
