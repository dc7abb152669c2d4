package search

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// countingSource counts the entities that scans have given.
type countingSource struct {
	source
	scanned *int
}

func (s countingSource) Entities(ctx context.Context, scan model.Scan) ([]relations.Entity, error) {
	entities, err := s.source.Entities(ctx, scan)
	*s.scanned += len(entities)
	return entities, err
}

func TestListingByLabelReadsOnlyTheEntitiesThatHaveIt(t *testing.T) {
	commit := model.Commit{Version: model.Version{Revision: 1}}
	for _, name := range []string{"K0", "K1", "K2", "PROBE"} {
		commit.Declarations = append(commit.Declarations, model.DeclarationChange{Declaration: relations.Declaration{AssetType: name, Extends: []string{"SENSOR"}}})
	}
	// The wanted types are interleaved, and one entity in ten has one.
	var want []relations.Entity
	for i := range 9000 {
		record := relations.Record{Entity: relations.Entity{Type: "E", ID: fmt.Sprint(i)}, Generation: new(int64(0)), AssetType: fmt.Sprint("K", i%30), Properties: []byte(`{}`)}
		if i%90 < 2 || i%900 == 5 {
			record.Type = "PROBE"
		}
		if i%30 < 3 || record.Type == "PROBE" {
			want = append(want, record.Entity)
		}
		commit.Records = append(commit.Records, record)
	}
	slices.SortFunc(want, relations.Entity.Compare)
	feed := memory.NewFeed(memory.Empty())
	require.NoError(t, feed.Append(model.Version{}, []model.Commit{commit}))
	view := countingSource{source{feed.Latest(), feed, model.Everything}, new(0)}

	selection, err := Compile(relations.Query{Is: []string{"sensor"}})
	require.NoError(t, err)
	entityOf := func(match relations.Match) relations.Entity { return match.Entity }
	var found []relations.Entity
	for _, match := range allPages(t, Request{Selection: selection, Limit: 5000, MaxBytes: 1 << 20}, entityOf, func(r Request) (Page[relations.Match], error) {
		return NewSearcher(guard.NewWorkspace(1<<20)).Find(t.Context(), view, r)
	}) {
		found = append(found, match.Entity)
	}
	assert.Equal(t, want, found)
	assert.Less(t, *view.scanned, 3*len(want))
}
