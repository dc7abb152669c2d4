package graphstore_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestPagingAHubsPastReadsEachRowAFewTimes(t *testing.T) {
	t.Parallel()
	const size, pageSize = 20_000, 1000
	store, rowsRead := counting(t, `SELECT sum(idx_tup_read) FROM pg_stat_user_indexes`)
	hub := reference.Entity("HUB/h")
	fill := func(entityType string) (links []relations.Link) {
		changes := reference.Fan(hub.String(), entityType, size/2)
		for _, change := range slices.Clone(changes) {
			changes = append(changes, relations.NewLink(change.Link().Target, "FEEDS", hub))
		}
		for batch := range slices.Chunk(changes, relations.MaxChanges) {
			require.NoError(t, commit(t, store, writeOf(batch...))[0].Err)
		}
		for _, change := range changes {
			links = append(links, change.Link())
		}
		return links
	}
	want := fill("M")
	commit(t, store, writeOf(relations.NewDelete(hub)))
	fill("Z") // These lie in the way of every page, and belong to none.

	for name, next := range map[string]func(*graphstore.Snapshot, relations.Link) ([]relations.Link, error){
		"links": func(s *graphstore.Snapshot, after relations.Link) ([]relations.Link, error) {
			return s.Links(t.Context(), after, pageSize)
		},
		"neighbors": func(s *graphstore.Snapshot, after relations.Link) (links []relations.Link, err error) {
			spans := []walk.Span{{Step: walk.Step{Entity: hub}}, {Step: walk.Step{Entity: hub, Direction: relations.Up}}}
			spans[0].After = &walk.Neighbor{Type: after.Type, Entity: after.Target}
			if after.Target == hub {
				spans = spans[1:]
				spans[0].After = &walk.Neighbor{Type: after.Type, Entity: after.Source}
			}
			forms, err := s.Forms(t.Context(), hub)
			require.NoError(t, err)
			require.Len(t, forms, 2)
			neighbors, err := s.Neighbors(t.Context(), nil, spans, pageSize)
			for _, n := range neighbors {
				require.False(t, n.Leaf)
				links = append(links, spans[n.Span].Link(n))
			}
			return links, err
		},
	} {
		before := rowsRead()
		var got []relations.Link
		read(t, store, new(int64(2)), func(snapshot *graphstore.Snapshot) {
			for after := (relations.Link{}); ; after = got[len(got)-1] {
				page, err := next(snapshot, after)
				require.NoError(t, err)
				if len(page) == 0 {
					return
				}
				got = append(got, page...)
			}
		})
		assert.True(t, slices.Equal(want, got), name)
		assert.Less(t, rowsRead()-before, 12*size, "rows read for %s", name)
	}
}
