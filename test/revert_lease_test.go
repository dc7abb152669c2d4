package test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestRevertOfAnEditKeepsTheLease(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw", "other")
	revert := func(revision int64) relations.ImportResult {
		result, err := f.acme.Revert(t.Context(), revision, client.RevertOptions{})
		require.NoError(t, err)
		return result
	}
	f.write(leasedPut("E/merged", "gw", 2), leasedPut("E/put", "gw", 2), leasedPut("E/taken", "other", 2), putOf("E/manual", `{}`))
	edit := leasedPut("E/put", "gw", 2)
	edit.Properties = []byte(`{"n":1}`)
	revert(f.write(relations.NewMerge(reference.Entity("E/merged"), edit.Properties), edit, leasedPut("E/taken", "gw", 2), leasedPut("E/manual", "gw", 2)).Revision)

	leased := []string{"E/merged", "E/put", "E/taken"}
	for _, entity := range leased {
		f.assertLease(entity, "gw")
		record, err := f.acme.Get(t.Context(), reference.Entity(entity), client.GetOptions{})
		require.NoError(t, err)
		assert.Equal(t, `{}`, string(record.Properties), entity)
	}
	f.assertLease("E/manual", "unleased")

	f.pass(leaseTimeout + tick)
	f.assertLease("E/put", "orphan of gw")
	marked, err := f.acme.Get(t.Context(), reference.Entity("E/put"), client.GetOptions{})
	require.NoError(t, err)
	assert.False(t, revert(marked.RecordRevision).Changed, "a mark is the lease's own, and stays")

	f.pass(2 * time.Second)
	for _, entity := range leased {
		f.assertLease(entity, "gone")
	}
	f.assertLease("E/manual", "unleased")
}
