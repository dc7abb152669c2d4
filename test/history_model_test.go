package test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// chronicle writes at random, and keeps the model's state at each revision.
type chronicle struct {
	*fixture
	rng    *rand.Rand
	states []reference.Tenant
}

func newChronicle(f *fixture) *chronicle {
	return &chronicle{fixture: f, rng: rand.New(rand.NewPCG(*seed, 1)), states: []reference.Tenant{{}}}
}

func (c *chronicle) now() reference.Tenant { return c.states[len(c.states)-1] }

func (c *chronicle) entity() relations.Entity {
	return reference.Entities[c.rng.IntN(len(reference.Entities))]
}

func isDeclaration(change relations.Change) bool {
	return change.Op == relations.OpDeclare || change.Op == relations.OpUndeclare
}

// advance makes one revision, by a write or an import. Some are long runs of declarations, which move names about.
func (c *chronicle) advance() {
	var changes []relations.Change
	next, onlyDeclarations := c.now(), c.rng.IntN(4) == 0
	for size := 1 + c.rng.IntN(5); next.Revision == c.now().Revision || len(changes) < size || onlyDeclarations && len(changes) < 4*size; {
		more := slices.DeleteFunc(next.RandomChanges(c.rng), func(change relations.Change) bool { return onlyDeclarations && !isDeclaration(change) })
		if longer, err := c.now().Apply(slices.Concat(changes, more)); err == nil {
			next, changes = longer, append(changes, more...)
		}
	}
	c.states = append(c.states, next)
	if c.rng.IntN(6) == 0 {
		require.Equal(c, next.Revision, c.mustImport(jsonLines(c, changes...), client.ImportOptions{}).Revision)
	} else {
		require.Equal(c, next.Revision, c.write(changes...).Revision)
	}
}

// rowOf names what a change is about.
func rowOf(change relations.Change) string {
	switch {
	case isDeclaration(change):
		return fmt.Sprint("declaration: ", change.Declaration().Kind(), " ", change.Declaration().Name())
	case change.EntityType != "":
		return "record: " + change.Entity().String()
	}
	return "relation: " + change.Link().String()
}

func rowsIn(state reference.Tenant) map[string]relations.Change {
	rows := map[string]relations.Change{}
	for _, change := range contentsOf(state) {
		rows[rowOf(change)] = change
	}
	return rows
}

// touched returns the rows that a revision changed. A passive name that it freed counts as an alias that it removed.
func (c *chronicle) touched(revision int64) map[string]bool {
	before, after, rows := rowsIn(c.states[revision-1]), rowsIn(c.states[revision]), map[string]bool{}
	for _, side := range []map[string]relations.Change{before, after} {
		for row := range side {
			if !reflect.DeepEqual(before[row], after[row]) {
				rows[row] = true
			}
		}
	}
	for name, active := range c.states[revision-1].Passives {
		if c.states[revision].Passives[name] != active {
			rows["declaration: alias "+name] = true
		}
	}
	return rows
}

// reverted returns the tenant once a revision is undone but for some rows, unless that is a conflict.
func (c *chronicle) reverted(revision int64, skipped map[string]int64) (_ reference.Tenant, possible bool) {
	now, rows, before := c.now(), rowsIn(c.now()), rowsIn(c.states[revision-1])
	touched := c.touched(revision)
	var changes, removedLinks []relations.Change
	for row := range touched {
		old, had := before[row]
		if old.Op == relations.OpLink && !c.states[revision].Links[old.Link()] {
			removedLinks = append(removedLinks, old)
		}
		if _, skip := skipped[row]; skip {
			continue
		}
		if current := rows[row]; had && current.Op == relations.OpPut {
			old.Generation = current.Generation
			if !reflect.DeepEqual(old, current) {
				old.Generation = new(*current.Generation + 1)
			}
		}
		rows[row] = old
		if !had {
			delete(rows, row)
		}
	}
	for _, row := range slices.Sorted(maps.Keys(rows)) {
		changes = append(changes, rows[row])
	}
	next, err := reference.Tenant{Revision: now.Revision}.Apply(changes)
	isPassive := func(c relations.Change) bool { return c.Op == relations.OpLink && next.Passives[c.RelationType] != "" }
	if err != nil || slices.ContainsFunc(slices.Concat(changes, removedLinks), isPassive) {
		return now, false
	}
	if reflect.DeepEqual(rowsIn(next), rowsIn(now)) {
		return now, true
	}
	for entity, record := range next.Records {
		if old, had := now.Records[entity]; had && *old.Generation == *record.Generation {
			next.Records[entity] = old
		}
	}
	next.Revision = now.Revision + 1
	return next, true
}

