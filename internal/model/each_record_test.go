package model_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// countingReader counts the calls of Records, each of which would be a query in Postgres.
type countingReader struct {
	model.Reader
	calls int
}

func (r *countingReader) Records(ctx context.Context, scan model.Scan, keep func([]byte) bool, visit func(relations.Record)) (*relations.Entity, error) {
	r.calls++
	return r.Reader.Records(ctx, scan, keep, visit)
}

func TestEachRecordPassesOverEntitiesWithNoRecordInLongSteps(t *testing.T) {
	const entities = 20_000
	var commit model.Commit
	for i := range entities {
		entity := relations.Entity{Type: "E", ID: fmt.Sprintf("%05d", i)}
		link := relations.Link{Source: relations.Entity{Type: "HUB", ID: "h"}, Type: relations.Contains, Target: entity}
		commit.Linked = append(commit.Linked, model.LinkChange{Link: link})
		if i%500 == 0 || i >= entities-200 {
			commit.Records = append(commit.Records, relations.Record{Entity: entity, Generation: new(int64(0)), Properties: []byte(`{}`)})
		}
	}
	editor := memory.Empty().Edit()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	reader := &countingReader{Reader: editor.Finish(model.Version{Revision: 1})}

	var visited []relations.Record
	require.NoError(t, model.EachRecord(t.Context(), reader, model.Scan{}, func(page []relations.Record) error {
		visited = append(visited, page...)
		return nil
	}))
	assert.Equal(t, commit.Records, visited)
	assert.Less(t, reader.calls, entities/1000)
}
