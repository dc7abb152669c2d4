//go:build long

package graphstore_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestImportLimitsEachDeleteAndNotTheirSum(t *testing.T) {
	store, rooms := newStore(t), plan.MaxRelations/2+1
	mustImport(t, store, wire.ImportOptions{}, slices.Concat(reference.Links("S/s > F/1", "S/s > F/2"), reference.Fan("F/1", "R", rooms), reference.Fan("F/2", "R", rooms))...)

	_, err := importFile(t, store, wire.ImportOptions{}, put("S/other", `{}`), cascade("S/s"))
	require.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "line 2: ")

	result := mustImport(t, store, wire.ImportOptions{}, relations.NewDelete(reference.Entity("F/1")), relations.NewDelete(reference.Entity("F/2")))
	assert.EqualValues(t, 2*rooms+2, result.Unlinked)
}
