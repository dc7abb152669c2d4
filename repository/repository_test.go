package repository_test

import (
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func databaseURL() string { return testkit.EmptyDatabase(testkit.Examples) }

func open(t *testing.T, url string) *repository.Repository {
	graph, err := repository.Open(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(graph.Close)
	return graph
}

func commit(t *testing.T, graph *repository.Repository, changes ...relations.Change) error {
	_, err := graph.Commit(t.Context(), repository.Write{Tenant: "acme", Batch: relations.Batch{Changes: changes}, CorrelationID: "order-1"})
	return err
}

func read(t *testing.T, graph *repository.Repository, at relations.At) *repository.Snapshot {
	snapshot, err := graph.Read(t.Context(), repository.ReadOptions{Tenant: "acme", At: at})
	require.NoError(t, err)
	t.Cleanup(snapshot.Close)
	return snapshot
}

func collect[T any](items iter.Seq2[T, error]) (all []T, _ error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, nil
}

func TestASnapshotIsWholeAcrossPagesAndKeepsToItsRevision(t *testing.T) {
	graph, rooms := open(t, testkit.Database(t)), reference.Fan("FLOOR/1", "ROOM", 2500)
	require.NoError(t, commit(t, graph, rooms...))
	require.NoError(t, commit(t, graph, relations.NewDelete(reference.Entity("FLOOR/1"))))
	then := read(t, graph, relations.At{Revision: new(int64(1))})

	contents, err := collect(then.Contents(t.Context()))
	require.NoError(t, err)
	assert.Equal(t, reference.Of(rooms), reference.Of(contents))
	assert.Len(t, contents, len(rooms))

	added, err := collect(then.Changes(t.Context(), repository.Version{}))
	require.NoError(t, err)
	require.Len(t, added, len(rooms))
	for i, entry := range added {
		require.Equal(t, contents[i], entry.Change)
	}

	for _, err := range then.Contents(t.Context()) {
		require.NoError(t, err)
		break // Go panics if it yields again.
	}

	then.Close()
	_, err = collect(then.Contents(t.Context()))
	assert.ErrorContains(t, err, "closed")
}

func TestChangesRefuseAVersionThatTheTenantHasNotBeenThrough(t *testing.T) {
	graph := open(t, testkit.Database(t))
	require.NoError(t, commit(t, graph, reference.Links("A/a > B/b")...))
	now := read(t, graph, relations.At{})

	for _, lost := range []repository.Version{{Revision: 2}, {Revision: 1, Stamp: now.Version().Stamp + 1}} {
		_, err := collect(now.Changes(t.Context(), lost))
		assert.ErrorIs(t, err, relations.ErrRevisionGone, lost)
	}
}

func TestOpenRefusesAServerThatTakesNoWrites(t *testing.T) {
	url := testkit.Database(t)
	_, err := testkit.Pool(t, url).Exec(t.Context(),
		`DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = on', current_database()); END $$`)
	require.NoError(t, err)
	_, err = repository.Open(t.Context(), url)
	assert.ErrorContains(t, err, "read only connection")
}

func TestACommitKeepsTheRules(t *testing.T) {
	graph := open(t, testkit.Database(t))
	leased := relations.NewPut(reference.Entity("A/a"), []byte(`{}`))
	leased.Owner, leased.TTL = "nobody", new(int64(5))

	assert.ErrorIs(t, commit(t, graph, reference.Links("A/a > B/b", "B/b > A/a")...), relations.ErrLoop)
	assert.ErrorIs(t, commit(t, graph, relations.NewDeclare(relations.Declaration{AssetType: "A", Schema: []byte(`{"type":7}`)})), relations.ErrInvalid)
	assert.ErrorContains(t, commit(t, graph, leased), "a lease needs")
	assert.Zero(t, read(t, graph, relations.At{}).Version())
}

func TestAReplicaServesAndPublishesACommit(t *testing.T) {
	service := armptest.Start(t)
	acme := service.Client(t, "acme")
	events, err := acme.Listen(t.Context(), client.ListenOptions{})
	require.NoError(t, err)
	_, err = acme.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{}) // This has the replica cache the tenant.
	require.NoError(t, err)

	links := reference.Links("A/a > B/b")
	require.NoError(t, commit(t, open(t, service.DatabaseURL), links...))

	tree, err := acme.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
	require.NoError(t, err)
	assert.Equal(t, reference.Of(links).Tree("acme", reference.Entity("A/a")), string(tree.JSON))
	event, err := events.Next(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "order-1", event.CorrelationID)
}
