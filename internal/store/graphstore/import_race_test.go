package graphstore_test

import (
	"context"
	"fmt"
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

// racedStore returns a store whose every request for a tenant's lock comes just after a write to another store.
func racedStore(t *testing.T, meanwhile func(round int) relations.Change) (raced, other *graphstore.Store) {
	url := testkit.Database(t)
	other = graphstore.New(testkit.Pool(t, url))
	round := 0
	tracer := testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("FOR NO KEY UPDATE") {
			round++
			assert.NoError(t, commit(t, other, writeOf(meanwhile(round)))[0].Err)
		}
	}}
	return graphstore.New(testkit.Pool(t, url, tracer.Install)), other
}

func TestImportOfMovesEndsWhileOthersKeepWriting(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		link      string
		wantReads int
	}{
		"links of another type":    {"GATEWAY/%d MANAGES DEVICE/d", 1},
		"links below the entity":   {"DEVICE/d > SENSOR/%d", 1},
		"links to its old place":   {"ROOM/old > DEVICE/%d", 1},
		"further containers of it": {"ZONE/%d > DEVICE/d", 2},
	} {
		t.Run(name, func(t *testing.T) {
			store, other := racedStore(t, func(round int) relations.Change { return reference.Links(fmt.Sprintf(c.link, round))[0] })
			commit(t, other, writeOf(reference.Links("ROOM/old > DEVICE/d")...))
			move := relations.NewMove(reference.Entity("DEVICE/d"), reference.Entity("ROOM/new"))
			move.FromType = "ROOM"
			reads := 0
			result, err := store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Source: &file{changes: []relations.Change{move}, atEnd: func() { reads++ }}})
			require.NoError(t, err)
			assert.Equal(t, [2]int64{1, 1}, [2]int64{result.Linked, result.Unlinked})
			assert.Equal(t, c.wantReads, reads)
		})
	}
}

// Such a write takes no revision, so the log does not show it.
func TestReplaceSparesWhatWasWrittenManuallyWhileItWasStaged(t *testing.T) {
	t.Parallel()
	for name, rewritten := range map[string]relations.Change{"a link": reference.Links("A/a > B/old")[0], "a record": put("B/old", `{}`)} {
		t.Run(name, func(t *testing.T) {
			store, other := racedStore(t, func(int) relations.Change { return rewritten })
			mustImport(t, other, wire.ImportOptions{Dataset: "north"}, rewritten)
			result := mustImport(t, store, wire.ImportOptions{Dataset: "north", Replace: true}, reference.Links("A/a > B/new")...)
			assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 2, Changed: true}, Linked: 1}, result)
		})
	}
}

// uncheckedFile is a source that lets through an op which only [relations.Change.Normalize] has learned.
type uncheckedFile struct{ file }

func (f *uncheckedFile) Read(_ context.Context, _ model.Reader, visit func(int, relations.Change) error) error {
	return visit(1, f.changes[0])
}

func TestImportRefusesAnUnknownOp(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(put("A/a", `{"n":1}`)))
	unknown := relations.Change{Op: "polish", EntityType: "A", EntityID: "a"}
	_, err := store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Source: &uncheckedFile{file{changes: []relations.Change{unknown}}}})
	require.ErrorIs(t, err, relations.ErrInvalid)
	assert.EqualError(t, err, `line 1: op "polish" is unknown`)
}
