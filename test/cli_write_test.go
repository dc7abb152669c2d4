//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryWriteCommandHasADryRun(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed(`link A/a CONTAINS B/b --properties {"n":1}`)
	term.succeed("put C/c {}")
	term.succeed("types relation FEEDS")

	for line, want := range map[string]string{
		"link A/a CONTAINS C/c":                     "1 relation added",
		"link A/a CONTAINS B/b --properties {}":     "1 relation added or updated",
		"unlink A/a CONTAINS B/b":                   "1 relation removed",
		"move B/b --to C/c":                         "1 relation added and 1 relation removed",
		"put A/a {}":                                "1 record written",
		"clear C/c":                                 "1 record removed",
		"delete A/a":                                "1 relation removed",
		"types asset T --schema " + term.file("{}"): "1 declaration changed",
		"types relation FEEDS --acyclic":            "1 declaration changed",
		"types delete FEEDS":                        "1 declaration changed",
		"import " + term.file(twoRooms):             "2 relations added",
		"revert 2":                                  "1 record removed",
	} {
		result := term.succeed(line, "--dry-run")
		assert.Contains(t, result.stdout, "\nDry run: there would be "+want+". Nothing was written.\n", line)
		assert.Empty(t, result.stderr, line)
	}
	assert.Empty(t, term.succeed("history --after 3").stdout)
}

func TestCommandsPointOutAMistypedEntity(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("link BUILDING/a CONTAINS FLOOR/1")
	term.succeed("put BUILDING/b {}")

	const absent = "armp: FLOOR/l has no record and no relations in tenant acme\n"
	assert.Equal(t, commandResult{stderr: absent}, term.succeed("find --under FLOOR/l"))
	assert.Equal(t, commandResult{stderr: "armp: nothing matches in tenant acme\n"}, term.succeed("find --under FLOOR/1"))
	assert.Equal(t, absent, term.start(term.armp("watch --above FLOOR/l")).stderr.await(""))

	const made = " is new: it had no record and no relations in tenant acme\n"
	assert.Empty(t, term.succeed("move FLOOR/1 --to BUILDING/b").stderr)
	assert.Equal(t, "armp: warning: BUILDING/c"+made, term.succeed("move FLOOR/1 --to BUILDING/c --dry-run").stderr)
	assert.Equal(t, "armp: warning: FLOOR/l"+made, term.succeed("move FLOOR/l --to BUILDING/b").stderr)
}
