package test

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit/oidctest"
)

const writeKey, readKey, rivalKey = "acme-writes-0123456789", "acme-reads-0123456789", "rival-writes-0123456789"

var keysFile = fmt.Sprintf(`[
	{"name":"deploy","key":%q,"tenantId":"acme","access":"write"},
	{"name":"dashboard","sha256":"%x","tenantId":"acme","access":"read"},
	{"name":"rival","key":%q,"tenantId":"rival","access":"write"}]`, writeKey, sha256.Sum256([]byte(readKey)), rivalKey)

func TestRESTEveryRouteKeepsToItsCredential(t *testing.T) {
	nobody := newREST(t, keysFile)
	owner, reader, rival := nobody.as(writeKey), nobody.with("x-iamcore-api-key", readKey), nobody.as(rivalKey)

	// Whatever is acme's has this word in it.
	const secret = "SECRET"
	owner.expect(201, "POST /asset-types", `{"type":"PUMP","description":"SECRET"}`)
	asset := owner.expect(201, "POST /assets", assetBody(t, "PUMP", `{"name":"SECRET"}`)).text("id")
	owner.expect(200, "POST /relations/link", linkBody(t, "a", secret))
	owner.expect(200, "POST /operations/hello", `{"clientId":"SECRET","minProtocolVersion":1,"maxProtocolVersion":1}`)
	const ping = `{"clientId":"SECRET","subscriptions":[{"subscriptionId":"SECRET"}]}`
	owner.expect(200, "POST /operations/ping", ping)
	owner.expect(200, "POST /operations/apply", `{"changes":[{"op":"put","entityType":"SERVICE","entityId":"SECRET","owner":"SECRET","ttl":600,
		"properties":{"address":"a","interfaces":["i"]}}]}`)
	transfer := `"transferId":"` + owner.expect(200, "POST /operations/export", `{"jobId":"SECRET"}`).text("result", "transferId") + `"`
	before := owner.expect(200, "GET /exports?format=jsonl", "").body

	const room, job = `{"entityType":"ROOM","entityId":"a"}`, `{"jobId":"SECRET"}`
	const everything = `{"query":"MATCH (n) RETURN n"}`
	type walk struct {
		query, body string
		// These are the statuses for acme's read key, and for the other tenant's write key.
		reader, rival int
	}
	walks := map[string]walk{
		"GET /session":             {"", "", 200, 200},
		"POST /asset-types":        {"", `{"type":"FAN"}`, 403, 201},
		"GET /asset-types":         {"", "", 200, 200},
		"GET /asset-types/{id}":    {"", "", 200, 404},
		"PUT /asset-types/{id}":    {"", `{}`, 403, 404},
		"DELETE /asset-types/{id}": {"", "", 403, 404},
		"POST /assets":             {"", assetBody(t, "PUMP", `{}`), 403, 400},
		"POST /assets/list":        {"", "", 200, 200},
		"GET /assets/{id}":         {"", "", 200, 404},
		"PUT /assets/{id}":         {"", assetBody(t, "OWN", `{}`), 403, 404},
		"PATCH /assets/{id}":       {"", `{"operations":[]}`, 403, 404},
		"DELETE /assets/{id}":      {"", "", 403, 404},
		"POST /relations/link":     {"", linkBody(t, "x", "y"), 403, 200},
		"POST /relations/unlink":   {"", linkBody(t, "a", secret), 403, 200},
		"GET /relation-trees":      {"entityType=ROOM&entityId=a", "", 200, 200},
		"GET /query":               {"query=MATCH+(n)+RETURN+n&format=csv", "", 200, 200},
		"POST /query":              {"", everything, 200, 200},
		"POST /imports":            {"dryRun=true", restCSV, 403, 200},
		"GET /exports":             {"format=jsonl", "", 200, 200},

		"POST /operations/apply":            {"", `{"changes":[{"op":"delete","entityType":"ROOM","entityId":"a"}]}`, 403, 200},
		"POST /operations/relations":        {"", room, 200, 200},
		"POST /operations/get":              {"", room, 200, 404},
		"POST /operations/tree":             {"", room, 200, 200},
		"POST /operations/types":            {"", "", 200, 200},
		"POST /operations/find":             {"", "", 200, 200},
		"POST /operations/query":            {"", everything, 200, 200},
		"POST /operations/watch":            {"", "", 200, 200},
		"POST /operations/diff":             {"", `{"since":1}`, 200, 200},
		"POST /operations/history":          {"", "", 200, 200},
		"POST /operations/revert":           {"", `{"revision":1,"dryRun":true}`, 403, 200},
		"POST /operations/transfer-prepare": {"", `{"size":1}`, 403, 200},
		"POST /operations/transfer-put":     {"", `{` + transfer + `,"offset":0,"attachment":"eA=="}`, 403, 404},
		"POST /operations/transfer-get":     {"", `{` + transfer + `,"offset":0}`, 200, 404},
		"POST /operations/transfer-reset":   {"", `{` + transfer + `}`, 403, 200},
		"POST /operations/import":           {"", `{` + transfer + `}`, 403, 404},
		"POST /operations/export":           {"", "", 200, 200},
		"POST /operations/datasets":         {"", "", 200, 200},
		"POST /operations/jobs":             {"", "", 200, 200},
		"POST /operations/job":              {"", job, 200, 404},
		"POST /operations/job-cancel":       {"", job, 403, 404},
		"POST /operations/hello":            {"", `{"clientId":"own","minProtocolVersion":1,"maxProtocolVersion":1}`, 403, 200},
		"POST /operations/ping":             {"", ping, 403, 404},
		"POST /operations/goodbye":          {"", `{"clientId":"SECRET"}`, 403, 200},
		"POST /operations/pulse":            {"", "", 403, 403},
		"POST /operations/clients":          {"", "", 200, 200},
		"POST /operations/subscriptions":    {"", "", 200, 200},
		"POST /operations/services":         {"", "", 200, 200},
		"POST /operations/locate":           {"", `{"interface":"i"}`, 200, 404},
		"POST /operations/republish":        {"", "", 403, 200},
		"POST /operations/status":           {"", "", 200, 200},
		"POST /operations/tenants":          {"", "", 403, 403},
		"POST /operations/erase":            {"", `{"confirm":"rival"}`, 403, 403},
	}
	rival.expect(201, "POST /asset-types", `{"type":"OWN"}`)

	document, _ := openAPI()
	ids := strings.NewReplacer("/assets/{id}", "/assets/"+asset, "{id}", "PUMP")
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			if path == "/openapi.json" {
				assert.Equal(t, "3.1.0", nobody.expect(200, method+" "+path, "").text("openapi"))
				continue
			}
			w, ok := walks[method+" "+path]
			require.True(t, ok, "add %s %s to this test", method, path)
			route := method + " " + ids.Replace(path) + "?" + w.query

			assert.Contains(t, nobody.expect(401, route, w.body).header.Get("WWW-Authenticate"), "Bearer")
			nobody.as(writeKey+"x").refused(route, w.body, "401 unauthenticated", "not known")
			reader.expect(w.reader, route+"&tenantId=acme", w.body)
			rival.refused(route+"&tenantId=acme", w.body, "403 forbidden", `is for tenant "rival"`)
			if answer := rival.expect(w.rival, route, w.body); answer.status < 400 {
				assert.NotContains(t, answer.body, secret, route)
			}
		}
	}
	assert.Equal(t, before, owner.expect(200, "GET /exports?format=jsonl", "").body)
	owner.expect(200, "POST /operations/transfer-get", `{`+transfer+`,"offset":0}`)
	owner.expect(200, "POST /operations/ping", ping)
}

