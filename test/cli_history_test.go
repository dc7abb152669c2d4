//go:build unix

package test

import (
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit/armptest"
)

func TestCommandsReadThePast(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("types relation FEEDS --passive IS_FED_BY")
	term.succeed("link AHU/a FEEDS ROOM/r")
	term.succeed(`put ROOM/r {"name":"Boiler"}`)
	term.succeed("types relation FEEDS --passive DRAWS_FROM")
	term.succeed("delete ROOM/r")

	// By now IS_FED_BY is only an alias.
	term.expect("tree ROOM/r --at 3", "AHU/a -FEEDS-> ROOM/r\n")
	term.expect("relations ROOM/r --at 3", "RELATION   ENTITY\nIS_FED_BY  AHU/a\n")
	term.expect("types --at 3 --json", `{"relationType":"FEEDS","passive":"IS_FED_BY"}`+"\n")
	term.expect("find --text boil --at 3", "ENTITY  ASSET TYPE  PROPERTIES\nROOM/r  -           {\"name\":\"Boiler\"}\n")
	assert.Contains(t, term.succeed("export --at 3").stdout, "AHU,a,FEEDS,ROOM,r\n")
	assert.Contains(t, term.fail("get ROOM/r --at 1"), "in tenant acme at revision 1")
	assert.Contains(t, term.fail("tree ROOM/r --at 99"), "99")

	// The time that history prints names the state after that write.
	written := strings.Fields(term.succeed("history --since 3 --until 3").stdout)[0]
	assert.Contains(t, term.succeed("get ROOM/r --at", written).stdout, "Boiler")

	assert.Regexp(t, `^RELATION +ENTITY +START +END\nFEEDS +ROOM/r +\S+Z \(revision 2\) +\S+Z \(revision 5\)\n$`, term.succeed("relations AHU/a --since 3 --until 4").stdout)
	linked := strings.Fields(term.succeed("history --since 2 --until 2").stdout)[0]
	assert.Contains(t, term.succeed("relations AHU/a --since 2").stdout, linked+" (revision 2)")
	assert.Equal(t, commandResult{stderr: "armp: AHU/a has no relations in tenant acme in that period\n"}, term.succeed("relations AHU/a --until 1"))
}

func TestHistoryAndRevertCommands(t *testing.T) {
	term, _ := newTerminal(t)
	assert.Equal(t, commandResult{stderr: "armp: no changes match in tenant acme\n"}, term.succeed("history"))
	term.succeed("link ROOM/1 CONTAINS E/e")
	term.succeed("move E/e --to ROOM/2")

	assert.Regexp(t, `^\S+Z  revision 2  unlink ROOM/1 CONTAINS E/e\n\S+Z  revision 1  link ROOM/1 CONTAINS E/e\n$`, term.succeed("history ROOM/1").stdout)
	assert.Regexp(t, `^\{"revision":2,.*"op":"unlink".*"e"\}\n\{"revision":2,.*"op":"link".*,"last":true\}\n$`, term.succeed("history --after 1 --json").stdout)
	limited := term.succeed("history --limit 1")
	assert.Equal(t, 1, strings.Count(limited.stdout, "\n"))
	assert.Contains(t, limited.stderr, "revision 2 has more changes")
	assert.Contains(t, term.fail("history --after 9 --follow"), "armp export")

	assert.Contains(t, term.fail("revert 1"), "ROOM/1")
	term.expect("revert 2 --dry-run", `unlink ROOM/2 CONTAINS E/e
link ROOM/1 CONTAINS E/e
Dry run: there would be 1 relation added and 1 relation removed. Nothing was written.
`)
	term.expect("revert 2", "Reverted revision 2: 1 relation added and 1 relation removed (revision 3).\n")
	term.expect("tree E/e", "ROOM/1 > E/e\n")
}

func TestHistoryCommandOutlastsAnOutageBeforeItsFirstChange(t *testing.T) {
	term, f := newTerminal(t)
	assert.Contains(t, terminal{t, append([]string{"INSTANCE_NAME=absent"}, term.env...)}.fail("history --after 0 --follow"), "no service answers")

	follower := term.start(term.armp("history --after 0 --follow"))
	follower.stderr.await("following")
	f.Stop()
	follower.stderr.await("interrupted")
	armptest.Start(t, f.Beside("r2"))
	term.succeed("link A/a CONTAINS B/b")
	assert.Contains(t, follower.stdout.next(), "revision 1  link A/a CONTAINS B/b")
	follower.stderr.await("resumed")
	assert.Equal(t, 0, follower.stop(syscall.SIGINT))
}
