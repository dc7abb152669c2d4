package promises

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/armptest"
)

// caller is one tenant's user of the REST API. It speaks plain JSON, so that it does not change with the Go types.
type caller struct {
	t       *testing.T
	service *armptest.Service
	tenant  string
	// header is lines of "Name: value".
	header string
}

func (c caller) send(method, path, query, body string) string {
	c.t.Helper()
	return fetch(c.t, method, c.service.HTTPURL+"/am/api/v1"+path+"?tenantId="+c.tenant+"&"+query, c.header, body)
}

func (c caller) operate(operation, body string) string {
	c.t.Helper()
	return c.send(http.MethodPost, "/operations/"+operation, "", body)
}

// expect checks an operation's answer, and returns it.
func (c caller) expect(operation, body, want string) object {
	c.t.Helper()
	return assertHas(c.t, want, c.operate(operation, body))
}

// assertHas lets an answer gain fields. In want, null is a field that must be absent, and "PAST" a time within the last hour.
func assertHas(t *testing.T, want, answer string) object {
	t.Helper()
	parse := func(text string) (parsed object) {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		require.NoError(t, decoder.Decode(&parsed), text)
		return parsed
	}
	assert.Equal(t, compact(parse(want)), compact(trimTo(parse(want), parse(answer))))
	return parse(answer)
}

func trimTo(want, have any) any {
	switch have := have.(type) {
	case object:
		trimmed := object{}
		for name, value := range objectAt(want) {
			trimmed[name] = trimTo(value, have[name])
		}
		return trimmed
	case []any:
		for i, value := range items(want)[:min(len(items(want)), len(have))] {
			have[i] = trimTo(value, have[i])
		}
	case string:
		if at, err := time.Parse(time.RFC3339, have); err == nil && at.Before(time.Now()) && time.Since(at) < time.Hour {
			return "PAST"
		}
	}
	return have
}

func (c caller) as(correlationID string) caller {
	c.header += "X-Correlation-Id: " + correlationID + "\n"
	return c
}

func (c caller) apply(changes ...string) string {
	c.t.Helper()
	return c.operate("apply", `{"changes":[`+strings.Join(changes, ",")+`]}`)
}

// link returns the change for "TYPE/ID RELATION TYPE/ID".
func link(text string) string {
	words := strings.Fields(strings.ReplaceAll(text, "/", " "))
	return compact(object{
		"op": "link", "sourceType": words[0], "sourceId": words[1], "relationType": words[2], "targetType": words[3], "targetId": words[4],
	})
}

// fetch returns the body of an answer, which must be a success.
func fetch(t *testing.T, method, url, header, body string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	require.NoError(t, err)
	request.Close = true
	request.Header.Set("Content-Type", "application/json")
	for line := range strings.Lines(header) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Less(t, response.StatusCode, 300, "%s %s %s: %s", method, url, body, answer)
	return string(answer)
}
