package search

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// The tiers below Everything are still read from memory here, so they show the replica's own part of the work.
func BenchmarkFind(b *testing.B) {
	view, buildings := estate(b, 300)
	const low = "(battery<20)"
	for _, c := range []struct {
		name  string
		tier  model.Tier
		query func(building *relations.Entity) relations.Query
	}{
		{"under a building", model.Everything, func(e *relations.Entity) relations.Query { return relations.Query{Under: e, Filter: low} }},
		{"all under a building", model.Everything, func(e *relations.Entity) relations.Query { return relations.Query{Under: e} }},
		{"one level", model.Everything, func(e *relations.Entity) relations.Query { return relations.Query{Under: e, Depth: 1} }},
		{"by a path", model.Everything, func(e *relations.Entity) relations.Query {
			return relations.Query{From: e, Path: "CONTAINS+,IS_CONTAINED_BY"}
		}},
		{"with only links cached", model.LinksOnly, func(e *relations.Entity) relations.Query { return relations.Query{Under: e, Filter: low} }},
		{"with nothing cached", model.Nothing, func(e *relations.Entity) relations.Query { return relations.Query{Under: e, Filter: low} }},
		{"in the whole tenant", model.Everything, func(*relations.Entity) relations.Query { return relations.Query{Filter: "(battery<1)"} }},
	} {
		b.Run(c.name, func(b *testing.B) {
			view.tier = c.tier
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				selection, err := Compile(c.query(&buildings[i%len(buildings)]))
				require.NoError(b, err)
				page, err := NewSearcher(guard.NewWorkspace(1<<26)).Find(b.Context(), view, Request{Selection: selection, Limit: 10_000, MaxBytes: math.MaxInt})
				require.NoError(b, err)
				require.Positive(b, len(page.Items))
			}
		})
	}
}

// One sensor changes, and its building is watched.
func BenchmarkQuickChanges(b *testing.B) {
	view, buildings := estate(b, 1)
	selection, err := Compile(relations.Query{Under: &buildings[0], Patterns: []relations.Pattern{{Type: "SENSOR"}}})
	require.NoError(b, err)
	request := Request{Selection: selection, Limit: 1, MaxBytes: math.MaxInt}
	sensors, err := NewSearcher(guard.NewWorkspace(1<<20)).Find(b.Context(), view, request)
	require.NoError(b, err)
	changed := sensors.Items[0].Record
	changed.RecordRevision++
	feed := memory.NewFeed(view.Tenant)
	require.NoError(b, feed.Append(view.Version(), []model.Commit{{Version: model.Version{Revision: 2}, Records: []relations.Record{changed}}}))

	for name, tier := range map[string]model.Tier{"cached": model.Everything, "not cached": model.Nothing} {
		b.Run(name, func(b *testing.B) {
			diff, err := NewDiff(b.Context(), source{feed.Latest(), feed, tier}, view.Version())
			require.NoError(b, err)
			b.ReportAllocs()
			for b.Loop() {
				page, err := diff.QuickChanges(b.Context(), request)
				require.NoError(b, err)
				require.Positive(b, len(page.Items))
			}
		})
	}
}
