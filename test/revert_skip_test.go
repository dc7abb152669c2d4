package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestRevertCommandStepsBackAndSkipsWhatHasChanged(t *testing.T) {
	term, f := newTerminal(t)
	f.write(append(reference.Links("ROOM/1 > E/2", "ROOM/1 > E/10"), putOf("E/2", `{}`), putOf("E/3", `{}`), putOf("E/10", `{}`))...)
	f.write(putOf("E/3", `{"n":1}`))
	f.write(putOf("E/3", `{"n":2}`))
	assert.Regexp(t, `revision 3 has changed the record of E/3 since.*\n.*--skip-changed`, term.fail("revert 2"))
	term.succeed("revert 3")
	term.succeed("revert 2")
	assert.Equal(t, `{"entityType":"E","entityId":"3","generation":4,"recordRevision":5,"properties":{}}`, f.answer("get", `{"entityType":"E","entityId":"3"}`))

	f.write(putOf("E/2", `{"battery":9}`), putOf("E/10", `{"battery":8}`))
	const skips = "skip the record of E/2 (changed by revision 6)\nskip the record of E/10 (changed by revision 6)\n"
	term.expect("revert 1 --skip-changed --dry-run", skips+`unlink ROOM/1 CONTAINS E/2
unlink ROOM/1 CONTAINS E/10
clear E/3
Dry run: there would be 2 relations removed and 1 record removed. Nothing was written.
`)
	term.expect("revert 1 --skip-changed", skips+"Reverted revision 1 except for 2 skipped changes: 2 relations removed and 1 record removed (revision 7).\n")
	term.expect("revert 2 --skip-changed --json", `{"revision":7,"changed":false,"linked":0,"unlinked":0,"recordsPut":0,"recordsDeleted":0,`+
		`"skipped":[{"entityType":"E","entityId":"3","revision":7}],"skippedCount":1}`+"\n")
}

func TestSkippingRevertGivesNoSecondContainerToWhatHasMovedOn(t *testing.T) {
	f := newFixture(t)
	move := func(entity, to string) relations.Change {
		return relations.NewMove(reference.Entity(entity), reference.Entity(to))
	}
	f.write(reference.Links("ROOM/a > E/on", "ROOM/a > E/stays")...)
	f.write(move("E/on", "ROOM/b"), move("E/stays", "ROOM/b"))
	f.write(move("E/on", "ROOM/c"))

	result, err := f.acme.Revert(t.Context(), 2, client.RevertOptions{SkipChanged: true})
	require.NoError(t, err)
	assert.Equal(t, map[string]int64{"relation: ROOM/a CONTAINS E/on": 0, "relation: ROOM/b CONTAINS E/on": 3}, skippedRows(result))
	assert.Equal(t, jsonLines(t, reference.Links("ROOM/a > E/stays", "ROOM/c > E/on")...), exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}))
}

func TestSkippingRevertSplitsNoRenamedEntity(t *testing.T) {
	for name, later := range map[string]relations.Change{
		"moved":            relations.NewMove(reference.Entity("E/b"), reference.Entity("ROOM/2")),
		"edited":           putOf("E/b", `{"battery":12}`),
		"renamed again":    renameOf("E/b", "E/c"),
		"old name in use":  putOf("E/a", `{"another":true}`),
		"its child edited": putOf("PORT/q", `{"up":false}`),
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.write(append(reference.Links("ROOM/1 > E/a", "E/a > PORT/p", "ROOM/1 > E/x"), putOf("E/a", `{"battery":41}`), putOf("PORT/p", `{}`))...)
			f.write(renameOf("E/a", "E/b"), renameOf("PORT/p", "PORT/q"), renameOf("E/x", "E/y"))
			f.write(later)
			export := func() string { return exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}) }
			before, oldName := export(), f.nameOf("E/a")

			_, err := f.acme.Revert(t.Context(), 2, client.RevertOptions{SkipChanged: true})
			require.NoError(t, err)
			assert.Equal(t, strings.ReplaceAll(before, `"y"`, `"x"`), export(), "only the rename that nothing has followed is undone")
			assert.Equal(t, []string{oldName, "PORT/q", "E/x"}, []string{f.nameOf("E/a"), f.nameOf("PORT/p"), f.nameOf("E/y")})
		})
	}
}