// revert reports whether the revision could be undone.
func (c *chronicle) revert(revision int64, skipChanged bool) bool {
	c.events()
	before := c.now()
	skipped := c.skipped(revision)
	next, possible := c.reverted(revision, skipped)
	if len(skipped) > 0 && !skipChanged {
		next, possible = before, false
	}
	for _, dryRun := range []bool{true, false} {
		result, err := c.acme.Revert(c.Context(), revision, client.RevertOptions{DryRun: dryRun, SkipChanged: skipChanged})
		if !possible {
			require.ErrorIs(c, err, relations.ErrConflict, "revision %d, at %d", revision, before.Revision)
			continue
		}
		require.NoError(c, err, "revision %d, at %d", revision, before.Revision)
		require.Equal(c, next.Revision > before.Revision, result.Changed)
		require.Equal(c, skipped, skippedRows(result), "revision %d, at %d", revision, before.Revision)
		require.EqualValues(c, len(skipped), result.SkippedCount)
		if dryRun {
			previewed, err := before.Apply(result.Changes)
			require.NoError(c, err)
			require.Equal(c, contentsOf(next), contentsOf(previewed))
			require.Equal(c, before.Revision, result.Revision)
		}
	}
	if next.Revision > before.Revision {
		c.states = append(c.states, next)
	}
	c.requireContentsAt(relations.At{}, next)
	told := map[relations.Entity]bool{}
	for _, event := range c.events() {
		told[event.Entity] = true
		require.Equal(c, next.Tree("acme", event.Entity), event.Tree)
	}
	require.Equal(c, before.Affected(next), told)
	return possible
}

func (c *chronicle) requireContentsAt(at relations.At, want reference.Tenant) {
	require.Equal(c, jsonLines(c, contentsOf(want)...), exportText(c, c.acme, client.ExportOptions{Format: "jsonl", At: at}), "at %s", asJSON(c, at))
}

// requireAnswersAt returns the first refusal, and fails on a wrong answer.
func (c *chronicle) requireAnswersAt(at relations.At, want reference.Tenant) error {
	entity, depth := c.entity(), c.rng.IntN(4)
	tree, err := c.acme.Tree(c.Context(), entity, client.TreeOptions{At: at, Depth: depth})
	if err != nil {
		return err
	}
	require.Equal(c, want.Revision, tree.Revision)
	require.Equal(c, want.TreeToDepth("acme", entity, cmp.Or(depth, relations.MaxDepth)), string(tree.JSON))

	list, err := c.acme.DetailedRelations(c.Context(), entity, client.RelationsOptions{At: at})
	if err != nil {
		return err
	}
	require.Equal(c, want.DetailedList(entity), list.Relations)

	record, err := c.acme.Get(c.Context(), entity, client.GetOptions{At: at})
	if wanted, exists := want.Get(entity); err == nil || errors.Is(err, relations.ErrNotFound) {
		require.Equal(c, exists, err == nil)
		require.True(c, !exists || assert.Equal(c, wanted, record))
	} else {
		return err
	}

	types, err := c.acme.Types(c.Context(), client.TypesOptions{At: at})
	if err != nil {
		return err
	}
	require.Equal(c, want.Declarations(), types)

	request := wire.FindRequest{Query: reference.RandomQuery(c.rng), At: at, Paging: wire.Paging{Limit: 3}}
	request.Text = []string{"", "", "A", "KÜ"}[c.rng.IntN(4)]
	var found []relations.Match
	for more := true; more; more = request.PageToken != "" {
		var page wire.FindPage
		if err := c.callOn("r1", wire.Find, request, &page); err != nil {
			return err
		}
		found, request.PageToken = append(found, page.Entities...), page.NextPageToken
	}
	require.Equal(c, append([]relations.Match(nil), slices.DeleteFunc(want.Find(request.Query), func(m relations.Match) bool {
		return !strings.Contains(strings.ToUpper(m.ID), request.Text)
	})...), found)
	return nil
}

