package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/model"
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
	sensor, first, second := model.Entity("E/1"), model.Entity("R/1"), model.Entity("R/2")
	f.write(relations.NewLink(first, relations.Contains, sensor), relations.NewPut(sensor, []byte(`{"n":1}`)))
	f.write(relations.NewMove(sensor, second), relations.NewMerge(sensor, []byte(`{"n":2}`)))

	entries := f.history(client.HistoryOptions{Entity: sensor})
	var ops []relations.Op
	for _, entry := range entries {
		ops = append(ops, entry.Op)
	}
	require.Equal(t, []relations.Op{"put", "link", "unlink", "put", "link"}, ops)
	then := relations.At{Time: entries[4].Time}
	tree, err := f.acme.TreeAt(t.Context(), sensor, client.TreeOptions{At: then})
	require.NoError(t, err)
	assert.Equal(t, first, tree.Relations[0].Entity())
	stays, err := f.acme.RelationsDuring(t.Context(), sensor, relations.Period{Since: then}, client.RelationsOptions{})
	require.NoError(t, err)
	require.Len(t, stays.Relations, 2)
	assert.Equal(t, relations.Lifetime{StartRevision: 1, Start: then.Time, EndRevision: 2, End: entries[0].Time}, stays.Relations[0].Lifetime)

	_, err = f.acme.Revert(t.Context(), relations.RevertOptions{Revision: 1})
	assert.ErrorIs(t, err, relations.ErrConflict)
	assert.ErrorContains(t, err, "revision 2 has changed")
	_, err = f.acme.Revert(t.Context(), relations.RevertOptions{Revision: 2})
	require.NoError(t, err)
	assert.Equal(t, exportText(t, f.acme, relations.ExportOptions{At: then}), exportText(t, f.acme, relations.ExportOptions{}))
	assert.Equal(t, `{"entityType":"E","entityId":"1","generation":2,"recordRevision":3,"properties":{"n":1}}`, f.answer("get", `{"entityType":"E","entityId":"1"}`))
	assert.Len(t, f.history(client.HistoryOptions{After: new(int64(1))}), 6)
}
