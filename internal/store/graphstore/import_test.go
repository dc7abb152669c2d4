package graphstore_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// file is changes as a [graphstore.ImportSource], one a line.
type file struct {
	changes  []relations.Change
	table    bool
	unstated formats.Unstated
	// leavesOutLoops is set for a model.
	leavesOutLoops bool
	faults         []error
	// atEnd, if set, is called after the last line.
	atEnd func()
}

func (f *file) Read(_ context.Context, _ model.Reader, visit func(int, relations.Change) error) error {
	for i, change := range f.changes {
		var err error
		if change.Op != plan.OpMention {
			change, err = change.Normalize()
		}
		if err == nil {
			err = visit(i+1, change)
		}
		if err != nil {
			return err
		}
	}
	if f.atEnd != nil {
		f.atEnd()
	}
	return nil
}

func (f *file) Traits() formats.Traits {
	return formats.Traits{Ordered: !f.table, LeavesOutLoops: f.leavesOutLoops, Unstated: f.unstated}
}

func (f *file) Warnings() []string { return nil }

func (f *file) Refuse(line int, fault *relations.Error) {
	f.faults = append(f.faults, fmt.Errorf("line %d: %w", line, fault))
}

func (f *file) Err() error { return errors.Join(f.faults...) }

func (f *file) Phase(string) {}

// importFile imports into the tenant that has the test's name.
func importFile(t *testing.T, store *graphstore.Store, options wire.ImportOptions, changes ...relations.Change) (relations.ImportResult, error) {
	return store.Import(t.Context(), graphstore.Import{Tenant: t.Name(), Options: options, Source: &file{changes: changes}})
}

func mustImport(t *testing.T, store *graphstore.Store, options wire.ImportOptions, changes ...relations.Change) relations.ImportResult {
	t.Helper()
	result, err := importFile(t, store, options, changes...)
	require.NoError(t, err)
	return result
}

// keysOf returns the tenant's links, and its records as links with only a source.
func keysOf(t *testing.T, store *graphstore.Store) (keys reference.Graph) {
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		keys = linksOf(t, snapshot)
		_, err := snapshot.Records(t.Context(), model.Scan{Limit: 1000}, nil, func(r relations.Record) { keys[relations.Link{Source: r.Entity}] = true })
		require.NoError(t, err)
	})
	return keys
}

func cascade(entity string) relations.Change {
	change := relations.NewDelete(reference.Entity(entity))
	change.Cascade = true
	return change
}

func put(entity, properties string) relations.Change {
	return relations.NewPut(reference.Entity(entity), []byte(properties))
}

func TestImportedCascadeFollowsLinksThatLaterLinesName(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(append(reference.Links("F/1 > R/1", "R/1 > E/1", "E/1 > P/1"), put("E/1", `{}`))...))
	mustImport(t, store, wire.ImportOptions{}, cascade("F/1"), reference.Links("R/1 > E/1")[0])
	assert.Equal(t, reference.Of(reference.Links("R/1 > E/1")), keysOf(t, store))
}

// Postgres puts a short row in the gap that a long one has left, and so out of order.
func TestDryRunListsEachLinkOnceWhateverItsLength(t *testing.T) {
	t.Parallel()
	var links []relations.Change
	for i := range 100 {
		long := strings.Repeat("x", 500*max(1-i/14, 0))
		link := reference.Links(fmt.Sprintf("A/%03d%s > B/b%s", i, long, long))[0]
		link.Properties = fmt.Appendf(nil, `{"n":%d}`, i)
		links = append(links, link)
	}
	result := mustImport(t, newStore(t), wire.ImportOptions{DryRun: true}, links...)
	require.Zero(t, result.Omitted)
	assert.True(t, assert.ObjectsAreEqual(links, result.Changes))
}

// claims is the naive model: who has asserted each key that exists. A manual write is "".
type claims map[relations.Link]map[string]bool

// take runs changes one by one, and returns the keys that they leave asserted.
func (c claims) take(tenant reference.Tenant, changes []relations.Change, claimant string, replace bool) reference.Tenant {
	asserted := map[relations.Link]bool{}
	for _, change := range changes {
		tenant, _ = tenant.Apply([]relations.Change{change})
		switch change.Op { //nolint:exhaustive // No other asserts anything.
		case relations.OpLink, relations.OpMove:
			asserted[change.Link()] = true
		case relations.OpPut, relations.OpMerge:
			asserted[relations.Link{Source: change.Entity()}] = true
		}
	}
	gone := func(key relations.Link) bool {
		_, recorded := tenant.Records[key.Source]
		return !tenant.Links[key] && (key.Type != "" || !recorded)
	}
	for key := range asserted {
		if c[key] == nil {
			c[key] = map[string]bool{}
		}
		c[key][claimant] = true
	}
	for key, claimants := range c {
		if replace && !asserted[key] {
			delete(claimants, claimant)
		}
		if len(claimants) == 0 || gone(key) {
			delete(c, key)
			delete(tenant.Links, key)
			if key.Type == "" {
				delete(tenant.Records, key.Source)
			}
		}
	}
	return tenant
}

