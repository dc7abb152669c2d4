package diff

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// chronicle is a tenant's states, in the model and in memory, with the rows of its log.
type chronicle struct {
	states  []reference.Tenant
	tenants []*memory.Tenant
	rows    []row
}

// row is an edit or else a rename. Its key is next written at the revision next, and was last written at previous.
type row struct {
	position       model.Position
	edit           model.Edit
	rename         *model.Rename
	previous, next int64
}

func newChronicle() *chronicle {
	return &chronicle{states: []reference.Tenant{{}}, tenants: []*memory.Tenant{memory.Empty()}}
}

func (c *chronicle) now() reference.Tenant { return c.states[len(c.states)-1] }

// advance logs the rows of a write in a random order, which a diff must not depend on.
func (c *chronicle) advance(t *testing.T, rng *rand.Rand, next reference.Tenant) {
	last := c.now()
	commit := last.CommitTo(next)
	editor := c.tenants[last.Revision].Edit()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	c.states, c.tenants = append(c.states, next), append(c.tenants, editor.Finish(commit.Version))

	var rows []row
	before, after := versionsIn(last), versionsIn(next)
	for edit, version := range before {
		if after[edit] != version {
			added := &c.rows[slices.IndexFunc(c.rows, func(r row) bool { return r.edit == edit && r.next == 0 })]
			added.next, edit.Removed = next.Revision, true
			rows = append(rows, row{edit: edit, previous: added.position.Revision})
		}
	}
	for edit, version := range after {
		if before[edit] != version {
			rows = append(rows, row{edit: edit})
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return strings.Compare(fmt.Sprint(a.edit), fmt.Sprint(b.edit)) })
	for _, rename := range next.Renames {
		rows = append(rows, row{rename: &rename})
	}
	for i, j := range rng.Perm(len(rows)) {
		rows[j].position = model.Position{Revision: next.Revision, Ordinal: int32(i + 1)} //nolint:gosec // There are few.
		c.rows = append(c.rows, rows[j])
	}
}

// versionsIn names each of a state's rows by the edit that added it.
func versionsIn(state reference.Tenant) map[model.Edit]string {
	versions := map[model.Edit]string{}
	for link := range state.Links {
		versions[model.Edit{Key: link}] = "link"
	}
	for link, properties := range state.Properties {
		versions[model.Edit{Key: link, Properties: true}] = string(properties)
	}
	for entity, record := range state.Records {
		versions[model.Edit{Key: keyOf(entity)}] = fmt.Sprint(record.RecordRevision)
	}
	return versions
}

// source is one of a chronicle's states as a [model.NetReader].
type source struct {
	*memory.Tenant
	*chronicle
}

func (c *chronicle) at(revision int64) source { return source{c.tenants[revision], c} }

func (s source) Cached() model.Tier { return model.Everything }

func (s source) At(_ context.Context, earlier model.Version) (model.View, error) {
	return s.at(earlier.Revision), nil
}

func (s source) Log(context.Context, model.LogScan) (model.LogPage, error) {
	panic("a diff reads only the net log")
}

func (s source) RenamedTo(context.Context, relations.Entity) (relations.Entity, error) {
	panic("a diff follows renames itself")
}

func (s source) rowsSince(since int64) []row {
	return slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.position.Revision <= since || r.position.Revision > s.Version().Revision })
}

func (s source) NetLog(_ context.Context, scan model.NetScan) (block model.NetBlock, _ error) {
	rows := s.rowsSince(scan.Since)
	rows = rows[max(slices.IndexFunc(rows, func(r row) bool { return r.position == scan.Start }), 0):]
	if len(rows) > scan.Rows {
		rows, block.Next = rows[:scan.Rows], rows[scan.Rows].position
	}
	for _, r := range rows {
		if r.rename != nil {
			block.Renames = append(block.Renames, model.NetRename{From: r.rename.From, To: r.rename.To, Position: r.position})
		} else if r.previous <= scan.Since && (r.next == 0 || r.next > s.Version().Revision) {
			block.Edits = append(block.Edits, r.edit)
		}
	}
	return block, nil
}

