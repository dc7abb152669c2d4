package graphstore_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func rename(from, to string) relations.Change {
	change := relations.NewRename(reference.Entity(from), reference.Entity(to))
	change.Merge = true
	return change
}

func linkWith(text, properties string) relations.Change {
	link := reference.Links(text)[0]
	link.Properties = []byte(properties)
	return link
}

// A file is staged in parts of a few MiB, and a rename must see all that the earlier parts have done.
func TestRenameInAFileSeesTheLinesStagedBeforeIt(t *testing.T) {
	t.Parallel()
	stored := []relations.Change{
		linkWith("R/1 > E/a", `{"stored":1}`), linkWith("R/2 > E/a", `{"stored":2}`), linkWith("R/3 > E/a", `{"stored":3}`), linkWith("R/1 > E/b", `{"own":1}`),
		put("E/a", `{"stored":1}`), put("E/b", `{"own":1}`), put("E/cleared", `{}`),
	}
	parts := [][]relations.Change{
		{
			linkWith("R/1 > E/a", `{"staged":1}`), reference.Links("R/2 > E/a")[0], linkWith("E/a > S/s", `{"new":1}`),
			relations.NewUnlink(reference.Entity("R/3"), relations.Contains, reference.Entity("E/a")),
			relations.NewMerge(reference.Entity("E/a"), []byte(`{"staged":1}`)), relations.NewClear(reference.Entity("E/cleared")),
		},
		{rename("E/a", "E/cleared"), put("E/a", `{"new":1}`), relations.NewMerge(reference.Entity("E/cleared"), []byte(`{"later":1}`))},
		{rename("E/cleared", "E/b")},
	}
	want, err := reference.Tenant{}.Apply(stored)
	require.NoError(t, err)
	want, err = want.Apply(slices.Concat(parts...))
	require.NoError(t, err)

	long := strings.Repeat("x", 500)
	padding := slices.Repeat([]relations.Change{relations.NewUnlink(reference.Entity("PAD/a"+long), relations.Contains, reference.Entity("PAD/b"+long))}, 2000)
	store := newStore(t)
	for name, between := range map[string][]relations.Change{"together": nil, "apart": padding} {
		t.Run(name, func(t *testing.T) {
			mustImport(t, store, wire.ImportOptions{Dataset: "north"}, stored...)
			mustImport(t, store, wire.ImportOptions{Dataset: "south"}, slices.Concat(parts[0], between, parts[1], between, parts[2])...)
			read(t, store, nil, func(snapshot *graphstore.Snapshot) {
				assert.Equal(t, want.Links, linksOf(t, snapshot))
				properties, records := map[relations.Link]json.RawMessage{}, map[relations.Entity]relations.Record{}
				require.NoError(t, snapshot.EachLinkWithProperties(t.Context(), func(page []model.LinkChange) error {
					for _, change := range page {
						properties[change.Link] = change.Properties
					}
					return nil
				}))
				_, err := snapshot.Records(t.Context(), model.Scan{Limit: 10}, nil, func(r relations.Record) { records[r.Entity] = r })
				require.NoError(t, err)
				assert.Equal(t, []any{want.Properties, want.Records}, []any{properties, records})

				renames, err := snapshot.Renames(t.Context(), model.RenameScan{Last: 2, Limit: 10})
				require.NoError(t, err)
				require.Len(t, renames, 1)
				assert.Equal(t, want.Renames[0], renames[0].Rename)
				for dataset, keys := range map[string]string{
					"north": "[E/b  / R/1 CONTAINS E/b R/2 CONTAINS E/b]",
					"south": "[E/a  / E/b  / E/b CONTAINS S/s R/1 CONTAINS E/b R/2 CONTAINS E/b]",
				} {
					members, err := snapshot.Dataset(t.Context(), dataset, relations.Link{}, 10)
					require.NoError(t, err)
					assert.Equal(t, keys, fmt.Sprint(members), dataset)
				}
			})
		})
	}
}

func TestRenameInAFilePassesOnWhatWasWrittenJustBeforeItsLock(t *testing.T) {
	t.Parallel()
	store, other := racedStore(t, func(int) relations.Change { return put("E/a", `{"late":1}`) })
	commit(t, other, writeOf(put("E/a", `{}`)))
	mustImport(t, store, wire.ImportOptions{}, rename("E/a", "E/b"))
	read(t, other, nil, func(snapshot *graphstore.Snapshot) {
		record, err := model.Get(t.Context(), snapshot, reference.Entity("E/b"))
		require.NoError(t, err)
		assert.JSONEq(t, `{"late":1}`, string(record.Properties))
	})
}

func TestRenamesAmongOtherLinesShareTheirRoundTrips(t *testing.T) {
	t.Parallel()
	trips := 0
	store := graphstore.New(testkit.Pool(t, testkit.Database(t), testkit.Tracer{Before: func(testkit.RoundTrip) { trips++ }}.Install))
	var changes []relations.Change
	for i := range 500 {
		changes = append(changes, put(fmt.Sprint("OLD/", i), `{}`), rename(fmt.Sprint("OLD/", i), fmt.Sprint("NEW/", i)))
	}
	assert.EqualValues(t, 500, mustImport(t, store, wire.ImportOptions{}, changes...).RecordsPut)
	assert.Less(t, trips, 60)
}
