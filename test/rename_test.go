package test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/lineage"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func renameOf(from, to string) relations.Change {
	return relations.NewRename(reference.Entity(from), reference.Entity(to))
}

func mergeInto(from, to string) relations.Change {
	change := renameOf(from, to)
	change.Merge = true
	return change
}

func deleteOf(entity string) relations.Change { return relations.NewDelete(reference.Entity(entity)) }

// nameOf returns "exists", "unknown", or what an entity is called now. It takes a revision, or none for the present.
func (f *fixture) nameOf(entity string, at ...int64) string {
	f.Helper()
	var options client.GetOptions
	if len(at) > 0 {
		options.At.Revision = &at[0]
	}
	_, err := f.acme.Get(f.Context(), reference.Entity(entity), options)
	if err == nil {
		return "exists"
	}
	require.ErrorIs(f, err, relations.ErrNotFound)
	if renamed, ok := errors.AsType[*relations.RenamedError](err); ok {
		return renamed.RenamedTo.String()
	}
	return "unknown"
}

func (f *fixture) undo(revision int64) int64 {
	f.Helper()
	result, err := f.acme.Revert(f.Context(), revision, client.RevertOptions{})
	require.NoError(f, err)
	return result.Revision
}

// formerHistory lists an entity's changes under all of its names, oldest first.
func (f *fixture) formerHistory(entity string) (lines []string) {
	for _, entry := range f.history(client.HistoryOptions{Entity: new(reference.Entity(entity)), FormerNames: true, After: new(int64(0))}) {
		line := fmt.Sprint(entry.Revision, " ", entry.Op, " ", entry.Entity())
		if entry.EntityType == "" {
			line = fmt.Sprint(entry.Revision, " ", entry.Op, " ", entry.Link().Source, ">", entry.Link().Target)
		}
		if entry.RenamedFrom != (relations.Entity{}) {
			line += " from " + entry.RenamedFrom.String()
		}
		lines = append(lines, line)
	}
	return lines
}

func TestGetOfAnOldNameSaysWhatItIsCalledNow(t *testing.T) {
	r := newREST(t, "")
	r.write(append(reference.Links("ROOM/r > SENSOR/s5", "ROOM/r > E/linked"), putOf("SENSOR/s5", `{"n":1}`), putOf("E/recorded", `{}`))...)
	assert.JSONEq(t, `{"revision":2,"changed":true}`,
		r.answer("apply", `{"changes":[{"op":"rename","entityType":"sensor","entityId":"s5","toType":"meter","toId":"m9"}]}`))
	r.assertRefusal("apply", `{"changes":[{"op":"rename","entityType":"meter","entityId":"m9","toType":"METER","toId":"m9"}]}`, "400 invalid-request", "to itself")

	const oldName = `{"entityType":"SENSOR","entityId":"s5"}`
	response := r.operate("get", oldName)
	assert.Equal(t, 404, response.StatusCode)
	assert.JSONEq(t, `{"code":"not-found","message":"SENSOR/s5 has been renamed to METER/m9","renamedTo":{"entityType":"METER","entityId":"m9"}}`, string(response.Body))
	assert.Equal(t, "m9", r.expect(404, "POST /operations/get", oldName).text("renamedTo", "entityId"))
	assert.NotContains(t, string(r.operate("get", `{"entityType":"SENSOR","entityId":"s6"}`).Body), "renamedTo")

	_, err := r.acme.Rename(t.Context(), reference.Entity("METER/m9"), reference.Entity("METER/m10"), client.RenameOptions{})
	require.NoError(t, err)
	r.write(putOf("METER/m9", `{}`))
	r.write(renameOf("METER/m9", "METER/other"))
	assert.Equal(t, []string{"unknown", "exists", "METER/m9", "METER/m10", "METER/m10"},
		[]string{r.nameOf("SENSOR/s5", 0), r.nameOf("SENSOR/s5", 1), r.nameOf("SENSOR/s5", 2), r.nameOf("SENSOR/s5", 3), r.nameOf("SENSOR/s5")})
	assert.Equal(t, "METER/other", r.nameOf("METER/m9"))

	// Another entity takes the name of one that was deleted, and moves on.
	r.write(deleteOf("METER/m10"), renameOf("METER/other", "METER/m10"))
	r.write(renameOf("METER/m10", "METER/m11"))
	assert.Equal(t, []string{"METER/m10", "METER/m11"}, []string{r.nameOf("SENSOR/s5"), r.nameOf("METER/m9")})

	for i, use := range append(reference.Links("E/0 > X/x", "X/x > E/1"), putOf("E/2", `{}`)) {
		old := fmt.Sprint("E/", i)
		r.write(putOf(old, `{}`))
		renamed := r.write(renameOf(old, old+"-new")).Revision
		r.write(use)
		r.write(deleteOf(old))
		assert.Equal(t, []string{old + "-new", "unknown"}, []string{r.nameOf(old, renamed), r.nameOf(old)})
	}

	r.write(putOf("ASSET/old", `{}`))
	r.write(renameOf("ASSET/old", "ASSET/new"))
	assert.Equal(t, "new", r.expect(404, "GET /assets/old", "").text("renamedTo", "entityId"))
}