// randomClaim keeps to few keys, so that claimants meet. No line can make a loop.
func randomClaim(rng *rand.Rand, tenant reference.Tenant) relations.Change {
	floor, room := reference.Entity(fmt.Sprint("F/", rng.IntN(2))), reference.Entity(fmt.Sprint("R/", rng.IntN(3)))
	link, patch := relations.NewLink(floor, relations.Contains, room), fmt.Appendf(nil, `{"n":%d}`, rng.IntN(2))
	move := relations.NewMove(room, floor)
	move.RelationType = relations.Contains
	choices := []relations.Change{
		link, link, link, link, link, move, relations.NewPut(room, patch), relations.NewMerge(room, patch), relations.NewMerge(floor, patch),
		relations.NewUnlink(floor, relations.Contains, room), relations.NewClear(room),
		[]relations.Change{link, relations.NewDelete(room), cascade(floor.String())}[rng.IntN(3)],
	}
	change := choices[rng.IntN(len(choices))]
	if _, err := tenant.Apply([]relations.Change{change}); err != nil {
		return link
	}
	return change
}

func TestRandomClaimsMatchTheModel(t *testing.T) {
	t.Parallel()
	store, rng := newStore(t), rand.New(rand.NewPCG(1, 0))
	tenant, want := reference.Tenant{}, claims{}
	for step := range testkit.Size(80, 500) {
		var changes []relations.Change
		for draft, count := tenant, 1+rng.IntN(4); len(changes) < count; {
			changes = append(changes, randomClaim(rng, draft))
			draft, _ = draft.Apply(changes[len(changes)-1:])
		}
		options := wire.ImportOptions{Dataset: []string{"", "", "north", "north", "south", "south"}[rng.IntN(6)]}
		options.Replace = options.Dataset != "" && rng.IntN(3) > 0
		if options.Dataset == "" && rng.IntN(3) > 0 {
			require.NoError(t, commit(t, store, writeOf(changes...))[0].Err)
		} else {
			mustImport(t, store, options, changes...)
		}
		tenant = want.take(tenant, changes, options.Dataset, options.Replace)

		about, keys := fmt.Sprintf("step %d, %+v: %+v", step, options, changes), slices.SortedFunc(maps.Keys(want), relations.Link.Compare)
		require.Equal(t, keys, slices.SortedFunc(maps.Keys(keysOf(t, store)), relations.Link.Compare), about)
		read(t, store, nil, func(snapshot *graphstore.Snapshot) {
			for _, dataset := range []string{"north", "south"} {
				have, err := snapshot.Dataset(t.Context(), dataset, relations.Link{}, 100)
				require.NoError(t, err)
				require.ElementsMatch(t, slices.DeleteFunc(slices.Clone(keys), func(key relations.Link) bool { return !want[key][dataset] }), have, about)
			}
		})
	}
}

