package test

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f *fixture) history(options client.HistoryOptions) (entries []client.HistoryEntry) {
	f.Helper()
	for entry, err := range f.acme.History(f.Context(), options) {
		require.NoError(f, err)
		entries = append(entries, entry)
	}
	return entries
}

func TestWhereASensorWasAndUndoingItsMove(t *testing.T) {
	f := newFixture(t)
	sensor, first, second := reference.Entity("E/1"), reference.Entity("R/1"), reference.Entity("R/2")
	f.write(relations.NewLink(first, relations.Contains, sensor), relations.NewPut(sensor, []byte(`{"n":1}`)))
	f.write(relations.NewMove(sensor, second), relations.NewMerge(sensor, []byte(`{"n":2}`)))

	entries := f.history(client.HistoryOptions{Entity: &sensor})
	var ops []relations.Op
	for _, entry := range entries {
		ops = append(ops, entry.Op)
	}
	require.Equal(t, []relations.Op{"put", "link", "unlink", "put", "link"}, ops)
	then := relations.At{Time: entries[4].Time}
	tree, err := f.acme.Tree(t.Context(), sensor, client.TreeOptions{At: then})
	require.NoError(t, err)
	assert.Equal(t, first, tree.Relations[0].Entity())
	stays, err := f.acme.RelationsDuring(t.Context(), sensor, relations.Period{Since: then}, client.RelationsOptions{})
	require.NoError(t, err)
	require.Len(t, stays.Relations, 2)
	assert.Equal(t, relations.Lifetime{StartRevision: 1, Start: then.Time, EndRevision: 2, End: entries[0].Time}, stays.Relations[0].Lifetime)

	_, err = f.acme.Revert(t.Context(), 1, client.RevertOptions{})
	assert.ErrorIs(t, err, relations.ErrConflict)
	assert.ErrorContains(t, err, "revision 2 has changed")
	_, err = f.acme.Revert(t.Context(), 2, client.RevertOptions{})
	require.NoError(t, err)
	assert.Equal(t, exportText(t, f.acme, client.ExportOptions{At: then}), exportText(t, f.acme, client.ExportOptions{}))
	assert.Equal(t, `{"entityType":"E","entityId":"1","generation":2,"recordRevision":3,"properties":{"n":1}}`, f.answer("get", `{"entityType":"E","entityId":"1"}`))
	assert.Len(t, f.history(client.HistoryOptions{After: new(int64(1))}), 6)
}

func TestNamesThatMoveCanBeReplayedAndReverted(t *testing.T) {
	f := newFixture(t)
	passive := func(active, name string) relations.Change {
		return relations.NewDeclare(relations.Declaration{RelationType: active, Passive: name})
	}
	alias := func(active, name string) relations.Change {
		return relations.NewDeclare(relations.Declaration{RelationType: active, Alias: name})
	}
	drop := func(active string) relations.Change {
		return relations.NewUndeclare(relations.Declaration{RelationType: active})
	}
	free := func(name string) relations.Change { return relations.NewUndeclare(relations.Declaration{Alias: name}) }
	a, b := reference.Entity("E/a"), reference.Entity("E/b")
	start := []relations.Change{passive("T", "P"), passive("U", "Q"), alias("V", "R"), relations.NewLink(a, "X", b)}
	all := client.ExportOptions{Format: "jsonl"}

	for name, changes := range map[string][]relations.Change{
		"new passive name":      {passive("W", "S")},
		"replaced and kept":     {passive("T", "S")},
		"replaced and freed":    {passive("T", "S"), free("P")},
		"removed and freed":     {drop("T"), free("P")},
		"swapped":               {drop("T"), drop("U"), free("P"), free("Q"), passive("T", "Q"), passive("U", "P")},
		"alias of another":      {free("R"), alias("T", "R")},
		"alias made passive":    {passive("V", "R")},
		"passive made an alias": {drop("U"), free("Q"), alias("A", "Q")},
		"type made passive":     {relations.NewUnlink(a, "X", b), passive("W", "X")},
		"passive made a type":   {drop("T"), free("P"), passive("P", "T"), relations.NewLink(a, "P", b)},
	} {
		original, clone := f.Client(t, name), f.Client(t, "clone of "+name)
		var contents []string
		for _, batch := range [][]relations.Change{start, changes} {
			_, err := original.Apply(t.Context(), relations.Batch{Changes: batch})
			require.NoError(t, err, name)
			contents = append(contents, exportText(t, original, all))
		}
		for revision := range int64(2) {
			_, err := original.Revert(t.Context(), revision+2, client.RevertOptions{})
			assert.NoError(t, err, name)
			assert.Equal(t, contents[revision], exportText(t, original, all), name)
		}
		var batch relations.Batch
		for entry, err := range original.History(t.Context(), client.HistoryOptions{After: new(int64(0))}) {
			require.NoError(t, err)
			batch.Changes = append(batch.Changes, entry.Change)
			if entry.Last {
				_, err := clone.Apply(t.Context(), batch)
				assert.NoError(t, err, name)
				assert.Equal(t, contents[(entry.Revision-1)%2], exportText(t, clone, all), name)
				batch.Changes = nil
			}
		}
	}
}