func TestRenamesGoWithTheHistoryThatHasThem(t *testing.T) {
	f := newFixture(t)
	rename := func(from, to string) int64 {
		f.mustImport(jsonLines(t, putOf(from, `{}`)), client.ImportOptions{Dataset: "register"})
		revision := f.write(renameOf(from, to)).Revision
		f.events()
		require.Equal(t, to, f.nameOf(from))
		require.Subset(t, rowsOf(t, f.pool, "acme"), map[string]int{"renames": 1, "claim_changes": 2})
		return revision
	}
	f.pruneTo(rename("E/a", "E/b"))
	assert.Equal(t, "unknown", f.nameOf("E/a"))

	// This is all that the last release does about a rename, when it prunes and when it erases.
	rename("E/c", "E/d")
	runSQL(t, f.pool, `UPDATE tenants SET oldest_revision = revision, oldest_stamp = stamp`)
	runSQL(t, f.pool, `DELETE FROM revisions`)
	assert.Equal(t, "unknown", f.nameOf("E/c"))
	assert.Empty(t, f.history(client.HistoryOptions{Entity: new(reference.Entity("E/d")), FormerNames: true}))
	pruneOnce(t, f.pool)
	assert.NotContains(t, rowsOf(t, f.pool, "acme"), "renames")
	assert.NotContains(t, rowsOf(t, f.pool, "acme"), "claim_changes")
}

func TestRenamePassesDatasetsOnAndRevertGivesThemBack(t *testing.T) {
	for name, c := range map[string]struct {
		changes      []relations.Change
		north, south string
	}{
		"a rename":                              {[]relations.Change{renameOf("E/a", "E/c")}, "R/1>E/c R/2>E/c E/c", "R/1>E/b E/b"},
		"a merge":                               {[]relations.Change{mergeInto("E/a", "E/b")}, "R/1>E/b R/2>E/b E/b", "R/1>E/b E/b"},
		"a merge into what was written by hand": {[]relations.Change{mergeInto("E/a", "E/manual")}, "R/1>E/manual R/2>E/manual E/manual", "R/1>E/b E/b"},
		"a swap":                                {[]relations.Change{renameOf("E/a", "E/t"), renameOf("E/b", "E/a"), renameOf("E/t", "E/b")}, "R/1>E/b R/2>E/b E/b", "R/1>E/a E/a"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.mustImport(jsonLines(t, append(reference.Links("R/1 > E/a", "R/2 > E/a"), putOf("E/a", `{"a":1}`))...), client.ImportOptions{Dataset: "north"})
			f.mustImport(jsonLines(t, append(reference.Links("R/1 > E/b"), putOf("E/b", `{"b":1}`))...), client.ImportOptions{Dataset: "south"})
			f.write(append(reference.Links("R/1 > E/manual"), putOf("E/manual", `{"a":2}`))...)
			before := f.claims()

			for _, write := range []func() int64{
				func() int64 { return f.write(c.changes...).Revision },
				func() int64 {
					return f.mustImport(jsonLines(t, c.changes...), client.ImportOptions{Dataset: "edits"}).Revision
				},
			} {
				revision := write()
				require.Equal(t, []string{c.north, c.south, ""}, []string{f.members("north"), f.members("south"), f.members("edits")})
				after := f.claims()
				for _, want := range [][]string{before, after, before} {
					revision = f.undo(revision)
					require.Equal(t, want, f.claims())
				}
			}
		})
	}
}

// claims lists who has asserted what.
func (f *fixture) claims() (claims []string) {
	require.NoError(f, f.pool.QueryRow(f.Context(), `SELECT ARRAY(SELECT claims::text FROM claims ORDER BY 1)`).Scan(&claims))
	return claims
}

