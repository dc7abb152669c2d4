package graphstore_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func newStore(t *testing.T) *graphstore.Store {
	return graphstore.New(testkit.Pool(t, testkit.Database(t)))
}

func writeOf(changes ...relations.Change) graphstore.Write {
	return graphstore.Write{Batch: relations.Batch{Changes: changes}}
}

// commit writes to the tenant that has the test's name.
func commit(t *testing.T, store *graphstore.Store, writes ...graphstore.Write) (outcomes []graphstore.Outcome) {
	t.Helper()
	for len(outcomes) < len(writes) {
		more, err := store.Commit(t.Context(), graphstore.Group{Tenant: t.Name(), Writes: writes[len(outcomes):]})
		require.NoError(t, err)
		outcomes = append(outcomes, more...)
	}
	return outcomes
}

func read(t *testing.T, store *graphstore.Store, revision *int64, use func(*graphstore.Snapshot)) {
	t.Helper()
	snapshot, err := store.Read(t.Context(), model.Moment{Tenant: t.Name(), Revision: revision})
	require.NoError(t, err)
	defer snapshot.Close()
	use(snapshot)
}

// The tenants share a database and their entities' names.
func TestGroupsOfRandomWritesMatchTheModel(t *testing.T) {
	store := newStore(t)
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("tenant ", seed), func(t *testing.T) { checkRandomGroups(t, store, rand.New(rand.NewPCG(seed, 2))) })
	}
}

func checkRandomGroups(t *testing.T, store *graphstore.Store, rng *rand.Rand) {
	t.Parallel()
	history := []reference.Tenant{{}}
	var version model.Version
	for range testkit.Size(150, 700) {
		var writes []graphstore.Write
		var want []graphstore.Outcome
		for range 1 + rng.IntN(12) {
			before := history[len(history)-1]
			write := writeOf(before.RandomChanges(rng)...)
			write.Batch.DryRun = rng.IntN(8) == 0
			next, err := before.Apply(write.Batch.Changes)
			changed := next.Revision > before.Revision
			if changed && !write.Batch.DryRun {
				history = append(history, next)
			}
			writes = append(writes, write)
			want = append(want, graphstore.Outcome{Result: relations.Result{Revision: int64(len(history) - 1), Changed: changed}, Err: err})
		}
		for i, got := range commit(t, store, writes...) {
			if refusal, ok := errors.AsType[*relations.Error](got.Err); ok {
				require.ErrorIs(t, want[i].Err, refusal.Code, "%v: %+v", refusal, writes[i].Batch)
				continue
			}
			require.Equal(t, writes[i].Batch.DryRun && got.Result.Changed, len(got.Result.Changes) > 0)
			got.Result.Changes = nil
			require.NoError(t, want[i].Err, "%+v", writes[i].Batch)
			require.Equal(t, want[i].Result, got.Result, "%+v", writes[i].Batch)
			if got.Commit.Len() > 0 {
				require.Equal(t, version, got.Parent)
				require.Equal(t, got.Result.Revision, got.Commit.Version.Revision)
				version = got.Commit.Version
			}
		}
		read(t, store, nil, func(snapshot *graphstore.Snapshot) {
			require.Equal(t, version, snapshot.Version())
			reference.CheckReader(t, rng, history[len(history)-1], snapshot)
		})
	}

	for range testkit.Size(40, 200) {
		want := history[rng.IntN(len(history))]
		read(t, store, &want.Revision, func(snapshot *graphstore.Snapshot) {
			reference.CheckReader(t, rng, want, snapshot)
			reference.CheckReader(t, rng, want, replay(t, snapshot, model.Contents))
			reference.CheckGraph(t, rng, want.Links, replay(t, snapshot, model.Trees))
		})
	}
}

func TestRevisionThatNeverWasIsGone(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(reference.Links("A/a > B/b")...))
	snapshot, err := store.Read(t.Context(), model.Moment{Tenant: t.Name(), Revision: new(int64(2))})
	if err == nil {
		snapshot.Close()
	}
	assert.ErrorIs(t, err, relations.ErrRevisionGone)
}

func TestWithdrawnWriteLeavesNoTraceInItsGroup(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	withdrawn := writeOf(reference.Links("A/a > B/b")...)
	withdrawn.Confirm = func() bool { return false }
	outcomes := commit(t, store, withdrawn, writeOf(reference.Links("B/b > A/a")...))

	assert.ErrorIs(t, outcomes[0].Err, relations.ErrExpired)
	assert.Equal(t, relations.Result{Revision: 1, Changed: true}, outcomes[1].Result, "no loop, without the first")
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		assert.Equal(t, reference.Of(reference.Links("B/b > A/a")), linksOf(t, snapshot))
	})
}

func TestRefusalsSayWhy(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(reference.Links("A/a > B/b", "Z/z > B/b")...))
	move := relations.NewMove(reference.Entity("B/b"), reference.Entity("C/c"))
	moveFrom := move
	moveFrom.FromType, moveFrom.FromID = "A", "other"
	stale := writeOf()
	stale.Batch.IfRevision = new(int64(0))

	for want, write := range map[string]graphstore.Write{
		"changes[2]: containment would loop: B/b > C/c > A/a > B/b": writeOf(reference.Links("C/c > A/a", "X/x > Y/y", "B/b > C/c", "A/a > B/b")...),
		"changes[0]: B/b has 2 sources of type CONTAINS: A/a, Z/z":  writeOf(move),
		"changes[0]: B/b cannot move from A/other":                  writeOf(moveFrom),
		"ifRevision is 0, but the tenant is at revision 1":          stale,
	} {
		assert.ErrorContains(t, commit(t, store, write)[0].Err, want)
	}
}

func TestLoopIsFoundHoweverLong(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(reference.Chain(3000)...))
	err := commit(t, store, writeOf(reference.Links("N/3000 > N/0")...))[0].Err
	assert.ErrorIs(t, err, relations.ErrLoop)
	assert.ErrorContains(t, err, "N/3000 > N/0 > N/1 > ")
}

func TestCascadeLargerThanOneRoundTrip(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	for floor := range 3 {
		name := fmt.Sprintf("FLOOR/%d", floor)
		commit(t, store, writeOf(slices.Concat(reference.Links("SITE/s > "+name), reference.Fan(name, "ROOM", 7000))...))
	}
	cascade := relations.NewDelete(reference.Entity("SITE/s"))
	cascade.Cascade = true
	require.NoError(t, commit(t, store, writeOf(cascade))[0].Err)

	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		removals, err := snapshot.Log(t.Context(), model.LogScan{After: model.EndOf(3), Limit: 30_000})
		require.NoError(t, err)
		assert.Len(t, removals.Commits[0].Unlinked, 21_003)
	})
}

func TestBatchesThatPileOntoOneEntity(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	var moves, links, cascades []relations.Change
	for i := range relations.MaxChanges {
		parent := relations.Entity{Type: "P", ID: fmt.Sprint(i)}
		cascade := relations.NewDelete(parent)
		cascade.Cascade = true
		moves = append(moves, relations.NewMove(reference.Entity("A/x"), parent))
		links, cascades = append(links, relations.NewLink(parent, relations.Contains, reference.Entity("A/x"))), append(cascades, cascade)
	}
	for i, changes := range [][]relations.Change{moves, links, cascades} {
		assert.Equal(t, relations.Result{Revision: int64(i + 1), Changed: true}, commit(t, store, writeOf(changes...))[0].Result)
	}
}