func TestRevertNeverReadsAnOldTypeAsAPassiveName(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("E/b FEEDS E/a")...)
	f.write(reference.Links("E/a FED_BY E/b")...)
	f.write(relations.NewUnlink(reference.Entity("E/a"), "FED_BY", reference.Entity("E/b")))
	f.write(relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: "FED_BY"}))
	for _, revision := range []int64{2, 3} {
		_, err := f.acme.Revert(t.Context(), revision, client.RevertOptions{})
		assert.ErrorIs(t, err, relations.ErrConflict)
	}
}

func TestRevertLeavesADatasetsRecordToIt(t *testing.T) {
	f := newFixture(t)
	north := client.ImportOptions{Dataset: "north", Replace: true}
	for _, properties := range []string{`{"n":1}`, `{"n":2}`} {
		f.mustImport(asJSON(t, putOf("E/1", properties)), north)
	}
	_, err := f.acme.Revert(t.Context(), 2, client.RevertOptions{})
	require.NoError(t, err)
	assert.EqualValues(t, 1, f.mustImport(asJSON(t, putOf("E/2", `{}`)), north).RecordsDeleted)
}

// follow returns a function that waits for the next entry.
func (f *fixture) follow(after int64) func() (client.HistoryEntry, error) {
	ctx, cancel := context.WithTimeout(f.Context(), testkit.Patience)
	f.Cleanup(cancel)
	next, stop := iter.Pull2(f.acme.History(ctx, client.HistoryOptions{After: &after, Follow: true}))
	f.Cleanup(stop)
	return func() (client.HistoryEntry, error) {
		entry, err, _ := next()
		return entry, err
	}
}

func TestFollowerOutlastsItsReplica(t *testing.T) {
	f := newFixture(t)
	next, replica := f.follow(0), f.Service
	writer := graphstore.New(f.pool)
	for i, replicaID := range []string{"r1", "r2", "r1"} {
		arrived := make(chan client.HistoryEntry, 2)
		go func() {
			for range 2 {
				entry, err := next()
				assert.NoError(t, err)
				arrived <- entry
			}
		}()
		f.answer("status", `{}`)
		replica.Stop()
		links := reference.Fan(fmt.Sprint("F/", i), "R", 2)
		_, err := writer.Commit(t.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{
			{Batch: relations.Batch{Changes: links}, CorrelationID: "away", Caller: "ci"},
		}})
		require.NoError(t, err)
		replica = armptest.Start(t, f.Beside(replicaID))
		for j, link := range links {
			entry := await(t, arrived)
			assert.Equal(t, client.HistoryEntry{
				HistoryEntry: relations.HistoryEntry{Revision: int64(i + 1), Time: entry.Time, CorrelationID: "away", Caller: "ci", Change: link}, Last: j == 1,
			}, entry)
		}
	}
}

func TestHistoryUpToAPointSaysWhereToGoOn(t *testing.T) {
	f := newFixture(t)
	for i := range 3 {
		f.write(putOf("E/1", fmt.Sprintf(`{"n":%d}`, i)))
	}
	var page wire.HistoryPage
	request := wire.HistoryRequest{Polling: wire.Polling{After: new(int64(1))}, Period: relations.Period{Until: relations.At{Revision: new(int64(2))}}}
	for _, want := range []int64{2, 3} {
		require.NoError(t, f.callOn("r1", wire.History, request, &page))
		require.Len(t, page.Changes, 1)
		require.Equal(t, [2]int64{want, want}, [2]int64{page.Changes[0].Revision, page.Revision})
		request = wire.HistoryRequest{Polling: wire.Polling{After: new(page.Revision), Stamp: page.Stamp}}
	}

	log := f.wholeLog()
	instant := relations.At{Time: log[1].Time}
	assert.Equal(t, []client.HistoryEntry{{HistoryEntry: log[1], Last: true}}, f.history(client.HistoryOptions{Period: relations.Period{Since: instant, Until: instant}}))
	assert.Len(t, f.history(client.HistoryOptions{Period: relations.Period{Since: relations.At{Time: instant.Time.Add(time.Nanosecond)}}}), 1)
}

