//go:build unix

package test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

func TestAFailedCommandGivesScriptsACode(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}
	term.succeed("link FLOOR/1 CONTAINS ROOM/101")

	_, err := service.Conn.SubscribeSync("kaa.v1.service.mute.>")
	require.NoError(t, err)
	require.NoError(t, service.Conn.Flush())
	mute := terminal{t, append([]string{"INSTANCE_NAME=mute"}, term.env...)}
	absent := terminal{t, append([]string{"INSTANCE_NAME=absent"}, term.env...)}
	link := newProxy(t, testkit.NATS(t).ClientURL())
	link.inspect(nil, func([]byte) verdict { return sever })
	cutOff := terminal{t, []string{"NATS_URLS=" + link.url}}

	for _, test := range []struct {
		term       terminal
		line       string
		status     int
		code, says string
	}{
		{term, "link ROOM/101 CONTAINS FLOOR/1 --json", 1, "containment-loop", "loop"},
		{term, "get ROOM/102 --json", 1, "not-found", "in tenant default"},
		{term, "find --filter (a --json", 1, "invalid-filter-syntax", "A filter looks like"},
		{term, "put A/a [] --json", 1, "invalid-request", "must be a JSON object"},
		{term, "import --json " + term.file("type,id\nA,\n"), 1, "invalid-request", "\nline 2"},
		{term, "apply --json " + term.file("{"), 1, "invalid-request", "ends too soon"},
		{term, "apply absent.json --json", 1, "failed", "absent.json"},
		{term, "serve --json", 1, "failed", "DATABASE_URL"},
		{term, "get ROOM --json", 2, "invalid-request", "TYPE/ID"},
		{term, "get ROOM/101 --colour --at never --json", 2, "invalid-request", "--colour"},
		{term, "lnik --json", 2, "invalid-request", "did you mean"},
		{absent, "link A/a CONTAINS B/b --json", 1, "unavailable", "no service answers"},
		{cutOff, "get A/a --json", 1, "unavailable", "NATS_URLS"},
		{mute, "get A/a --json --timeout 100ms", 1, "unavailable", "--timeout"},
		{mute, "link A/a CONTAINS B/b --json --timeout 100ms", 1, "outcome-unknown", "--timeout"},
	} {
		result := test.term.run(test.term.armp(test.line))
		assert.Equal(t, commandResult{status: test.status, stderr: result.stderr}, result, test.line)
		lines := strings.Split(strings.TrimSpace(result.stderr), "\n")
		var failure map[string]string
		if assert.NoError(t, json.Unmarshal([]byte(lines[len(lines)-1]), &failure), test.line) {
			assert.Equal(t, test.code, failure["code"], test.line)
			assert.Contains(t, failure["message"], test.says, test.line)
		}
	}
	assert.NotContains(t, term.fail("get ROOM/102"), `"code"`)
	assert.NotContains(t, term.run(term.armp("find --text --json --colour")).stderr, `"code"`)
}