func TestSkippingRevertLeavesWhatHasMovedOutOfARenamedContainer(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("ROOM/1 > E/x"), putOf("ROOM/1", `{"n":1}`))...)
	f.write(relations.NewMove(reference.Entity("E/x"), reference.Entity("ROOM/9")), renameOf("ROOM/1", "ROOM/2"), renameOf("E/x", "E/y"))
	f.write(append(reference.Links("ROOM/2 > E/z"), putOf("ROOM/2", `{"n":2}`))...)
	f.write(relations.NewMove(reference.Entity("E/z"), reference.Entity("ROOM/9")), renameOf("ROOM/2", "ROOM/3"))
	f.write(putOf("ROOM/3", `{"n":3}`))
	before := exportText(t, f.acme, client.ExportOptions{Format: "jsonl"})

	for _, revision := range []int64{4, 2} {
		_, err := f.acme.Revert(t.Context(), revision, client.RevertOptions{SkipChanged: true})
		require.NoError(t, err)
		assert.Equal(t, before, exportText(t, f.acme, client.ExportOptions{Format: "jsonl"}), revision)
	}
}

func TestSkippingRevertFreesNoNameOfATypeThatItLeaves(t *testing.T) {
	f := newFixture(t)
	feeds := func(passive string, acyclic bool) relations.Change {
		return relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: passive, Acyclic: acyclic})
	}
	f.write(feeds("FED_BY", false))
	f.write(feeds("IS_FED_BY", false), relations.NewDeclare(relations.Declaration{RelationType: "COOLS"}))
	f.write(feeds("IS_FED_BY", true))

	result, err := f.acme.Revert(t.Context(), 2, client.RevertOptions{SkipChanged: true})
	require.NoError(t, err)
	assert.Equal(t, map[string]int64{"declaration: relation FEEDS": 3, "declaration: alias FED_BY": 0}, skippedRows(result))
	types, err := f.acme.Types(t.Context(), client.TypesOptions{})
	require.NoError(t, err)
	assert.Equal(t, []relations.Declaration{{RelationType: "FEEDS", Alias: "FED_BY"}, feeds("IS_FED_BY", true).Declaration()}, types)
}

func TestRevertTakesANewOwnerForAChangeButNotAnOrphansMark(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("lost", "alive")
	f.write(leasedPut("E/orphan", "lost", 60), leasedPut("E/taken", "lost", 60), putOf("E/leased", `{}`))
	f.write(leasedPut("E/taken", "alive", 60), leasedPut("E/leased", "alive", 60))
	f.pass(leaseTimeout+tick, "alive")
	f.awaitLease("E/orphan", "orphan of lost")

	result, err := f.acme.Revert(t.Context(), 1, client.RevertOptions{SkipChanged: true})
	require.NoError(t, err)
	assert.Equal(t, map[string]int64{"record: E/leased": 2, "record: E/taken": 2}, skippedRows(result))
	f.assertLease("E/orphan", "gone")
}

func TestListOfWhatARevertSkipsIsBounded(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 30_000))
	const records = 1100
	for _, properties := range []string{`{}`, `{"n":1}`} {
		var lines strings.Builder
		for i := range records {
			lines.WriteString(jsonLines(t, putOf(fmt.Sprint("E/", i), properties)))
		}
		f.mustImport(lines.String(), client.ImportOptions{})
	}
	result, err := f.acme.Revert(t.Context(), 1, client.RevertOptions{SkipChanged: true})
	require.NoError(t, err)
	assert.EqualValues(t, records, result.SkippedCount)
	assert.Len(t, result.Skipped, 500, "half of the 1,000 that are kept fit a message")
}
