//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestDiffCommand(t *testing.T) {
	term, f := newTerminal(t)
	f.write(append(reference.Links("ROOM/101 > ENDPOINT/t-7", "ROOM/101 > ENDPOINT/t-9", "ROOM/102 > DESK/1"), battery("ENDPOINT/t-9", 41))...)
	f.write(moveTo("ENDPOINT/t-7", "ROOM/102"), battery("ENDPOINT/t-9", 12), moveTo("ENDPOINT/t-12", "ROOM/102"))
	term.expect("diff --since 2", `moved     ENDPOINT/t-7   ROOM/101 -> ROOM/102
modified  ENDPOINT/t-9   battery 41 -> 12
added     ENDPOINT/t-12  in ROOM/102
`)
	term.expect("diff --since 2 --in ENDPOINT/t-9 --json",
		`{"change":"modified","entityType":"ENDPOINT","entityId":"t-9","properties":{"battery":{"old":41,"new":12}},"priorRevision":1,"revision":2}`+"\n")
	assert.Regexp(t, `^\S+Z  revision 2  put ENDPOINT/t-9 .*\n\S+Z  revision 2  unlink ROOM/101 CONTAINS ENDPOINT/t-7\n$`, term.succeed("history --in ROOM/101 --since 2").stdout)
	term.expect("export --in ROOM/101", "sourceType,sourceId,relationType,targetType,targetId\nROOM,101,CONTAINS,ENDPOINT,t-9\n")

	f.write(
		relations.NewRename(reference.Entity("DESK/1"), reference.Entity("DESK/2")), relations.NewDelete(reference.Entity("ENDPOINT/t-12")),
		reference.Links("GATEWAY/g MANAGES ENDPOINT/t-7")[0],
		relations.NewPut(reference.Entity("ENDPOINT/t-9"), []byte(`{"a\tb":"\u001b[2J\u202e"}`)))
	term.expect("diff --since 3", `renamed   DESK/1         -> DESK/2
modified  ENDPOINT/t-9   "a\u0009b" (none) -> "\u001b[2J\u202e", battery 12 -> (none)
removed   ENDPOINT/t-12  from ROOM/102
added     GATEWAY/g
linked    GATEWAY/g      MANAGES ENDPOINT/t-7
`)
	assert.Equal(t, commandResult{stderr: "armp: nothing differs in tenant acme over that period\n"}, term.succeed("diff --since 4"))
	assert.Contains(t, term.succeed("diff --since 7d --in ROOM/1O1").stderr, "ROOM/1O1 has no record and no relations")
}
