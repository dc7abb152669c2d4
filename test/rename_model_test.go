package test

import (
	"cmp"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// presentName follows whatever had a name after a revision through the later renames. It is zero if another entity took its place.
func (c *chronicle) presentName(name relations.Entity, revision int64) relations.Entity {
	for _, state := range c.states[revision+1:] {
		if i := slices.IndexFunc(state.Renames, func(r model.Rename) bool { return r.From == name }); i >= 0 {
			name = state.Renames[i].To
		} else if slices.ContainsFunc(state.Renames, func(r model.Rename) bool { return r.To == name && !r.Merged }) {
			return relations.Entity{}
		}
	}
	return name
}

// requireFormerNames checks an entity's history and relations under all of its names, from some revision on.
// The service follows names backward, and the model forward.
func (c *chronicle) requireFormerNames(entity relations.Entity, oldestFirst bool) {
	first, log := 1+c.rng.Int64N(1+c.now().Revision/2), c.wholeLog()
	var want []relations.HistoryEntry
	var oldNames [][]relations.Entity
	for _, e := range log {
		removal, named := e.Op == relations.OpUnlink || e.Op == relations.OpClear, e.Revision
		if removal {
			named--
		}
		ends := []relations.Entity{e.Entity(), e.Link().Source, e.Link().Target}
		if e.Revision < first || !slices.ContainsFunc(ends, func(end relations.Entity) bool { return c.presentName(end, named) == entity }) {
			continue
		}
		var names []relations.Entity
		for _, r := range c.states[e.Revision].Renames {
			if removal && slices.Contains(ends, r.From) || !removal && slices.Contains(ends, r.To) {
				names = append(names, r.From)
			}
		}
		want, oldNames = append(want, e), append(oldNames, names)
	}

	request := wire.HistoryRequest{Entity: entity, FormerNames: true, Paging: wire.Paging{Limit: 1 + c.rng.IntN(8)}}
	if oldestFirst {
		request.After = new(first - 1)
	} else {
		request.Since.Revision = &first
	}
	entries, err := c.pageHistory(request, func() {})
	require.NoError(c, err)
	if !oldestFirst {
		slices.Reverse(entries)
	}
	require.Len(c, entries, len(want), asJSON(c, request))
	for i := range entries {
		if oldNames[i] != nil {
			require.Contains(c, oldNames[i], entries[i].RenamedFrom)
			want[i].RenamedFrom = entries[i].RenamedFrom
		}
	}
	require.Equal(c, want, entries, asJSON(c, request))
	c.requireFormerLives(entity, first, timesOf(log))
}

func (c *chronicle) requireFormerLives(entity relations.Entity, since int64, times []time.Time) {
	until := since + c.rng.Int64N(c.now().Revision+1-since)
	// A relation between two that were merged is listed from only one of its ends, so only lifetimes are compared.
	type life struct {
		link  relations.Link
		start int64
	}
	lifetimes := map[life]relations.Lifetime{}
	for revision := since; revision <= until; revision++ {
		for link := range c.states[revision].Links {
			if c.presentName(link.Source, revision) != entity && c.presentName(link.Target, revision) != entity {
				continue
			}
			start := revision
			for c.states[start-1].Links[link] {
				start--
			}
			lifetime := relations.Lifetime{StartRevision: start, Start: times[start]}
			if end := slices.IndexFunc(c.states[start:], func(s reference.Tenant) bool { return !s.Links[link] }); end >= 0 {
				lifetime.EndRevision, lifetime.End = start+int64(end), times[start+int64(end)]
			}
			lifetimes[life{link, start}] = lifetime
		}
	}
	var want, got []relations.Lifetime
	for _, lifetime := range lifetimes {
		want = append(want, lifetime)
	}

	request := wire.RelationsRequest{Entity: entity, FormerNames: true, Paging: wire.Paging{Limit: 3}}
	request.Period = relations.Period{Since: relations.At{Revision: &since}, Until: relations.At{Revision: &until}}
	for more := true; more; more = request.PageToken != "" {
		var page wire.RelationsPage
		require.NoError(c, c.callOn("r1", wire.Relations, request, &page))
		for _, relation := range page.Relations {
			got = append(got, relation.Lifetime)
		}
		request.PageToken = page.NextPageToken
	}
	require.ElementsMatch(c, want, got, asJSON(c, request))
	require.True(c, slices.IsSortedFunc(got, func(a, b relations.Lifetime) int { return cmp.Compare(a.StartRevision, b.StartRevision) }))
}

// requireRenamedTo checks what get says of a name at each revision that lacks it. The chronicle must have had no revert.
func (c *chronicle) requireRenamedTo(name relations.Entity) {
	var present relations.Entity
	replaced := false
	for _, state := range c.states {
		from := func(name relations.Entity) int {
			return slices.IndexFunc(state.Renames, func(r model.Rename) bool { return r.From == name })
		}
		switch _, exists := state.Get(name); {
		case exists:
			present = relations.Entity{}
		case from(name) >= 0:
			present, replaced = state.Renames[from(name)].To, false
		case from(present) >= 0 && !replaced:
			present = state.Renames[from(present)].To
		case slices.ContainsFunc(state.Renames, func(r model.Rename) bool { return r.To == present && !r.Merged }):
			replaced = true
		}
		if _, exists := state.Get(name); !exists && (state.Renames != nil || c.rng.IntN(4) == 0) {
			want := "unknown"
			if present != (relations.Entity{}) {
				want = present.String()
			}
			require.Equal(c, want, c.nameOf(name.String(), state.Revision), "%s at %d", name, state.Revision)
		}
	}
}

// requireRenames compares the log's renames with the model's. The chronicle must have had no revert.
func (c *chronicle) requireRenames() {
	var want, got []model.LoggedRename
	for _, state := range c.states {
		for _, rename := range state.Renames {
			want = append(want, model.LoggedRename{Rename: rename, Position: model.Position{Revision: state.Revision}})
		}
	}
	snapshot, err := graphstore.New(c.pool).Read(c.Context(), model.Moment{Tenant: "acme"})
	require.NoError(c, err)
	defer snapshot.Close()
	logged, err := snapshot.Renames(c.Context(), model.RenameScan{Last: c.now().Revision, Limit: len(want) + 1})
	require.NoError(c, err)
	for _, rename := range logged {
		got = append(got, model.LoggedRename{Rename: rename.Rename, Position: model.Position{Revision: rename.Position.Revision}})
	}
	require.Equal(c, want, got)
}