func (f *fixture) members(dataset string) string {
	var members []string
	require.NoError(f, f.pool.QueryRow(f.Context(), `SELECT ARRAY(
		SELECT source_type || '/' || source_id || CASE WHEN relation_type = '' THEN '' ELSE '>' || target_type || '/' || target_id END
		FROM claims WHERE claimant = 'dataset/' || $1 ORDER BY relation_type DESC, 1)`, dataset).Scan(&members))
	return strings.Join(members, " ")
}

func TestRevertOfARenameIsARenameBack(t *testing.T) {
	f := newFixture(t)
	f.write(putOf("E/a", `{"a":1}`), putOf("E/b", `{"b":1}`))
	f.undo(f.write(renameOf("E/a", "E/c")).Revision)
	assert.Equal(t, []string{"exists", "E/a"}, []string{f.nameOf("E/a"), f.nameOf("E/c")})
	own := []string{"1 put E/a", "2 clear E/a from E/a", "2 put E/c from E/a", "3 clear E/c from E/c", "3 put E/a from E/c"}
	assert.Equal(t, own, f.formerHistory("E/a"))

	merged := f.write(mergeInto("E/a", "E/b")).Revision
	own = append(own, "4 clear E/a from E/a")
	assert.Equal(t, "E/b", f.nameOf("E/c"))
	assert.Equal(t, slices.Concat(own[:1], []string{"1 put E/b"}, own[1:], []string{"4 put E/b from E/a"}), f.formerHistory("E/b"))

	// Once a merge is undone, each of the two has its own past again.
	parted := f.undo(merged)
	assert.Equal(t, "E/a", f.nameOf("E/c"))
	assert.Equal(t, "E/b", f.nameOf("E/c", merged))
	assert.Equal(t, append(own, "5 put E/a"), f.formerHistory("E/a"))
	assert.Equal(t, []string{"1 put E/b", "4 put E/b from E/a", "5 put E/b"}, f.formerHistory("E/b"))

	f.undo(parted)
	assert.Equal(t, "E/b", f.nameOf("E/a"))
	assert.Subset(t, f.formerHistory("E/b"), append(own, "6 put E/b from E/a"))
}

func TestEachChangeOfARenameHasItsOwnOldName(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("R/1 > E/a", "R/2 > E/b", "E/b > S/s"), putOf("E/b", `{}`))...)
	f.write(renameOf("E/a", "E/c"), mergeInto("E/b", "E/c"), renameOf("R/1", "R/one"))
	assert.Equal(t, []string{
		"2 unlink E/b>S/s from E/b", "2 unlink R/1>E/a from E/a", "2 unlink R/2>E/b from E/b", "2 clear E/b from E/b",
		"2 link E/c>S/s from E/b", "2 link R/2>E/c from E/b", "2 link R/one>E/c from E/a", "2 put E/c from E/b",
	}, f.formerHistory("E/c")[4:])
	assert.Equal(t, []string{"1 link R/1>E/a", "2 unlink R/1>E/a from R/1", "2 link R/one>E/c from R/1"}, f.formerHistory("R/one"))

	assert.Contains(t, f.answer("history", `{"formerNames":true}`), `"renamedFrom":{"entityType":"E","entityId":"b"}`)
	assert.NotContains(t, f.answer("history", `{}`), "renamedFrom", "a released follower passes on every field that it does not know")
	f.assertRefusal("relations", `{"entityType":"E","entityId":"c","formerNames":true}`, "400 invalid-request", "since or until")
}

func TestFormerNamesAreFollowedUpToALimit(t *testing.T) {
	f := newFixture(t)
	var puts, merges []relations.Change
	for i := range lineage.MaxRenames + 1 {
		puts, merges = append(puts, putOf(fmt.Sprint("E/", i), `{}`)), append(merges, mergeInto(fmt.Sprint("E/", i), "E/all"))
	}
	f.write(puts...)
	f.write(merges[1:]...)
	assert.Len(t, f.formerHistory("E/all"), 2*lineage.MaxRenames+1)
	f.write(merges[0])
	f.assertRefusal("history", `{"entityType":"E","entityId":"all","formerNames":true}`, "413 too-large", "later since")
	assert.Contains(t, f.answer("history", `{"entityType":"E","entityId":"all","formerNames":true,"since":3}`), `"entityId":"0"`)
}
