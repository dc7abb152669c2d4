package graphstore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestRevertJudgesWhatHasChangedUnderTheLock(t *testing.T) {
	t.Parallel()
	link := func(properties string) relations.Change {
		change := reference.Links("A/a > B/b")[0]
		change.Properties = []byte(properties)
		return change
	}
	declare := func(description string) relations.Change {
		return relations.NewDeclare(relations.Declaration{AssetType: "T", Schema: []byte(`{}`), Description: description})
	}
	url := testkit.Database(t)
	other := graphstore.New(testkit.Pool(t, url))
	var beforeLock func()
	store := graphstore.New(testkit.Pool(t, url, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("FOR NO KEY UPDATE") {
			beforeLock()
		}
	}}.Install))
	for kind, versions := range map[string][2]relations.Change{
		"record":      {put("B/b", `{"n":1}`), put("B/b", `{"n":2}`)},
		"link":        {link(`{"n":1}`), link(`{"n":2}`)},
		"declaration": {declare("one"), declare("two")},
	} {
		first, second := versions[0], versions[1]
		revert := func(name string, skipChanged bool, before, during relations.Change) (relations.ImportResult, error) {
			tenant := kind + " " + name
			write := func(change relations.Change) {
				outcomes, err := other.Commit(t.Context(), graphstore.Group{Tenant: tenant, Writes: []graphstore.Write{writeOf(change)}})
				require.NoError(t, err)
				require.NoError(t, outcomes[0].Err)
			}
			write(first)
			write(before)
			beforeLock = func() { write(during) }
			return store.Revert(t.Context(), graphstore.Import{Tenant: tenant, SkipChanged: skipChanged}, 1)
		}

		_, err := revert("refused", false, first, second)
		assert.ErrorContains(t, err, "revision 2 has changed", kind)

		result, err := revert("skipped", true, first, second)
		require.NoError(t, err, kind)
		assert.False(t, result.Changed, kind)
		assert.EqualValues(t, 1, result.SkippedCount, kind)

		result, err = revert("changed back", true, second, first)
		require.NoError(t, err, kind)
		assert.True(t, result.Changed, kind)
		assert.Empty(t, result.Skipped, kind)
	}
}
