package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// diffSince returns each difference as its kind and the IDs in it.
func (f *fixture) diffSince(revision int64, options client.DiffOptions) (lines []string) {
	f.Helper()
	for d, err := range f.acme.Diff(f.Context(), relations.At{Revision: &revision}, options) {
		require.NoError(f, err)
		words := []string{string(d.Change), d.ID, d.SourceID, d.TargetID}
		if d.From != nil {
			words = append(words, "from", d.From.ID)
		}
		if d.To != nil {
			words = append(words, "to", d.To.ID)
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return lines
}

func TestDiffHasTheShapeThatCallersKnow(t *testing.T) {
	f := newFixture(t)
	f.write(twoBuildings...)
	put := relations.NewPut(reference.Entity("SENSOR/near"), []byte(`{"battery":12,"model":"<TH>"}`))
	put.AssetType = "PROBE"
	link := reference.Links("GATEWAY/g MANAGES SENSOR/near")[0]
	link.Properties = []byte(`{"port":3}`)
	f.write(moveTo("SENSOR/near", "ROOM/2"), put, link, relations.NewDelete(reference.Entity("SENSOR/far")), moveTo("SENSOR/new", "ROOM/1"))

	const gateway, room = `"sourceType":"GATEWAY","sourceId":"g","relationType":"MANAGES","targetType":"SENSOR"`, `{"entityType":"ROOM","entityId":`
	assert.Equal(t, `{"priorRevision":1,"revision":2,"changes":[`+
		`{"change":"unlinked",`+gateway+`,"targetId":"far"},`+
		`{"change":"modified",`+gateway+`,"targetId":"near","properties":{"port":{"old":null,"new":3}}},`+
		`{"change":"removed","entityType":"SENSOR","entityId":"far","from":`+room+`"2"}},`+
		`{"change":"moved","entityType":"SENSOR","entityId":"near","from":`+room+`"1"},"to":`+room+`"2"}},`+
		`{"change":"modified","entityType":"SENSOR","entityId":"near","assetType":{"old":null,"new":"PROBE"},`+
		`"properties":{"battery":{"old":50,"new":12},"model":{"old":null,"new":"<TH>"}}},`+
		`{"change":"added","entityType":"SENSOR","entityId":"new","to":`+room+`"1"}}]}`, f.answer("diff", `{"since":2}`))

	assert.Equal(t, `{"priorRevision":2,"revision":2,"changes":[]}`, f.answer("diff", `{"since":3}`))
	assert.Equal(t, `{"priorRevision":2,"revision":2,"changes":[]}`, f.answer("diff", `{"since":"2999-01-01T00:00:00Z"}`))
	assert.Equal(t, f.answer("diff", `{"since":0}`), f.answer("diff", `{"since":"2001-01-01T00:00:00Z","until":99}`))
	f.assertRefusal("diff", `{}`, "400 invalid-request", "since is missing")
	f.assertRefusal("diff", `{"since":2,"until":1}`, "400 invalid-request", "since is later than until")
	f.assertRefusal("diff", `{"since":4}`, "410 revision-gone", "it is at 2")

	var page wire.DiffPage
	require.NoError(t, f.callOn("r1", wire.Diff, map[string]int{"since": 2, "limit": 5}, &page))
	f.write(relations.NewDelete(reference.Entity("SENSOR/new")))
	assert.Contains(t, f.answer("diff", fmt.Sprintf(`{"since":2,"pageToken":%q}`, page.NextPageToken)), `"revision":2,"changes":[{"change":"added"`)
	f.assertRefusal("diff", fmt.Sprintf(`{"since":1,"pageToken":%q}`, page.NextPageToken), "400 invalid-request", "pageToken")

	// A restore skips revisions, and the state before the next write is still the last that there was.
	runSQL(t, f.pool, `INSERT INTO restores (revision_floor) VALUES (1000)`)
	afterRestore := f.write(battery("SENSOR/near", 1)).Revision
	require.Greater(t, afterRestore, int64(1000))
	assert.Equal(t, []string{"modified near"}, f.diffSince(afterRestore, client.DiffOptions{}))
	assert.Equal(t, []string{"removed new from 1"}, f.diffSince(3, client.DiffOptions{Until: relations.At{Revision: new(int64(500))}}))
}

func TestDiffShowsWhatHasComeAndGoneAroundARevertedMerge(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("P/1 FEEDS T/a")...)
	f.write(reference.Links("P/1 FEEDS T/b")...)
	f.undo(f.write(mergeInto("T/b", "T/a")).Revision)
	assert.Equal(t, []string{"linked 1 b", "added b"}, f.diffSince(2, client.DiffOptions{}))
	f.write(relations.NewDelete(reference.Entity("T/b")))
	assert.Equal(t, []string{"unlinked 1 b", "removed b"}, f.diffSince(3, client.DiffOptions{}))
}

func TestDiffIsNetThroughRenamesAndReverts(t *testing.T) {
	f := newFixture(t)
	f.write(twoBuildings...)
	rename := func(from, to string) relations.Change {
		return relations.NewRename(reference.Entity(from), reference.Entity(to))
	}
	expect := func(since int64, want ...string) {
		t.Helper()
		assert.Equal(t, want, f.diffSince(since, client.DiffOptions{}))
	}
	revert := func(revision int64) {
		_, err := f.acme.Revert(t.Context(), revision, client.RevertOptions{})
		require.NoError(t, err)
	}

	since := f.write(battery("SENSOR/near", 1), moveTo("SENSOR/near", "ROOM/2"), moveTo("SENSOR/brief", "ROOM/2")).Revision
	f.write(battery("SENSOR/near", 50), moveTo("SENSOR/near", "ROOM/1"), relations.NewDelete(reference.Entity("SENSOR/brief")))
	expect(since)

	since = f.write(rename("ROOM/1", "ROOM/one")).Revision
	expect(since, "renamed one from 1 to one")
	revert(since)
	expect(since)

	merge := rename("SENSOR/far", "SENSOR/near")
	merge.Merge = true
	since = f.write(merge).Revision
	expect(since, "renamed near from far to near")
	revert(since)
	expect(since)

	// The sensor is replaced: it goes to the other building under another name, and a new one takes its name and place.
	since = f.write(rename("SENSOR/near", "SENSOR/spare")).Revision
	f.write(rename("SENSOR/spare", "SENSOR/old"), moveTo("SENSOR/old", "ROOM/2"), battery("SENSOR/old", 0))
	f.write(reference.Links("ROOM/1 > SENSOR/near", "GATEWAY/g MANAGES SENSOR/near")...)
	expect(since, "linked g near", "added near to 1", "renamed old from near to old", "moved old from 1 to 2", "modified old")

	f.write(rename("BUILDING/b", "BUILDING/c"), moveTo("ROOM/3", "BUILDING/a"))
	assert.Equal(t, []string{"renamed c from b to c", "renamed old from near to old", "moved old from 1 to 2", "modified old"},
		f.diffSince(since, client.DiffOptions{In: new(reference.Entity("BUILDING/c"))}))
}
