//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRenameCommand(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("link ROOM/r CONTAINS SENSOR/s5")
	term.succeed(`put METER/twin {"unit":"kWh"}`)
	term.expect("rename SENSOR/s5 METER/m9 --dry-run", `unlink ROOM/r CONTAINS SENSOR/s5
link ROOM/r CONTAINS METER/m9
Dry run: there would be 1 relation added and 1 relation removed. Nothing was written.
`)
	term.expect("rename SENSOR/s5 METER/m9", "Renamed SENSOR/s5 to METER/m9 (revision 3).\n")
	assert.Contains(t, term.fail("rename METER/m9 METER/twin"), "Add --merge")
	term.expect("rename METER/m9 METER/twin --merge", "Merged METER/m9 into METER/twin (revision 4).\n")

	assert.Contains(t, term.fail("get SENSOR/s5"), "SENSOR/s5 has been renamed to METER/twin")
	assert.Contains(t, term.fail("get SENSOR/s5 --json"), `"renamedTo":{"entityType":"METER","entityId":"twin"}`)
	assert.Contains(t, term.succeed("history METER/twin --former-names").stdout, "revision 3  unlink ROOM/r CONTAINS SENSOR/s5  (rename of SENSOR/s5)\n")
	assert.Contains(t, term.succeed("relations METER/twin --former-names").stdout, "(revision 1)")
}
