package test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// numberedIn returns the names such as A10 in a command's output, in their order.
func numberedIn(output string) string {
	return strings.Join(regexp.MustCompile(`\bA\d+`).FindAllString(output, -1), " ")
}

func TestTextSortsAsPeopleDoAndJSONByBytes(t *testing.T) {
	term, f := newTerminal(t)
	var changes []relations.Change
	for _, name := range []string{"A10", "A2", "A1"} {
		changes = append(changes, reference.Links("F/f CONTAINS R/" + name)[0], relations.NewDeclare(relations.Declaration{RelationType: name}))
	}
	f.write(changes...)

	for _, line := range []string{"find", "relations F/f", "tree F/f", "types", "delete F/f --dry-run"} {
		assert.Equal(t, "A1 A2 A10", numberedIn(term.succeed(line).stdout), line)
	}
	for _, line := range []string{"find --json", "tree F/f --json", "types --json", "export"} {
		assert.Equal(t, "A1 A10 A2", numberedIn(term.succeed(line).stdout), line)
	}
	watch := term.start(term.armp("watch R/*"))
	assert.Equal(t, "A1 A2 A10", numberedIn(watch.stdout.next()+" "+watch.stdout.next()+" "+watch.stdout.next()))
	assert.Contains(t, watch.stdout.next(), "synced")
}

func TestFindCommandStopsAtItsLimit(t *testing.T) {
	term, f := newTerminal(t)
	var changes []relations.Change
	for i := range 1100 {
		changes = append(changes, putOf(fmt.Sprint("MANY/A", i+1), `{}`), putOf(fmt.Sprint("FEW/A", i%12+1), `{}`))
	}
	f.write(changes...)
	requests, err := f.Conn.SubscribeSync("kaa.v1.service.am.armpx.find-request")
	require.NoError(t, err)
	require.NoError(t, f.Conn.Flush())

	for _, c := range []struct{ line, want, note, asked string }{
		{"find FEW/* --limit 3", "A1 A2 A3", "lets through\n", `"limit":1001`},
		{"find FEW/* --limit 3 --json", "A1 A10 A11", "lets through\n", `"limit":4`},
		{"find FEW/* --limit 12", "A1 A2 A3 A4 A5 A6 A7 A8 A9 A10 A11 A12", "", `"limit":1001`},
		{"find MANY/* --limit 3", "A1 A10 A100", "first 3 in byte order\n", `"limit":1001`},
	} {
		result := term.succeed(c.line)
		assert.Equal(t, c.want, numberedIn(result.stdout), c.line)
		assert.True(t, strings.HasSuffix(result.stderr, c.note) && (c.note == "") == (result.stderr == ""), "%s: %s", c.line, result.stderr)

		require.NoError(t, f.Conn.Flush())
		pending, _, err := requests.Pending()
		require.NoError(t, err)
		require.Equal(t, 1, pending, "%s takes one %s", c.line, wire.Find)
		msg, err := requests.NextMsg(time.Second)
		require.NoError(t, err)
		var request avro.Request
		require.NoError(t, request.UnmarshalBinary(msg.Data))
		assert.Contains(t, string(request.Body), c.asked, c.line)
	}
}

func TestCommandsTakeDatesAndTimesAgo(t *testing.T) {
	term, f := newTerminal(t)
	f.write(putOf("E/A1", `{}`))
	f.write(putOf("E/A2", `{}`))
	f.execute(`UPDATE revisions SET written_at = '2020-03-01 16:00Z' WHERE revision = 1`)
	tokyo := terminal{t, append([]string{"TZ=Asia/Tokyo"}, term.env...)} // There it was 01:00 on the 2nd.

	for line, want := range map[string]string{
		"find --at 2020-03-02": "", "find --at 2020-03-02T01:00": "A1", "find --at 7d": "A1", "history --since 1h30m": "A2",
	} {
		assert.Equal(t, want, numberedIn(tokyo.succeed(line).stdout), line)
	}
}
