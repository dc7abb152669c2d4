package test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
)

// These go through the table of operations, so that a new one is held to the same conventions.

func TestEveryListPagesAlike(t *testing.T) {
	f := newFixture(t)
	lists := 0
	for _, name := range service.Operations() {
		request, answer := service.BodiesOf(name)
		_, takesToken := request.FieldByName("PageToken")
		_, givesToken := answer.FieldByName("NextPageToken")
		require.Equal(t, takesToken, givesToken, name)
		if !takesToken {
			continue
		}
		lists++
		required := map[string]string{wire.Relations: `,"entityType":"A","entityId":"none"`, wire.Diff: `,"since":0`, wire.Query: `,"query":"MATCH (n) RETURN n"`}
		body := func(paging string) string { return "{" + paging + required[name] + "}" }
		empty := f.answer(name, body(`"limit":10000`))
		assert.Contains(t, empty, ":[]", name)
		assert.NotRegexp(t, "null|nextPageToken", empty, name)
		f.assertRefusal(name, body(`"limit":10001`), "400 invalid-request", "limit")
		f.assertRefusal(name, body(`"limit":-1`), "400 invalid-request", "limit")
		f.assertRefusal(name, body(`"pageToken":"!"`), "400 invalid-request", "pageToken")
	}
	assert.NotZero(t, lists)
}

func TestEveryOperationReadsItsBodyAlike(t *testing.T) {
	f := newFixture(t)
	for _, name := range service.Operations() {
		f.assertRefusal(name, `{"colour":1}`, "400 invalid-request", `unknown field "colour"`)
		if response := f.operate(name, "{}"); response.StatusCode >= 400 {
			var refusal struct{ Code, Message string }
			require.NoError(t, json.Unmarshal(response.Body, &refusal))
			f.assertRefusal(name, "", fmt.Sprint(response.StatusCode, " ", refusal.Code), refusal.Message)
		}
	}
}

func TestNATSReaderMayDoWhatAReadKeyMay(t *testing.T) {
	config, err := os.ReadFile("../deploy/nats/least-privilege.conf")
	require.NoError(t, err)
	reads := string(regexp.MustCompile(`(?s)READS = \[.*?\]`).Find(config))
	for _, name := range service.Operations() {
		want := service.AccessOf(name) == service.Read || name == wire.TransferReset
		assert.Equal(t, want, strings.Contains(reads, ".armpx."+name+"-request"), name)
	}
}
