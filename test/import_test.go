package test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

const edgeHeader = "sourceType,sourceId,relationType,targetType,targetId\n"

func importText(t testing.TB, c *client.Client, text string, options relations.ImportOptions) (relations.ImportResult, error) {
	return c.Import(t.Context(), strings.NewReader(text), int64(len(text)), client.ImportOptions{ImportOptions: options})
}

func (f *fixture) mustImport(text string, options relations.ImportOptions) relations.ImportResult {
	f.Helper()
	result, err := importText(f, f.acme, text, options)
	require.NoError(f, err)
	return result
}

func exportText(t testing.TB, c *client.Client, options relations.ExportOptions) string {
	t.Helper()
	var file bytes.Buffer
	_, err := c.Export(t.Context(), &file, client.ExportOptions{ExportOptions: options})
	require.NoError(t, err)
	return file.String()
}

func TestReplaceRemovesOnlyWhatTheDatasetAloneAsserted(t *testing.T) {
	f := newFixture(t)
	rows := func(ids ...string) (text string) {
		for _, id := range ids {
			text += "A,a,CONTAINS,B," + id + "\n"
		}
		return edgeHeader + text
	}
	f.write(model.Links("A/a > B/before")...)
	f.mustImport(rows("after", "before", "kept", "own", "shared"), relations.ImportOptions{Dataset: "north"})
	assert.False(t, f.mustImport(rows("shared"), relations.ImportOptions{Dataset: "south"}).Changed)
	assert.False(t, f.write(model.Links("A/a > B/after")...).Changed)

	replace := relations.ImportOptions{Dataset: "north", Replace: true, DryRun: true}
	assert.Equal(t, []relations.Change{
		relations.NewUnlink(model.Entity("A/a"), relations.Contains, model.Entity("B/own")), model.Links("A/a > B/new")[0],
	}, f.mustImport(rows("kept", "new"), replace).Changes)
	replace.DryRun = false
	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 3, Changed: true}, Linked: 1, Unlinked: 1}, f.mustImport(rows("kept", "new"), replace))

	assert.Equal(t, rows("after", "before", "kept", "new", "shared"), exportText(t, f.acme, relations.ExportOptions{}))
	assert.Equal(t, rows("kept", "new"), exportText(t, f.acme, relations.ExportOptions{Dataset: "north"}))
}

func TestJSONLinesTakeEveryChangeAndCloneATenant(t *testing.T) {
	f := newFixture(t)
	f.write(model.Links("F/1 > R/1", "R/1 > E/1", "F/1 > R/2", "R/2 > E/2")...)
	f.mustImport(`{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true,"singleSource":true}
{"op":"declare","assetType":"E","schema":{"required":["n"]}}
{"op":"link","sourceType":"E","sourceId":"2","relationType":"IS_FED_BY","targetType":"P","targetId":"1","properties":{"volts":230}}
{"op":"put","entityType":"E","entityId":"1","properties":{"n":1}}
{"op":"put","entityType":"E","entityId":"2","generation":7,"properties":{"n":1}}
{"op":"merge","entityType":"E","entityId":"2","properties":{"m":2}}
{"op":"move","entityType":"R","entityId":"2","toType":"F","toId":"2"}
{"op":"delete","entityType":"F","entityId":"1","cascade":true}
`, relations.ImportOptions{})

	const want = `{"op":"declare","assetType":"E","schema":{"required":["n"]}}
{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true,"singleSource":true}
{"op":"link","sourceType":"F","sourceId":"2","relationType":"CONTAINS","targetType":"R","targetId":"2"}
{"op":"link","sourceType":"P","sourceId":"1","relationType":"FEEDS","targetType":"E","targetId":"2","properties":{"volts":230}}
{"op":"link","sourceType":"R","sourceId":"2","relationType":"CONTAINS","targetType":"E","targetId":"2"}
{"op":"put","entityType":"E","entityId":"2","generation":8,"properties":{"m":2,"n":1}}
`
	all := relations.ExportOptions{Format: "jsonl"}
	require.Equal(t, want, exportText(t, f.acme, all))
	clone := f.Client(t, "clone")
	for _, changed := range []bool{true, false} {
		result, err := importText(t, clone, want, relations.ImportOptions{})
		require.NoError(t, err)
		assert.Equal(t, relations.Result{Revision: 1, Changed: changed}, result.Result)
	}
	assert.Equal(t, want, exportText(t, clone, all))
}

func TestImportedLoopNamesItsRows(t *testing.T) {
	f := newFixture(t)
	f.write(model.Links("A/c > A/a")...)
	_, err := importText(t, f.acme, edgeHeader+"A,a,CONTAINS,A,b\nA,x,CONTAINS,A,y\nA,b,CONTAINS,A,c\n", relations.ImportOptions{})
	require.ErrorIs(t, err, relations.ErrLoop)
	assert.ErrorContains(t, err, "lines 2 and 4")
	assert.Equal(t, edgeHeader+"A,c,CONTAINS,A,a\n", exportText(t, f.acme, relations.ExportOptions{}))
}