func (s source) RenamesSince(_ context.Context, names []relations.Entity, since int64, _ int) (renames []model.LoggedRename, _ error) {
	for _, r := range s.rowsSince(since) {
		if r.rename != nil && (slices.Contains(names, r.rename.From) || slices.Contains(names, r.rename.To)) {
			renames = append(renames, model.LoggedRename{Rename: *r.rename, Position: r.position})
		}
	}
	return renames, nil
}

func allPages(t *testing.T, reader model.NetReader, request Request, rows int) (all []relations.Difference) {
	for {
		page, err := read(t.Context(), reader, request, rows)
		require.NoError(t, err)
		all = append(all, page.Differences...)
		if page.StoppedAt == nil {
			return all
		}
		request.After = *page.StoppedAt
	}
}

// With blocks this short, a dozen entities take the ways that millions do.
func TestEveryDiffMatchesTheModel(t *testing.T) {
	rng, kinds := rand.New(rand.NewPCG(1, 5)), map[relations.DiffKind]bool{}
	for range testkit.Size(5, 25) {
		for c := newChronicle(); len(c.states) < 50; {
			next, _ := c.now().Apply(c.now().RandomChanges(rng))
			if next.Revision == c.now().Revision {
				continue
			}
			c.advance(t, rng, next)

			until := next.Revision - rng.Int64N(2)*rng.Int64N(next.Revision)
			request := Request{Since: max(until-1-rng.Int64N(1<<rng.IntN(6)), 0), Limit: 1 + rng.IntN(8), MaxBytes: 1 << 20}
			for _, request.In = range []*relations.Entity{nil, &reference.Entities[rng.IntN(len(reference.Entities))]} {
				want, rows := reference.Diff(c.states[request.Since:until+1], request.In), []int{1, 4, 9, blockRows}[rng.IntN(4)]
				got := allPages(t, c.at(until), request, rows)
				require.ElementsMatch(t, want, got, "%+v to %d, in blocks of %d", request, until, rows)
				whole := request
				whole.Limit = 1000
				require.Equal(t, got, allPages(t, c.at(until), whole, rows), "the order does not depend on the pages")
				for _, d := range got {
					kinds[d.Change] = true
				}
			}
		}
	}
	assert.Len(t, slices.Collect(maps.Keys(kinds)), 7, "every kind came up")
}

// countedSource notes how many entities each lookup has.
type countedSource struct {
	source
	sizes *[]int
}

func (l countedSource) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	*l.sizes = append(*l.sizes, len(lookup.Entities))
	return l.source.Describe(ctx, lookup, visit)
}

func TestAStepWithLargeRecordsIsTriedAgainSmaller(t *testing.T) {
	const entities, recordBytes = firstKeys, 60_000
	c, properties := newChronicle(), fmt.Appendf(nil, `{"text":%q}`, strings.Repeat("x", recordBytes))
	commit := model.Commit{Version: model.Version{Revision: 1}}
	for i := range int32(entities) {
		entity := relations.Entity{Type: "E", ID: fmt.Sprintf("%04d", i)}
		commit.Records = append(commit.Records, relations.Record{Entity: entity, Generation: new(int64(0)), RecordRevision: 1, Properties: properties})
		c.rows = append(c.rows, row{position: model.Position{Revision: 1, Ordinal: i + 1}, edit: model.Edit{Key: keyOf(entity)}})
	}
	editor := memory.Empty().Edit()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	c.tenants = append(c.tenants, editor.Finish(commit.Version))

	var sizes []int
	assert.Len(t, allPages(t, countedSource{c.at(1), &sizes}, Request{Limit: 1000, MaxBytes: 1 << 20}, blockRows), entities)
	require.Equal(t, entities, sizes[0])
	assert.LessOrEqual(t, slices.Max(sizes[1:])*recordBytes, maxStepBytes)
}
