//go:build unix

package test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestQueryCommandPrintsEachFormat(t *testing.T) {
	term, f := newTerminal(t)
	f.writeBatteries()
	const text = "MATCH (r)-->(s) WHERE s.battery > $min AND r.entityId = $room RETURN s.name, s.battery AS battery, r"
	const line = `query --param min=1 --param room="101" `

	assert.Equal(t, commandResult{stdout: "" +
		"s.name       battery  r\n" +
		"=cmd()             5  ROOM/101\n" +
		"Küche, east       80  ROOM/101\n"}, term.succeed(line, text))
	const room = `{"entityType":"ROOM","entityId":"101"}`
	assert.Equal(t, commandResult{stdout: `{"s.name":"=cmd()","battery":5,"r":` + room + "}\n" + `{"s.name":"Küche, east","battery":80,"r":` + room + "}\n"},
		term.pipe("\ufeff"+text+"\n", line+"- --json"))
	cell := `"` + strings.ReplaceAll(room, `"`, `""`) + `"`
	assert.Equal(t, commandResult{stdout: "s.name,battery,r\n'=cmd(),5," + cell + "\n\"Küche, east\",80," + cell + "\n"}, term.succeed(line+"--format csv", text))

	const none = "armp: the query has no rows in tenant acme at revision 0\n"
	assert.Equal(t, commandResult{stderr: none}, term.succeed("query --at 0", "MATCH (n) RETURN n"))
	assert.Equal(t, commandResult{stdout: "\ufeffn\n", stderr: none}, term.succeed("query --at 0 --format csv --bom", "MATCH (n) RETURN n"))
	assert.Equal(t, 10_001, strings.Count(term.succeed("query --json", "UNWIND range(0, 10000) AS i RETURN i").stdout, "\n"))
}

func TestQueryCommandWarnsExplainsAndPointsAtFaults(t *testing.T) {
	term, f := newTerminal(t)
	f.writeBatteries()
	assert.Regexp(t, "^armp: the query has no rows in tenant acme\narmp: warning: .*ROM.*ROOM.*\n$", term.succeed("query", "MATCH (r:ROM) RETURN r").stderr)
	assert.Contains(t, term.succeed("query --explain", "MATCH (r:ROOM) RETURN r").stdout, "ROOM")
	assert.Regexp(t, `^\{"revision":1,"columns":\["r"\],"plan":\[".+"\]\}\n$`, term.succeed("query --explain --json", "MATCH (r:ROOM) RETURN r").stdout)

	// An option of import has the name that is between the backticks.
	assert.Regexp(t, "^armp: line 2, column 20: .*\n   RETURN `id`.name, m\n {21}\\^\n$", term.fail("query", "MATCH (`id`)\n\tRETURN `id`.name, m"))
	assert.Contains(t, term.fail("query --json", "RETURN $low"), `{"code":"invalid-query",`)

	for line, want := range map[string]string{
		"--param low":             "NAME=JSON",
		"--param room=lab":        `'room="..."'`,
		"--param a=1 --param a=2": "another value",
		`--param a={"x":1,"x":2}`: "duplicate",
		"--json --format csv":     "cannot go together",
		"--explain --format csv":  "cannot go together",
		"--bom":                   "--format csv",
	} {
		result := term.run(term.armp("query "+line, "RETURN 1"))
		assert.Equal(t, 2, result.status, line)
		assert.Contains(t, result.stderr, want, line)
	}
}