func TestImportTakesInWhatOthersWroteWhileItWasStaged(t *testing.T) {
	t.Parallel()
	url := testkit.Database(t)
	others := graphstore.New(testkit.Pool(t, url))
	// race commits a write just before the import first asks for the tenant's lock.
	race := func(t *testing.T, meanwhile relations.Change, changes ...relations.Change) (relations.ImportResult, error) {
		commit(t, others, writeOf(append(reference.Links("F/1 > R/1", "F/9 > R/9"), put("R/1", `{"old":1}`))...))
		raced := false
		tracer := testkit.Tracer{Before: func(trip testkit.RoundTrip) {
			if trip.Has("FOR NO KEY UPDATE") && !raced {
				raced = true
				require.True(t, commit(t, others, writeOf(meanwhile))[0].Result.Changed)
			}
		}}
		return importFile(t, graphstore.New(testkit.Pool(t, url, tracer.Install)), wire.ImportOptions{}, changes...)
	}
	room, floor := reference.Entity("R/1"), reference.Entity("F/2")
	ours, theirs, move := relations.NewMerge(room, []byte(`{"ours":1}`)), relations.NewMerge(room, []byte(`{"theirs":1}`)), relations.NewMove(room, floor)

	for name, c := range map[string]struct {
		meanwhile relations.Change
		want      string
	}{
		"a merge":        {theirs, `{"old":1,"ours":1,"theirs":1}`},
		"a clear":        {relations.NewClear(room), `{"ours":1}`},
		"another's move": {relations.NewMove(reference.Entity("R/9"), floor), `{"old":1,"ours":1}`},
	} {
		t.Run(name, func(t *testing.T) {
			result, err := race(t, c.meanwhile, ours, move)
			require.NoError(t, err)
			assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 3, Changed: true}, Linked: 1, Unlinked: 1, RecordsPut: 1}, result)
			read(t, others, nil, func(snapshot *graphstore.Snapshot) {
				record, err := model.Get(t.Context(), snapshot, room)
				require.NoError(t, err)
				assert.Equal(t, c.want, string(record.Properties))
			})
		})
	}

	for name, c := range map[string]struct {
		meanwhile, change relations.Change
		want              []string
	}{
		"a source removed":     {relations.NewDelete(reference.Entity("F/1")), move, []string{"F/2 > R/1", "F/9 > R/9"}},
		"more below a cascade": {reference.Links("R/1 > E/1")[0], cascade("F/1"), []string{"F/9 > R/9"}},
		"the same link":        {reference.Links("F/2 > R/2")[0], reference.Links("F/2 > R/2")[0], []string{"F/1 > R/1", "F/2 > R/2", "F/9 > R/9"}},
		"a link unlinked":      {relations.NewDelete(reference.Entity("F/9")), reference.Links("F/9 > R/9")[0], []string{"F/1 > R/1", "F/9 > R/9"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := race(t, c.meanwhile, c.change)
			require.NoError(t, err)
			read(t, others, nil, func(snapshot *graphstore.Snapshot) {
				assert.Equal(t, reference.Of(reference.Links(c.want...)), linksOf(t, snapshot))
			})
		})
	}

	guarded := ours
	guarded.IfRecordRevision = new(int64(1))
	for name, c := range map[string]struct {
		meanwhile, change relations.Change
		want              relations.Code
	}{
		"a guarded record": {theirs, guarded, relations.ErrRevisionMismatch},
		"half of a loop":   {reference.Links("R/1 > F/9")[0], reference.Links("R/9 > F/1")[0], relations.ErrLoop},
		"a second source":  {reference.Links("F/3 > R/1")[0], move, relations.ErrSeveralSources},
		"a schema":         {relations.NewDeclare(relations.Declaration{AssetType: "R", Schema: []byte(`{"maxProperties":1}`)}), ours, relations.ErrSchemaViolation},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := race(t, c.meanwhile, c.change)
			require.ErrorIs(t, err, c.want)
			read(t, others, nil, func(snapshot *graphstore.Snapshot) { assert.EqualValues(t, 2, snapshot.Version().Revision) })
		})
	}
}

// padding fills a staging chunk with lines that change nothing.
var padding = slices.Repeat([]relations.Change{relations.NewUnlink(reference.Entity("PAD/a"), relations.Contains, reference.Entity("PAD/b"))}, relations.MaxChanges)

func TestMovesAndDeletesSeeEarlierChunks(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(reference.Links("F/1 > R/stored", "F/1 > R/shared", "Z/1 > R/shared", "F/1 > R/freed", "F/1 > R/moved")...))
	result := mustImport(t, store, wire.ImportOptions{}, slices.Concat(
		reference.Links("F/1 > R/new", "R/new > E/new", "Z/2 > R/stored", "R/shared > E/shared", "R/freed > E/freed", "F/3 > R/twice"),
		[]relations.Change{
			put("E/new", `{}`), put("E/freed", `{}`), relations.NewDelete(reference.Entity("Z/1")),
			relations.NewUnlink(reference.Entity("F/1"), relations.Contains, reference.Entity("R/freed")),
		},
		padding,
		[]relations.Change{relations.NewMove(reference.Entity("R/moved"), reference.Entity("F/2")), relations.NewMove(reference.Entity("R/twice"), reference.Entity("F/4"))},
		padding,
		[]relations.Change{cascade("F/1"), relations.NewMove(reference.Entity("R/twice"), reference.Entity("F/5"))},
	)...)
	want := reference.Of(reference.Links("Z/2 > R/stored", "R/freed > E/freed", "F/2 > R/moved", "F/5 > R/twice"))
	want[relations.Link{Source: reference.Entity("E/freed")}] = true
	assert.Equal(t, want, keysOf(t, store))
	assert.Equal(t, relations.ImportResult{Result: relations.Result{Revision: 2, Changed: true}, Linked: 4, Unlinked: 5, RecordsPut: 1}, result)
}