func TestHistoryOfLargeRecordsComesInShortPages(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 100_000))
	for i := range 7 {
		f.write(putOf("E/1", fmt.Sprintf(`{"n":%d,"text":%q}`, i, strings.Repeat("x", 40_000))))
	}
	assert.Len(t, f.history(client.HistoryOptions{}), 7)
	assert.Len(t, f.history(client.HistoryOptions{Entity: new(reference.Entity("E/1")), After: new(int64(0))}), 7)
}

const someEntity = `"entityType":"E","entityId":"1"`

// assertGone asks in every way for the state at a revision or time, as JSON.
func (f *fixture) assertGone(at, message string) {
	f.Helper()
	for _, operation := range []string{"tree", "relations", "get"} {
		f.assertRefusal(operation, `{`+someEntity+`,"at":`+at+`}`, "410 revision-gone", message)
	}
	for _, operation := range []string{"find", "types"} {
		f.assertRefusal(operation, `{"at":`+at+`}`, "410 revision-gone", message)
	}
	var options client.ExportOptions
	require.NoError(f, options.At.UnmarshalJSON([]byte(at)))
	_, err := f.acme.Export(f.Context(), new(strings.Builder), options)
	assert.ErrorIs(f, err, relations.ErrRevisionGone)
	if revision := options.At.Revision; revision != nil {
		for _, operation := range []string{"history", "watch"} {
			f.assertRefusal(operation, `{"after":`+at+`}`, "410 revision-gone", message)
		}
		_, err = f.acme.Revert(f.Context(), *revision, client.RevertOptions{})
		assert.ErrorIs(f, err, relations.ErrRevisionGone)
	}
}

func TestRevisionThatTheTenantLacksIsGone(t *testing.T) {
	f := newFixture(t)
	assert.JSONEq(t, `{"revision":0,"stamp":"0","changes":[]}`, f.answer("history", `{}`))
	f.assertGone("1", "has no revision 1")
	f.write(reference.Links("E/1 > E/2")...)
	f.assertGone("2", "has no revision 2")
	f.assertRefusal("relations", `{`+someEntity+`,"since":2}`, "410 revision-gone", "has no revision 2")
	f.assertRefusal("history", `{"after":1,"stamp":"bad"}`, "410 revision-gone", "restored")

	require.NoError(t, graphstore.New(f.pool).SkipRevisions(t.Context(), "restore", func(string) error { return nil }))
	f.assertGone("2", "has no revision 2")
	f.write(reference.Links("E/1 > E/3")...)
	log := f.wholeLog()
	require.Len(t, log, 2)

	f.answer("erase", `{"confirm":"acme"}`)
	awaitStatus(t, f.acme, erased)
	f.assertGone("1", "keeps nothing from before")
	f.assertGone(asJSON(t, log[1].Time), "keeps nothing from before")
	assert.Empty(t, f.history(client.HistoryOptions{}))
}

func TestBadQuestionAboutThePastIsExplained(t *testing.T) {
	f := newFixture(t)
	for _, at := range []string{`-1`, `1.5`, `1e3`, `true`, `""`, `{}`, `"yesterday"`, `"2026-03-01"`, `"2026-03-01T09:30:00+24:00"`, `9223372036854775808`} {
		f.assertRefusal("tree", `{`+someEntity+`,"at":`+at+`}`, "400 invalid-request", "neither a revision nor")
		f.assertRefusal("export", `{"at":`+at+`}`, "400 invalid-request", "neither a revision nor")
	}
	for _, at := range []string{`null`, `"0"`, `"2026-03-01t09:30:00z"`, `"0000-01-01T00:00:00+23:59"`, `"9999-12-31T23:59:59-23:59"`} {
		f.answer("tree", `{`+someEntity+`,"at":`+at+`}`)
		f.answer("history", `{"since":`+at+`}`)
	}
	for _, bad := range [][3]string{
		{"tree", `{` + someEntity + `,"depth":-1}`, "depth is -1"},
		{"history", `{"entityType":"E"}`, "entityId"},
		{"history", `{"since":3,"until":2}`, "since is later"},
		{"history", `{"since":"2026-03-02T00:00:00Z","until":"2026-03-01T00:00:00Z"}`, "since is later"},
		{"history", `{"after":0,"since":1}`, "cannot go together"},
		{"history", `{"after":-1}`, "negative"},
		{"history", `{"limit":-1}`, "limit"},
		{"history", `{"pageToken":"e30"}`, "pageToken"},
		{"relations", `{` + someEntity + `,"at":0,"since":0}`, "at cannot go"},
		{"export", `{"at":0,"dataset":"north"}`, "dataset"},
		{"revert", `{}`, "1 or more"},
	} {
		f.assertRefusal(bad[0], bad[1], "400 invalid-request", bad[2])
	}
}
