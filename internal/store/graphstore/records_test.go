package graphstore_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/relations"
)

func TestScanOfRecordsStopsAtItsBytes(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	var puts []relations.Change
	for i := range 5 {
		puts = append(puts, relations.NewPut(relations.Entity{Type: "E", ID: fmt.Sprint(i)}, fmt.Appendf(nil, `{"text":"%01000d"}`, i)))
	}
	commit(t, store, writeOf(puts...))
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		scan := model.Scan{Limit: 10, MaxBytes: 1500}
		var pages []string
		for after := &(relations.Entity{}); after != nil; {
			var ids string
			var err error
			scan.After = *after
			after, err = snapshot.Records(t.Context(), scan, nil, func(record relations.Record) { ids += record.ID })
			require.NoError(t, err)
			pages = append(pages, ids)
		}
		assert.Equal(t, []string{"01", "23", "4"}, pages)
	})
}