// pageHistory calls between after each page.
func (f *fixture) pageHistory(request wire.HistoryRequest, between func()) (entries []relations.HistoryEntry, err error) {
	request.WaitSeconds = new(0.0)
	for more := true; more && err == nil; more = request.PageToken != "" {
		var page wire.HistoryPage
		err = f.callOn("r1", wire.History, request, &page)
		entries, request.PageToken = append(entries, page.Changes...), page.NextPageToken
		between()
	}
	return entries, err
}

func (f *fixture) wholeLog() []relations.HistoryEntry {
	log, err := f.pageHistory(wire.HistoryRequest{Polling: wire.Polling{After: new(int64(0))}}, func() {})
	require.NoError(f, err)
	return log
}

// timesOf returns when each revision was written, and for 0 a time before that.
func timesOf(log []relations.HistoryEntry) []time.Time {
	times := make([]time.Time, log[len(log)-1].Revision+1)
	for _, entry := range log {
		times[entry.Revision] = entry.Time
	}
	times[0] = times[1].Add(-time.Hour)
	return times
}

func TestThePastMatchesTheModel(t *testing.T) {
	c := newChronicle(newFixture(t))
	for range testkit.Size(20, 200) {
		c.advance()
	}
	times := append(timesOf(c.wholeLog()), time.Now().Add(time.Hour))
	for revision, want := range c.states {
		moments := []relations.At{{Revision: &want.Revision}, {Time: times[revision]}, {Time: times[revision+1].Add(-time.Nanosecond)}}
		for _, at := range moments {
			require.NoError(t, c.requireAnswersAt(at, want))
		}
		c.requireContentsAt(moments[revision%len(moments)], want)
	}

	for range testkit.Size(60, 400) {
		since := c.rng.Int64N(c.now().Revision + 1)
		until := since + c.rng.Int64N(c.now().Revision+1-since)
		request := wire.RelationsRequest{Entity: c.entity(), Paging: wire.Paging{Limit: 2}}
		request.Period = (relations.Period{Since: relations.At{Revision: &since}, Until: relations.At{Revision: &until}})
		if c.rng.IntN(2) == 0 {
			request.Period = relations.Period{Since: relations.At{Time: times[since]}, Until: relations.At{Time: times[until]}}
		}
		var lives []relations.DetailedRelation
		for more := true; more; more = request.PageToken != "" {
			var page wire.RelationsPage
			require.NoError(t, c.callOn("r1", wire.Relations, request, &page))
			lives, request.PageToken = append(lives, page.Relations...), page.NextPageToken
		}
		require.ElementsMatch(t, c.lives(request.Entity, since, until, times), lives)
		require.True(t, slices.IsSortedFunc(lives, func(a, b relations.DetailedRelation) int { return a.Start.Compare(b.Start) }))
	}
}

// lives names the relations as the tenant does now.
func (c *chronicle) lives(entity relations.Entity, since, until int64, times []time.Time) (lives []relations.DetailedRelation) {
	for start := int64(1); start <= until; start++ {
		for link := range c.states[start].Links {
			life := relations.Lifetime{StartRevision: start, Start: times[start]}
			if end := slices.IndexFunc(c.states[start:], func(s reference.Tenant) bool { return !s.Links[link] }); end >= 0 {
				life.EndRevision, life.End = start+int64(end), times[start+int64(end)]
			}
			for _, relation := range (reference.Tenant{Links: reference.Graph{link: true}, Rules: c.now().Rules}).List(entity) {
				if !c.states[start-1].Links[link] && (life.EndRevision == 0 || life.EndRevision > since) {
					lives = append(lives, relations.DetailedRelation{Relation: relation, Lifetime: life})
				}
			}
		}
	}
	return lives
}