func TestRESTKnowsItsCallers(t *testing.T) {
	issuer := oidctest.Start(t)
	r := newREST(t, keysFile, func(config *app.Config) {
		var err error
		config.HTTP.Credentials.Tokens, err = auth.NewTokens(auth.OIDC{Issuer: issuer.URL, Audience: oidctest.Audience})
		require.NoError(t, err)
	})
	ann := r.as(issuer.Token(nil))
	issuer.Away.Store(true)
	ann.refused("GET /session", "", "503 unavailable", "issuer")
	issuer.Away.Store(false)
	assert.JSONEq(t, `{"tenantId":"acme","access":"write","name":"ann","open":false}`, ann.expect(200, "GET /session", "").body)
	assert.JSONEq(t, `{"tenantId":"acme","access":"read","name":"dashboard","open":false}`, r.as(readKey).expect(200, "GET /session", "").body)
	r.as(readKey).with("x-iamcore-api-key", writeKey).refused("GET /session", "", "401 unauthenticated", "two credentials")
	r.as(readKey).with("Host", "armp.example").with("Origin", "https://site.example").expect(200, "GET /session", "")

	ann.expect(200, "POST /relations/link", linkBody(t, "x", "y"))
	r.as(writeKey).expect(200, "POST /imports", restCSV)
	assert.Regexp(t, `"caller":"deploy".*"caller":"ann"`, r.answer("history", `{}`))
	assert.Equal(t, 200, r.page("/", ""))
}

func TestRESTOpenServesOnlyThisMachine(t *testing.T) {
	r := newREST(t, "")
	assert.JSONEq(t, `{"tenantId":"acme","access":"write","open":true}`, r.expect(200, "GET /session", "").body)
	location := r.expect(201, "POST /asset-types?tenantId=a%26b", `{"type":"A"}`).header.Get("Location")
	r.expect(200, "GET "+strings.TrimPrefix(location, restBase), "")
	r.expect(404, "GET /asset-types/A", "")
	r.refused("GET /session?tenantId=", "", "400 invalid-request", "tenantId is missing")

	for host, want := range map[string]int{"localhost:1": 200, "[::1]:1": 200, "site.example": 403, "localhost.site.example": 403, "127.0.0.1.site.example": 403} {
		r.with("Host", host).expect(want, "GET /session", "")
		assert.Equal(t, want, r.page("/", host), host)
	}
	for _, foreign := range []rest{
		r.with("Origin", "http://site.example"), r.with("Origin", "null"), r.with("Origin", "http://127.0.0.1:1"),
		r.with("Sec-Fetch-Site", "cross-site"), r.with("Sec-Fetch-Site", "same-site"),
	} {
		foreign.refused("POST /relations/link", linkBody(t, "a", "b"), "403 forbidden", "other sites")
		foreign.refused("GET /exports", "", "403 forbidden", "other sites")
	}
	assert.Equal(t, "1", r.with("Origin", r.HTTPURL).expect(200, "POST /relations/link", linkBody(t, "a", "b")).text("revision"))
}

// page returns the status of a path outside the API.
func (r rest) page(path, host string) int {
	request, err := http.NewRequestWithContext(r.Context(), http.MethodGet, r.HTTPURL+path, nil)
	require.NoError(r, err)
	request.Host = cmp.Or(host, request.Host)
	response, err := r.http.Do(request)
	require.NoError(r, err)
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body)
	return response.StatusCode
}
