package test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestPlacesAndDiffsMatchTheModel(t *testing.T) {
	c := newChronicle(newFixture(t))
	armptest.Start(t, c.Beside("uncached"), func(config *app.Config) { config.CacheBytes = 0 })
	for range testkit.Size(24, 80) {
		c.advance()
		c.checkDiff(max(c.now().Revision-c.rng.Int64N(4), 1), c.now().Revision, nil)
	}
	for range testkit.Size(2, 15) {
		c.advance()
		c.revert(c.now().Revision, false)
		c.checkDiff(c.now().Revision-c.rng.Int64N(3), c.now().Revision, nil)
	}
	log := c.wholeLog()
	times := timesOf(log)
	for range testkit.Size(20, 80) {
		since := 1 + c.rng.Int64N(c.now().Revision)
		until := since + c.rng.Int64N(c.now().Revision+1-since)
		c.checkDiff(since, until, times)
		c.checkHistoryIn(c.entity(), since, log)
	}
	for range testkit.Size(3, 10) {
		c.checkExportIn(c.entity(), c.states[1+c.rng.Int64N(c.now().Revision)])
	}
}

// checkDiff has the pages served in turn from memory and from Postgres. It names the period by its times if it has those.
func (c *chronicle) checkDiff(since, until int64, times []time.Time) {
	request := wire.DiffRequest{Period: relations.Period{Since: relations.At{Revision: &since}, Until: relations.At{Revision: &until}}}
	if times != nil && c.rng.IntN(2) == 0 {
		request.Period = relations.Period{Since: relations.At{Time: times[since]}, Until: relations.At{Time: times[until]}}
	}
	if c.rng.IntN(2) == 0 {
		request.In = new(c.entity())
	}
	var got []relations.Difference
	for more := true; more; more = request.PageToken != "" {
		var page wire.DiffPage
		request.Limit = 1 + c.rng.IntN(12)
		require.NoError(c, c.callOn([]string{"r1", "uncached"}[c.rng.IntN(2)], wire.Diff, request, &page))
		require.Equal(c, [2]int64{since - 1, until}, [2]int64{page.PriorRevision, page.Revision})
		got, request.PageToken = append(got, page.Changes...), page.NextPageToken
	}
	require.ElementsMatch(c, reference.Diff(c.statesWithRenames(since-1, until), request.In), got, asJSON(c, request))
}

// statesWithRenames takes the renames that stand at the last state from the store, since the model does not know those of a revert.
func (c *chronicle) statesWithRenames(first, last int64) []reference.Tenant {
	snapshot, err := graphstore.New(c.pool).Read(c.Context(), model.Moment{Tenant: "acme", Revision: &last})
	require.NoError(c, err)
	defer snapshot.Close()
	renames, err := snapshot.Renames(c.Context(), model.RenameScan{First: first, Last: last, Limit: wire.MaxPageSize})
	require.NoError(c, err)
	states := slices.Clone(c.states[first : last+1])
	for i := range states {
		states[i].Renames = nil
	}
	for _, rename := range renames {
		if state := &states[rename.Position.Revision-first]; rename.RevertedAt == 0 {
			state.Renames = append(state.Renames, rename.Rename)
		}
	}
	return states
}

func (c *chronicle) checkHistoryIn(place relations.Entity, since int64, log []relations.HistoryEntry) {
	request := wire.HistoryRequest{In: &place, Paging: wire.Paging{Limit: 1 + c.rng.IntN(20)}}
	want := slices.DeleteFunc(slices.Clone(log), func(e relations.HistoryEntry) bool {
		ends := []relations.Entity{e.Entity()}
		if e.EntityType == "" {
			ends = []relations.Entity{e.Link().Source, e.Link().Target}
		}
		return e.Revision < since || !c.states[e.Revision-1].Inside(place, ends...) && !c.states[e.Revision].Inside(place, ends...)
	})
	if c.rng.IntN(2) == 0 {
		request.After = new(since - 1)
	} else {
		request.Since.Revision = &since
		slices.Reverse(want)
	}
	got, err := c.pageHistory(request, func() {})
	require.NoError(c, err)
	require.Equal(c, append([]relations.HistoryEntry(nil), want...), got, asJSON(c, request))
}

func (c *chronicle) checkExportIn(place relations.Entity, state reference.Tenant) {
	if _, exists := state.Get(place); !exists {
		return
	}
	want := slices.DeleteFunc(contentsOf(state), func(change relations.Change) bool {
		return change.Op == relations.OpPut && !state.Inside(place, change.Entity()) ||
			change.Op == relations.OpLink && !state.Inside(place, change.Link().Source, change.Link().Target)
	})
	require.Equal(c, jsonLines(c, want...), exportText(c, c.acme, client.ExportOptions{Format: "jsonl", In: &place, At: relations.At{Revision: &state.Revision}}))
}