func TestHistoryListsEachChangeOnceAndMakesAnExactCopy(t *testing.T) {
	c := newChronicle(newFixture(t))
	for range testkit.Size(40, 300) {
		c.advance()
	}
	for i, entity := range append([]relations.Entity{{}, {}}, reference.Entities...) {
		first := 1 + c.rng.Int64N(c.now().Revision)
		request := wire.HistoryRequest{Entity: entity, Paging: wire.Paging{Limit: 1 + c.rng.IntN(3)}}
		want := slices.DeleteFunc(c.wholeLog(), func(e relations.HistoryEntry) bool {
			return e.Revision < first || i >= 2 && e.Entity() != entity && e.Link().Source != entity && e.Link().Target != entity
		})
		if i%2 == 0 {
			request.After = new(first - 1)
		} else {
			request.Since.Revision = &first
			slices.Reverse(want)
		}
		entries, err := c.pageHistory(request, func() {
			if c.rng.IntN(10) == 0 {
				c.advance()
			}
		})
		require.NoError(t, err)
		require.Equal(t, append([]relations.HistoryEntry(nil), want...), entries, asJSON(t, request))
	}
	c.requireRenames()
	for i, entity := range reference.Entities {
		c.requireFormerNames(entity, i%2 == 0)
		c.requireRenamedTo(entity)
	}

	clone := c.Client(t, "clone")
	var batch relations.Batch
	for _, entry := range c.history(client.HistoryOptions{After: new(int64(0))}) {
		batch.Changes = append(batch.Changes, entry.Change)
		if !entry.Last {
			continue
		}
		rows := map[string]bool{}
		for _, change := range batch.Changes {
			require.True(t, !rows[rowOf(change)] || change.Op == relations.OpDeclare, "%+v is a repeat", change)
			rows[rowOf(change)] = true
		}
		require.Equal(t, c.touched(entry.Revision), rows, "revision %d", entry.Revision)
		result, err := clone.Apply(t.Context(), batch)
		require.NoError(t, err, "revision %d: %s", entry.Revision, jsonLines(t, batch.Changes...))
		require.Equal(t, entry.Revision, result.Revision)
		types, err := clone.Types(t.Context(), client.TypesOptions{})
		require.NoError(t, err)
		require.Equal(t, c.states[entry.Revision].Declarations(), types)
		batch.Changes = nil
		if entry.Revision%10 == 0 || entry.Revision == c.now().Revision {
			require.Equal(t, jsonLines(t, contentsOf(c.states[entry.Revision])...), exportText(t, clone, client.ExportOptions{Format: "jsonl"}))
		}
	}
}

func TestRevertsMatchTheModel(t *testing.T) {
	c := newChronicle(newFixture(t))
	outcomes := map[string]int{}
	// Some seeds take longer to come to a revert that skips.
	for round := 0; round < testkit.Size(12, 200) || len(outcomes) < 2 && round < 200; round++ {
		for range 1 + c.rng.IntN(3) {
			c.advance()
		}
		if latest := c.now().Revision; latest > 2 && c.rng.IntN(4) == 0 {
			for back := range int64(3) {
				require.True(t, c.revert(latest-back, false), "each step back leaves things as the revision before had")
			}
			continue
		}
		for range 1 + c.rng.IntN(2) {
			switch revision := max(c.now().Revision-c.rng.Int64N(1<<c.rng.IntN(4)), 1); {
			case c.revert(revision, false):
				outcomes["undone"]++
			case c.revert(revision, true):
				outcomes["undone in part"]++
			}
		}
	}
	assert.Len(t, outcomes, 2)
}
